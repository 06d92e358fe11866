"""The distribution functions of a random time, for one time or an array of them."""

import math
from typing import Any, assert_never

import numpy as np
from numpy.typing import NDArray

from garant_compiler.ir.timing import RandomTime

Floats = NDArray[np.float64]
Complex = NDArray[Any]

_LOG_ODDS = np.arange(-40.0, 41.0)  # of the quantiles that mark out a distribution


def exponential(rate: float) -> RandomTime:
    return RandomTime("exponential", (1 / rate if rate else math.inf,))


def exponential_mean(time: RandomTime) -> float | None:
    """Its mean if it has no memory, under whatever name it is written."""
    is_exponential = time.family == "exponential" or (time.family in ("gamma", "weibull") and time.parameters[0] == 1)
    return time.parameters[-1] if is_exponential else None


def support(time: RandomTime) -> tuple[float, float]:
    """The least and the greatest value that it can take."""
    return (time.parameters[0], time.parameters[-1]) if time.family in ("fixed", "uniform") else (0.0, math.inf)


def split_at(time: RandomTime, t: Any) -> tuple[Any, Any]:
    """The chances of lasting beyond t, and of ending by t. Each keeps its own digits."""
    first, last = time.parameters[0], time.parameters[-1]
    t = np.asarray(t, np.float64)
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        match time.family:
            case "fixed":
                return (t < first) * 1.0, (t >= first) * 1.0
            case "uniform":
                return np.clip((last - t) / (last - first), 0, 1), np.clip((t - first) / (last - first), 0, 1)
            case "exponential" | "weibull":
                hazard = (t / last) ** (first if time.family == "weibull" else 1)
                return np.exp(-hazard), -np.expm1(-hazard)
            case "gamma":
                from scipy.special import gammainc, gammaincc

                return gammaincc(first, first * (t / last)), gammainc(first, first * (t / last))
            case "lognormal":
                from scipy.special import ndtr

                score = np.log(t / first) / last
                return ndtr(-score), ndtr(score)
            case _:
                assert_never(time.family)


def first_life(life: RandomTime, replace_every: float, t: Any) -> tuple[Any, Any]:
    """The chances of no failure by t, and of one, for an item that is made new at the age `replace_every`."""
    if replace_every == math.inf:
        return split_at(life, t)
    renewals, age = np.divmod(t, replace_every)
    age = np.where(age <= 4e-15 * t, 0.0, age)  # with early failures, even an age that is only rounding would show
    lasting, failing = map(float, split_at(life, replace_every))
    hazard = renewals * (-math.log1p(-failing) if failing < 0.5 else -math.log(lasting) if lasting else 1e3)
    up, down = split_at(life, age)
    with np.errstate(under="ignore"):
        return np.exp(-hazard) * up, -np.expm1(-hazard) + np.exp(-hazard) * down


def quantile(time: RandomTime, log_odds: Any) -> Any:
    """The time by which it has ended with these odds. Odds reach equally far into both tails."""
    first, last = time.parameters[0], time.parameters[-1]
    hazard = np.logaddexp(0, log_odds)
    beyond, within = np.exp(-hazard), -np.expm1(-hazard)
    with np.errstate(over="ignore", under="ignore"):
        match time.family:
            case "fixed" | "uniform":
                return first + (last - first) * within
            case "exponential" | "weibull":
                return last * hazard ** (1 / first if time.family == "weibull" else 1)
            case "gamma":
                from scipy.special import gammainccinv, gammaincinv

                return last / first * np.where(within < 0.5, gammaincinv(first, within), gammainccinv(first, beyond))
            case "lognormal":
                from scipy.special import ndtri

                return first * np.exp(last * np.where(within < 0.5, ndtri(within), -ndtri(beyond)))
            case _:
                assert_never(time.family)


def landmarks(time: RandomTime) -> Floats:
    """Rising times that leave out a chance of 4e-18 at each end. Between two, its distribution is smooth in ln t."""
    if time.family in ("fixed", "uniform"):
        return np.unique(time.parameters)
    return np.unique(quantile(time, _LOG_ODDS))


def mean_up_to(time: RandomTime, t: Any) -> Any:
    """The mean of the smaller of this time and t, which is the integral up to t of the chance of lasting."""
    first, last = time.parameters[0], time.parameters[-1]
    t = np.asarray(t, np.float64)
    beyond, within = split_at(time, t)
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        match time.family:
            case "fixed" | "uniform":
                return t * beyond + within * (first + np.minimum(t, last)) / 2
            case "exponential":
                return last * within
            case "gamma" | "weibull":
                from scipy.special import gammainc

                is_gamma = time.family == "gamma"
                shape, reach = (first + 1, first * (t / last)) if is_gamma else (1 + 1 / first, (t / last) ** first)
                return t * beyond + time.mean * gammainc(shape, reach)
            case "lognormal":
                from scipy.special import log_ndtr

                return t * beyond + first * np.exp(last**2 / 2 + log_ndtr(np.log(t / first) / last - last))
            case _:
                assert_never(time.family)


def life_span(life: RandomTime, replace_every: float) -> tuple[float, float]:
    """The mean time from new to a failure or a replacement, and the chance that it is a failure."""
    if replace_every == math.inf:
        return life.mean, 1.0
    return float(mean_up_to(life, replace_every)), float(split_at(life, replace_every)[1])


def transform(time: RandomTime, s: Complex) -> tuple[Complex, Complex]:
    """The mean of exp(−st) and one minus it, each with its own digits. `s` is in the upper right quadrant."""
    first, last = time.parameters[0], time.parameters[-1]
    with np.errstate(under="ignore"):
        match time.family:
            case "fixed":
                return np.exp(-s * first), -np.expm1(-s * first)
            case "uniform":
                width = s * (last - first)
                inside, start = -np.expm1(-width) / width, np.exp(-s * first)
                series = width * np.polyval(
                    [(-1) ** n / math.factorial(n + 2) for n in range(12, -1, -1)], _small(width)
                )
                return start * inside, -np.expm1(-s * first) + start * np.where(abs(width) < 0.3, series, 1 - inside)
            case "exponential" | "gamma":
                shape = first if time.family == "gamma" else 1
                turn = s * (last / shape)
                size = np.where(
                    abs(turn) < 0.3, np.log1p(2 * turn.real + abs(_small(turn)) ** 2) / 2, np.log(abs(1 + turn))
                )
                power = -shape * (size + 1j * np.angle(1 + turn))
                return np.exp(power), -np.expm1(power)
            case "weibull" | "lognormal":
                times, weights = complex_rule(time)
                blocks = np.array_split(s, 1 + len(s) * len(times) // 2**18)
                whole = np.concatenate([np.exp(-np.outer(each, times)) @ weights for each in blocks])
                rest = 1 - whole
                near = np.flatnonzero(abs(rest) < 0.01)
                for some in np.array_split(near, len(blocks)):
                    rest[some] = -np.expm1(-np.outer(s[some], times)) @ weights
                return whole, rest
            case _:
                assert_never(time.family)


def _small(z: Complex) -> Complex:
    """The numbers for which a series is used, and 0 for the others."""
    return np.where(abs(z) < 0.3, z, 0)


def transform_cost(time: RandomTime) -> int:
    """About the complex exponentials that `transform` takes for one s."""
    return len(complex_rule(time)[0]) if time.family in ("weibull", "lognormal") else 4


def complex_rule(time: RandomTime) -> tuple[Complex, Complex]:
    """The trapezoid rule in ln t for a Weibull or lognormal time, on a ray below the real axis.

    There exp(−st) dies away instead of oscillating, so one rule serves every s to about 1e-14.
    """
    first, last = time.parameters
    if time.family == "weibull":
        tilt = 0.7 * min(first, 1)
        scores = np.arange(-60, 5, step := tilt / 5.5) - 1j * tilt
        logs, density = math.log(last) + scores / first, np.exp(scores - np.exp(scores))
    else:
        tilt = min(1, 0.7 / last)
        scores = np.arange(-11, 8.5 + last, step := tilt / 5.5) - 1j * tilt
        logs, density = math.log(first) + scores * last, np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
    return np.exp(np.clip(logs.real, -300, 300) + 1j * logs.imag), density * step
