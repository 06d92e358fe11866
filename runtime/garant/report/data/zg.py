"""The records of the section on ZG(n, m) redundancy. Optional fields are in the order in which they are found."""

from typing import Literal, NamedTuple

from garant.report.data.answers import Answer, Estimates, Partial
from garant_runtime.numbers.estimates import Estimate


class GainAgainstSpares(NamedTuple):
    best_m: float
    spares: tuple[int, ...]
    gains: Estimates
    around_best: tuple[tuple[int, Estimate], ...]  # the gains at `best_m` and beside it


class SteadyGain(NamedTuple):
    """The steps to a group's gain in the steady state. Channels that are all alike are listed once."""

    plain: Estimates  # each channel's unavailability q
    loaded: Estimates  # the same with the overhead, q₁
    states: Estimates | None = None  # the probability that k channels are down, by k
    up_and_down: tuple[Estimate, Estimate] | None = None
    availability_gain: Estimate | None = None
    gain_and_estimate: tuple[Estimate, Estimate] | None = None  # in unavailability: exact, and by the method's formula
    exact_gain: Estimate | None = None  # only if it is asked for
    curve: GainAgainstSpares | None = None  # only for like channels


class MissionGain(NamedTuple):
    """The gain over a time with no repair."""

    time: float
    plain: tuple[float, ...]  # the chance of having failed, of each channel or of one that stands for all
    loaded: tuple[float, ...]  # the same with the overhead
    group_down: float
    gain: Estimate
    rate: float | None  # if each channel is one item with this constant failure rate


class AccuracyGain(NamedTuple):
    """How much the group's redundant solutions lower the error of a measurement."""

    error: Estimate
    gain: Estimate
    solutions: Estimate


class Place(NamedTuple):
    """Where a group is. `name` is its own, or with `is_inside` that of the nearest named thing around it."""

    name: str
    sort: Literal["node", "link", ""] = ""
    is_inside: bool = False


class Group(NamedTuple):
    """A group of n working and m spare channels."""

    gate: int
    places: tuple[Place, ...]  # of it and of the groups that are equal to it
    kinds: tuple[str, ...]  # the labels of its channels' kinds
    n: int
    m: int
    alike: bool
    steady: Partial[SteadyGain] = Partial()
    missions: Partial[tuple[MissionGain, ...]] = Partial()
    missions_left_out: int = 0
    accuracy: AccuracyGain | None = None  # None if the channels state no error
    follows_calendar: bool = False  # its channels are tested or taken down, and so independent only at each date
    options: tuple[str, ...] = ()  # those that make its channels dependent, so that the method gives no gain
    asked: frozenset[str] = frozenset()  # the method's indicators that the spec asks of it

    @property
    def name(self) -> str:
        return self.places[0].name


class GroupRow(NamedTuple):
    """A group whose steps are not shown."""

    group: Group
    channel: Answer | None  # q; None for unlike channels
    loaded: Answer | None  # q₁
    down: Answer
    gain: Answer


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
    left_out: int


class ForecastPoint(NamedTuple):
    """What the figures at one m are made of."""

    m: int
    loaded: float  # q₁
    gain: Estimate
    approximation: Estimate
    asked: frozenset[str] = frozenset()  # the indicators that the spec asks for there


class Recurrence(NamedTuple):
    """The last step of a recurrence that the spec asks for."""

    m: int
    reach: int  # the steps that it looks back
    before: Estimate
    first: Estimate  # the gain at m − `reach`
    gain: Estimate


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
    q: Estimate
    last_fitted: ForecastPoint
    fit: FitErrors | None = None
    points: tuple[ForecastPoint, ...] = ()  # those that the spec asks about
    recurrences: tuple[Recurrence, ...] = ()
    points_left_out: int = 0
    table: ForecastTable | None = None
    curves: ForecastCurves | None = None
    best_m: float | None = None


class Forecast(NamedTuple):
    """A forecast of a group's gain for more spare channels."""

    name: str
    fit: tuple[int, int]
    steps: Partial[ForecastSteps]


class ZgRedundancy(NamedTuple):
    groups: tuple[Group, ...]
    forecasts: tuple[Forecast, ...]
    rows: tuple[GroupRow, ...] = ()  # further groups, the least available first
    rows_left_out: int = 0
    groups_left_out: int = 0  # those with dependent channels, which can have no row
    forecasts_left_out: int = 0
