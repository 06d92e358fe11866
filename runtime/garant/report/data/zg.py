"""The records of the section on ZG(n, m) redundancy. Optional fields are in the order in which they are found."""

from typing import NamedTuple

from garant.report.data.answers import Answer, Estimates, Partial
from garant_runtime.numbers.estimates import Estimate


class GainAgainstSpares(NamedTuple):
    best_m: float
    spares: tuple[int, ...]
    gains: Estimates


class SteadyGain(NamedTuple):
    """The steps to a group's gain in the steady state. Channels that are all alike are listed once."""

    plain: Estimates  # each channel's unavailability q
    loaded: Estimates  # the same with the overhead, q₁
    states: Estimates | None = None  # the probability that k channels are down, by k
    up_and_down: tuple[Estimate, Estimate] | None = None
    availability_gain: Estimate | None = None
    gain_and_estimate: tuple[Estimate, Estimate] | None = None  # in unavailability: exact, and by the method's formula
    curve: GainAgainstSpares | None = None  # only for like channels


class MissionGain(NamedTuple):
    """The gain over a time with no repair."""

    time: float
    plain_down: float  # the sum over the n working channels of the chance of having failed
    group_down: float
    gain: Estimate


class AccuracyGain(NamedTuple):
    """How much the group's redundant solutions lower the error of a measurement."""

    error: Estimate
    gain: Estimate
    solutions: Estimate


class Group(NamedTuple):
    """A group of n working and m spare channels."""

    gate: int
    name: str
    n: int
    m: int
    alike: bool
    steady: Partial[SteadyGain]
    missions: Partial[tuple[MissionGain, ...]]
    accuracy: AccuracyGain | None  # None if the channels state no error
    follows_calendar: bool = False  # its channels are tested or taken down, and so independent only at each date
    ages: bool = False  # some item has no constant failure rate
    options: tuple[str, ...] = ()  # those that make its channels dependent, so that the method gives no gain


class FitErrors(NamedTuple):
    errors: Estimates  # at each fitted m
    spread: Estimate


class ForecastRow(NamedTuple):
    m: int
    figures: tuple[Answer, ...]  # the exact gain, the approximation, its relative error and the variation
    recurrences: tuple[Answer, ...]  # of three and of four steps; empty at or before the last fitted m


class ForecastTable(NamedTuple):
    rows: tuple[ForecastRow, ...]
    starts_from_exact: bool  # else the recurrences start from the fitted values


class ForecastCurves(NamedTuple):
    spares: tuple[int, ...]
    exact: Estimates
    approximation: Estimates
    later_spares: tuple[int, ...] | None  # from the last fitted m on; None if too few are fitted for a recurrence
    three_steps: Estimates


class ForecastSteps(NamedTuple):
    n: int
    is_exponent_stated: bool
    has_equal_weights: bool
    exponent: Estimate
    fit: FitErrors | None = None
    table: ForecastTable | None = None
    curves: ForecastCurves | None = None
    best_m: float | None = None


class Forecast(NamedTuple):
    """A forecast of a group's gain for more spare channels."""

    name: str
    steps: Partial[ForecastSteps]


class ZgRedundancy(NamedTuple):
    groups: tuple[Group, ...]
    forecasts: tuple[Forecast, ...]
