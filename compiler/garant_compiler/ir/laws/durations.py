"""The distribution functions of a random time, for one time or an array of them."""

import math
from typing import Any, assert_never

import numpy as np
from numpy.typing import NDArray

from garant_compiler.ir.timing import RandomTime

Floats = NDArray[np.float64]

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


def transform(time: RandomTime, frequencies: Floats) -> NDArray[np.complex128]:
    """The mean of exp(−iωt), for each ω > 0."""
    first, last = time.parameters[0], time.parameters[-1]
    found: NDArray[Any]
    with np.errstate(under="ignore"):
        match time.family:
            case "fixed" | "uniform":
                spread = np.sinc(frequencies * (last - first) / (2 * np.pi))
                found = np.exp(-0.5j * frequencies * (first + last)) * spread
            case "exponential" | "gamma":
                shape = first if time.family == "gamma" else 1
                turn = frequencies * (last / shape)
                found = np.exp(-shape * (np.log(np.hypot(1, turn)) + 1j * np.arctan(turn)))
            case "weibull" | "lognormal":
                times, weights = complex_rule(time)
                blocks = np.array_split(frequencies, 1 + len(frequencies) * len(times) // 2**18)
                found = np.concatenate([np.exp(-1j * np.outer(each, times)) @ weights for each in blocks])
            case _:
                assert_never(time.family)
    return found


def complex_rule(time: RandomTime) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    """The trapezoid rule in ln t for a Weibull or lognormal time, on a ray below the real axis.

    There exp(−iωt) dies away instead of oscillating, so one rule serves every ω to about 1e-14.
    """
    first, last = time.parameters
    if time.family == "weibull":
        tilt = 0.7 * min(first, 1)
        scores = np.arange(-35, 5, step := tilt / 5.5) - 1j * tilt
        logs, density = math.log(last) + scores / first, np.exp(scores - np.exp(scores))
    else:
        tilt = min(1, 1.5 / last)
        scores = np.arange(-8.5, 8.5, step := tilt / 5.5) - 1j * tilt
        logs, density = math.log(first) + scores * last, np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
    return np.exp(np.clip(logs.real, -300, 300) + 1j * logs.imag), density * step
