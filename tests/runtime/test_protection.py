import math
from fractions import Fraction as F
from itertools import product
from math import exp, expm1, inf

import pytest
from scipy import integrate, optimize, stats

import garant
from support import close, refusal, value

LAWS = {
    "exponential(2 s)": stats.expon(scale=2),
    "uniform(1 s, 4 s)": stats.uniform(1, 3),
    "gamma(3, 2 s)": stats.gamma(3, scale=2 / 3),
    "weibull(0.7, 3 s)": stats.weibull_min(0.7, scale=3),
    "lognormal(2 s, 0.5)": stats.lognorm(0.5, scale=2),
}


def guarded(level, task="failure_probability: 1e-3"):
    return f"task job {{ rate: 6 per h, {task} }}\nprotection p of job {{ level one {{ {level} }} }}"


def adaptation(recovery, deadline, expression="p.one.adaptation"):
    return value(guarded(f"failure_probability: 0, recovery: {recovery}, deadline: {deadline}"), expression)


@pytest.mark.parametrize(("recovery", "deadline"), list(product(LAWS, LAWS)))
def test_every_pair_of_distributions_agrees_with_scipy(recovery, deadline):
    def integrand(t):
        return LAWS[recovery].cdf(t) * LAWS[deadline].pdf(t)

    expected = sum(integrate.quad(integrand, a, b, epsabs=1e-12)[0] for a, b in [(0, 1), (1, 4), (4, inf)])
    assert adaptation(recovery, deadline) == close(expected, 1e-8)


@pytest.mark.parametrize("law", LAWS)
def test_fixed_times(law):
    assert adaptation(law, "2.5 s") == close(LAWS[law].cdf(2.5))
    assert adaptation("2.5 s", law) == close(LAWS[law].sf(2.5))


def test_tiny_chances_of_being_late_keep_their_digits():
    late = "1 - p.one.adaptation"
    assert adaptation("exponential(1 s)", "50 s", late) == close(exp(-50))
    assert adaptation("exponential(1 ns)", "exponential(1e6 s)", late) == close(1e-15)
    assert adaptation("exponential(1 s)", "gamma(40, 80 s)", late) == close(3.0**-40)
    assert adaptation("lognormal(1 s, 0.3)", "lognormal(exp(4) * 1 s, 0.4)", late) == close(stats.norm.sf(8))
    assert adaptation("weibull(2, 1e8 s)", "weibull(2, 1 s)") == close(1e-16)
    assert adaptation("uniform(1 s, 2 s)", "uniform(3 s, 4 s)", late) == 0


def test_tiny_failure_probabilities_keep_their_digits():
    mix = "instructions: 9.5, instruction a { share: 1/3, failure_probability: 3e-18 }"
    mix += ", instruction b { share: 2/3, failure_probability: 6e-18 }"
    spec = guarded("failure_probability: 1e-20, adaptation: 99.9999999999 %", mix)
    bare = 1 - (1 - F("5e-18")) ** 10
    expected = 1 - (1 - F("1e-20")) * (1 - bare * F("1e-12"))
    assert value(
        spec, "[job.failure_probability, p.failure_probability, p.gain, p.mttf, 1 - p.reliability(1 h)]"
    ) == close([float(each) for each in (bare, expected, bare / expected, 1 / (6 * expected), 6 * expected)], 1e-13)


def test_a_message():
    spec = "task send { size: 1500 B, bit_error_rate: 1e-4 }"
    assert value(spec, "send.success_probability") == close(0.9999**12000)
    assert "add `rate` to `send`" in refusal(spec, "send.mttf")


@pytest.mark.parametrize("delta", [5, 7.5, 10])
def test_the_best_size_and_the_break_even(delta):
    def total(g):
        return g + 1e-3 * exp(-delta * g / (g + 1e-3))

    best = optimize.minimize_scalar(total, bounds=(0, 1e-3), method="bounded", options={"xatol": 1e-14}).x
    even = optimize.brentq(lambda g: total(g) - 1e-3, best, 1e-3, xtol=1e-18)
    spec = guarded(f"failure_probability: 1e-4, delta: {delta}")
    assert value(spec, "[p.one.optimum, p.one.break_even, p.one.limit]") == close(
        [best, even, -1e-3 * expm1(-delta / 11)], 1e-6
    )


def test_a_level_hides_an_indicator():
    assert (
        value(guarded("failure_probability: 1e-3, adaptation: 1").replace("one", "gain"), "p.gain.worthwhile") is False
    )


@pytest.mark.parametrize(("shape", "mean"), [(0.05, 1e-6), (3, 2), (1000, 1e-9), (1000, 40)])
def test_a_quadrature_is_named_so_and_meets_the_laplace_transform(shape, mean):
    spec = guarded(f"failure_probability: 0, recovery: gamma({shape}, {mean} s), deadline: exponential(1 s)")
    result = garant.loads(spec).evaluate("[p.one.adaptation, 1 - p.one.adaptation]")
    power = -shape * math.log1p(mean / shape)
    assert result.value == close([math.exp(power), -math.expm1(power)], 1e-12)
    assert garant.loads(spec).evaluate("p.failure_probability").method == result.method == "numerical integration"
