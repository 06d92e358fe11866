"""The records of the plots over the test cycle, and of a period's down time."""

from fractions import Fraction
from typing import NamedTuple

from garant.report.data.answers import Estimates, Partial
from garant_runtime.numbers.estimates import Estimate


class CycleCurve(NamedTuple):
    """The unavailability through one common period of the tests. Where it jumps, an hour is listed twice."""

    hours: tuple[float, ...]
    down: tuple[float, ...]
    mean: float


class CycleStudy(NamedTuple):
    gate: int
    name: str
    limits: tuple[float, ...]  # that clauses set on its mean unavailability
    curve: Partial[CycleCurve]
    total: int = 1  # the systems that such a plot could be drawn for


class Allowance(NamedTuple):
    """The down time that a service level, or a clause on a percentile, allows in one period."""

    hours: float
    level: float | None  # None for the limit of a percentile
    limits: tuple[float, ...]  # that clauses set on the chance of exceeding it


class DowntimeCurve(NamedTuple):
    amounts: tuple[float, ...]  # the allowances are among them
    chances: Estimates  # of more down time than each


class PeriodFigure(NamedTuple):
    """A `breach` or a `downtime_percentile` that the spec asks for."""

    is_breach: bool
    share: float | Fraction  # the service level, or the percentile's probability
    value: Estimate


class DowntimeStudy(NamedTuple):
    name: str
    period: float
    allowances: tuple[Allowance, ...]  # the least first
    curve: Partial[DowntimeCurve]
    total: int = 1  # the systems and periods that such a plot could be drawn for
    allowances_left_out: int = 0
    figures: tuple[PeriodFigure, ...] = ()  # those of the worst clauses first
    figures_left_out: int = 0
