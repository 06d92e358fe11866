"""The distributions of lives and repairs. `a` and `b` are their parameters, in the order that the language has them."""

import math

from garant_runtime.resources.generator import Generator, uniform
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.tables import EXPONENTIAL, FIXED, GAMMA, LOGNORMAL, UNIFORM, WEIBULL

_CERTAIN = 700.0  # a cumulative hazard that nothing survives


@helper
def _normal(generator: Generator) -> float:
    return math.sqrt(-2 * math.log(uniform(generator))) * math.cos(2 * math.pi * uniform(generator))


@helper
def _gamma(generator: Generator, shape: float) -> float:
    """With a scale of 1, by Marsaglia and Tsang (2000)."""
    factor = math.pow(uniform(generator), 1 / shape) if shape < 1 else 1.0
    centre = shape + (shape < 1) - 1 / 3
    while True:
        score = _normal(generator)
        cube = (1 + score / math.sqrt(9 * centre)) ** 3
        if cube > 0 and math.log(uniform(generator)) < score * score / 2 + centre * (1 - cube + math.log(cube)):
            return factor * centre * cube


@helper
def draw(generator: Generator, family: int, a: float, b: float) -> float:
    if family == FIXED:
        return a
    if family == EXPONENTIAL:
        return -a * math.log(uniform(generator))
    if family == UNIFORM:
        return a + (b - a) * uniform(generator)
    if family == GAMMA:
        return b / a * _gamma(generator, a)
    if family == WEIBULL:
        return b * math.pow(-math.log(uniform(generator)), 1 / a)
    if family == LOGNORMAL:
        return a * math.exp(b * _normal(generator))
    return 0.0


@helper
def draw_by_length(generator: Generator, family: int, a: float, b: float) -> float:
    """The life that a random moment falls into, so a long one is the likelier. It is not exponential."""
    if family == UNIFORM:
        return b * math.sqrt(1 - uniform(generator) * (1 - (a / b) ** 2))
    if family == GAMMA or family == WEIBULL:  # noqa: SIM109  (a tuple costs time in a kernel)
        drawn = _gamma(generator, 1 + (a if family == GAMMA else 1 / a))
        return b / a * drawn if family == GAMMA else b * math.pow(drawn, 1 / a)
    if family == LOGNORMAL:
        return a * math.exp(b * (b + _normal(generator)))
    return a


@helper
def stretched_density(family: int, a: float, b: float, time: float, factor: float) -> float:
    """How many times as likely a time is when the distribution is stretched by a factor."""
    if family == LOGNORMAL:
        shift = math.log(factor) / b
        exponent = shift * (math.log(time / a) / b - shift / 2)
    elif family == WEIBULL:
        exponent = math.pow(time / b, a) - math.pow(time / b / factor, a) - a * math.log(factor)
    elif family == GAMMA:
        exponent = a * (time / b * (1 - 1 / factor) - math.log(factor))
    else:
        exponent = time / a * (1 - 1 / factor) - math.log(factor)
    return math.exp(min(exponent, _CERTAIN))


@helper
def _gamma_hazard(shape: float, x: float) -> float:
    """−ln of the upper incomplete gamma function: by its series, or else by Lentz's continued fraction."""
    log_front = shape * math.log(x) - x - math.lgamma(shape)
    if x < shape + 1:
        count, term, total = shape, 1 / shape, 1 / shape
        while term > 1e-16 * total:
            count += 1
            term *= x / count
            total += term
        return -math.log1p(-total * math.exp(log_front))
    base = x + 1 - shape
    above, below, fraction = 1e300, 1 / base, 1 / base
    for step in range(1, 1000):
        numerator, base = step * (shape - step), base + 2
        above, below = base + numerator / above, 1 / (base + numerator * below)
        fraction *= above * below
        if abs(above * below - 1) < 1e-15:
            break
    return -log_front - math.log(fraction)


@helper
def cumulative_hazard(family: int, a: float, b: float, age: float) -> float:
    """−ln of the chance that a life which is not fixed outlasts an age."""
    if age <= 0:
        return 0.0
    if family == WEIBULL:
        return math.exp(min(a * math.log(age / b), math.log(_CERTAIN)))
    if family == UNIFORM:
        return -math.log1p(-max(age - a, 0.0) / (b - a)) if age < b else _CERTAIN
    if family == GAMMA:
        return min(_gamma_hazard(a, a * age / b), _CERTAIN)
    if family == LOGNORMAL:
        score = math.log(age / a) / b
        tail = math.erfc(abs(score) / math.sqrt(2)) / 2
        return -math.log1p(-tail) if score < 0 else min(-math.log(max(tail, 1e-305)), _CERTAIN)
    return age / a
