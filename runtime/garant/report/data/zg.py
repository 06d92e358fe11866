"""The records of the section on ZG(n, m) redundancy. Optional fields are in the order in which they are found."""

from dataclasses import dataclass

from garant.report.data.answers import Answer, Estimates, Partial
from garant_runtime.numbers.estimates import Estimate


@dataclass(frozen=True)
class GainAgainstSpares:
    best_m: float
    spares: tuple[int, ...]
    gains: Estimates


@dataclass(frozen=True)
class SteadyGain:
    """The steps to a group's gain in the steady state. Channels that are all alike are listed once."""

    plain: Estimates  # each channel's unavailability q
    loaded: Estimates  # the same with the overhead, q₁
    states: Estimates | None = None  # the probability that k channels are down, by k
    up_and_down: tuple[Estimate, Estimate] | None = None
    availability_gain: Estimate | None = None
    gain_and_estimate: tuple[Estimate, Estimate] | None = None  # in unavailability: exact, and by the method's formula
    curve: GainAgainstSpares | None = None  # only for like channels


@dataclass(frozen=True)
class MissionGain:
    """The gain over a time with no repair."""

    time: float
    plain_down: float  # the sum over the n working channels of the chance of having failed
    group_down: float
    gain: Estimate


@dataclass(frozen=True)
class AccuracyGain:
    """How much the group's redundant solutions lower the error of a measurement."""

    error: Estimate
    gain: Estimate
    solutions: Estimate


@dataclass(frozen=True)
class Group:
    """A group of n working and m spare channels."""

    gate: int
    name: str
    n: int
    m: int
    alike: bool
    steady: Partial[SteadyGain]
    missions: Partial[tuple[MissionGain, ...]]
    accuracy: AccuracyGain | None  # None if the channels state no error


@dataclass(frozen=True)
class FitErrors:
    errors: Estimates  # at each fitted m
    spread: Estimate


@dataclass(frozen=True)
class ForecastRow:
    m: int
    figures: tuple[Answer, ...]  # the exact gain, the approximation, its relative error and the variation
    recurrences: tuple[Answer, ...]  # of three and of four steps; empty at or before the last fitted m


@dataclass(frozen=True)
class ForecastTable:
    rows: tuple[ForecastRow, ...]
    starts_from_exact: bool  # else the recurrences start from the fitted values


@dataclass(frozen=True)
class ForecastCurves:
    spares: tuple[int, ...]
    exact: Estimates
    approximation: Estimates
    later_spares: tuple[int, ...] | None  # from the last fitted m on; None if too few are fitted for a recurrence
    three_steps: Estimates


@dataclass(frozen=True)
class ForecastSteps:
    n: int
    is_exponent_stated: bool
    has_equal_weights: bool
    exponent: Estimate
    fit: FitErrors | None = None
    table: ForecastTable | None = None
    curves: ForecastCurves | None = None
    best_m: float | None = None


@dataclass(frozen=True)
class Forecast:
    """A forecast of a group's gain for more spare channels."""

    name: str
    steps: Partial[ForecastSteps]


@dataclass(frozen=True)
class ZgRedundancy:
    groups: tuple[Group, ...]
    forecasts: tuple[Forecast, ...]
