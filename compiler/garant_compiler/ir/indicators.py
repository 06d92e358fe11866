"""The one table of indicators. The checker, the suggestions, the reports and the manual all read it."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, Literal, NamedTuple, Protocol

from garant_compiler.ir.shapes import (
    DOWNTIME,
    NUMBER,
    PROBABILITY,
    RATE,
    TEXT,
    TIME,
    TRUTH,
    Listed,
    Numeric,
    Record,
    Shape,
)
from garant_compiler.ir.system import Gate, Threshold
from garant_compiler.ir.traffic import Traffic
from garant_dsl import units

REQUIRED = object()
Takes = Literal[
    "time",
    "period",
    "number",
    "probability",
    "truth",
    "count",
    "steps",
    "range",
    "structure",
    "item",
    "utilisation",
    "capacity",
]
SubjectSort = Literal["system", "spectrum", "zg", "forecast", "topology", "traffic", "task", "protection", "level"]


class Parameter(NamedTuple):
    """What an indicator takes in its brackets. Its function gets the value in base units, under this name."""

    name: str
    takes: Takes | tuple[str, ...]  # the sort of value, or the option words that it accepts
    default: Any = REQUIRED
    by_position: bool = False  # whether it may be given without its name although it has a default


class Blame(Enum):
    """How the cut sets are weighed when a clause on this indicator fails and its causes are named."""

    DOWNTIME = auto()  # by their share of the time down
    LONG_OUTAGES = auto()  # the same, among those whose outages last longer than the mean
    FAILURES = auto()  # by their share of the failures
    FIRST_FAILURE = auto()  # as FAILURES with constant rates and repair, or else by their chance of failing by then
    RISK = auto()  # by their chance of being down at the time that is asked about
    NOT_READY = auto()  # by their chance of being down at a random moment, or soon after it
    BEYOND_ALLOWANCE = auto()  # by their chance of using up a period's allowance on their own
    SINGLE_POINTS = auto()  # as DOWNTIME, but only cut sets of one item
    CUTS_UP_TO_ORDER = auto()  # as DOWNTIME, but only those that the indicator lists
    SMALLEST_CUTS = auto()  # as DOWNTIME, but only those of the smallest size


class Home(Protocol):
    """Where subjects are found: a model, or the compiler's lists before they are one."""

    @property
    def gates(self) -> Sequence[Gate]: ...

    @property
    def traffics(self) -> Sequence[Traffic]: ...


class Indicator(NamedTuple):
    """One row of the table. It holds all that the compiler, the runtime and the reports know of an indicator."""

    subject: SubjectSort  # the sort of thing that has it
    name: str
    gives: Shape | SubjectSort  # or the sort of a group of further indicators
    description: str
    parameters: tuple[Parameter, ...] = ()
    blame: Blame | None = None  # only for a system; without it, a failed clause names no causes
    larger_is_better: bool | None = None  # needed with `blame`, to tell whether mending a cause would help the clause
    shape_for: Callable[[Home, int], Shape] | None = None  # where the shape depends on the subject
    form_of: str = ""  # the indicator whose name it is written with, if it is that one's form with arguments
    can_be_slow: bool = False  # `garant eval` computes it after the other usual indicators, in less of the time
    omit_if_zero: bool = False  # zero means that the spec has no data for it, so it is then shown only on request
    reads_failure_data: bool = True  # if not, it rests only on which items can fail

    @property
    def key(self) -> str:
        return f"{self.subject}.{self.name}"

    @property
    def of_a_gate(self) -> bool:
        """Whether a query's subject is a position among the gates, and not among topologies, traffics or tasks."""
        return self.subject not in ("topology", "traffic", "task", "protection", "level")

    @property
    def defaults(self) -> dict[str, Any]:
        return {each.name: each.default for each in self.parameters if each.default is not REQUIRED}

    @property
    def form(self) -> str:
        """How it is written in a spec, for hints and the manual."""
        shown = [each.name if each.default is REQUIRED else f"{each.name}: …" for each in self.parameters]
        return f"{self.form_of or self.name}({', '.join(shown)})" if shown else self.name


def shape_of(row: Indicator, subject: int, home: Home) -> Shape:
    """The shape that a row gives for this subject."""
    assert isinstance(row.gives, Shape)
    return row.shape_for(home, subject) if row.shape_for else row.gives


def _in_units_of_the_traffic(home: Home, subject: int) -> Shape:
    traffic = home.traffics[subject]
    return Numeric(units.PACKET_RATE if traffic.in_packets else units.BIT_RATE, packet=traffic.packet)


def _worst_cases(load: Shape) -> Shape:
    return Listed(Record((*_ARC.fields, ("load", load), ("failure", Listed(TEXT)))))


def _upgrades(add: Shape) -> Shape:
    return Listed(Record((("link", TEXT), ("add", add))))


def _for_each_unlike_channel(home: Home, subject: int) -> Shape:
    gate = home.gates[subject]
    return Listed(PROBABILITY) if isinstance(gate, Threshold) and not gate.alike else PROBABILITY


_T = (Parameter("t", "time"),)
_M = (Parameter("m", "count"),)
_KIND = (Parameter("kind", "structure"),)
_FIT = (
    Parameter("fit", "range", (1, 3)),
    Parameter("weights", ("optimal", "equal"), "optimal"),
    Parameter("exponent", "number", None),
)
_RECURRENCE = (*_M, Parameter("steps", "steps", 3), Parameter("base", ("fitted", "exact"), "fitted"))
_NEW_LINK = Record((("link", TEXT), ("gain", NUMBER), ("availability", PROBABILITY)))

_REPAIR = Parameter("repair", "truth", True)
_P, _OVER = Parameter("p", "probability"), Parameter("over", "period")
_ORDER = (Parameter("order", "count", 2, by_position=True),)
_ITEM = (Parameter("item", "item"),)
_CUT = Record((("items", Listed(TEXT)), ("order", NUMBER), ("probability", PROBABILITY)))
_MEASURES = ("birnbaum", "criticality", "raw", "rrw", "fussell_vesely")
_IMPORTANCE = (("unavailability", PROBABILITY), *((name, NUMBER) for name in _MEASURES))
_ARC = Record((("link", TEXT), ("from", TEXT), ("to", TEXT), ("utilisation", NUMBER)))
_SWEEP_ORDER = (Parameter("order", "count", 1, by_position=True),)
_FAILURE = Record(
    (("failure", Listed(TEXT)), ("probability", PROBABILITY), ("max_utilisation", NUMBER), ("lost", NUMBER))
)

TABLE = (
    Indicator(
        "system",
        "availability",
        PROBABILITY,
        "Steady-state probability of being up",
        blame=Blame.DOWNTIME,
        larger_is_better=True,
    ),
    Indicator(
        "system",
        "unavailability",
        PROBABILITY,
        "Steady-state probability of being down",
        blame=Blame.DOWNTIME,
        larger_is_better=False,
    ),
    Indicator("system", "downtime", DOWNTIME, "Mean time down per year", blame=Blame.DOWNTIME, larger_is_better=False),
    Indicator(
        "system",
        "failure_frequency",
        RATE,
        "Failures per unit time, in the steady state",
        blame=Blame.FAILURES,
        larger_is_better=False,
    ),
    Indicator("system", "mtbf", TIME, "Mean up time between failures", blame=Blame.FAILURES, larger_is_better=True),
    Indicator(
        "system", "mttr", TIME, "Mean down time of one failure", blame=Blame.LONG_OUTAGES, larger_is_better=False
    ),
    Indicator(
        "system",
        "reliability",
        PROBABILITY,
        "R(t): no failure in a time t, from all up",
        (*_T, _REPAIR),
        blame=Blame.FIRST_FAILURE,
        larger_is_better=True,
    ),
    Indicator(
        "system",
        "unreliability",
        PROBABILITY,
        "1 − R(t)",
        (*_T, _REPAIR),
        blame=Blame.FIRST_FAILURE,
        larger_is_better=False,
    ),
    Indicator(
        "system",
        "mttf",
        TIME,
        "Mean time to the first failure, from all up",
        (_REPAIR,),
        blame=Blame.FIRST_FAILURE,
        larger_is_better=True,
        can_be_slow=True,
    ),
    Indicator(
        "system",
        "availability_at",
        PROBABILITY,
        "Being up at a time t, from all up",
        _T,
        blame=Blame.RISK,
        larger_is_better=True,
    ),
    Indicator(
        "system",
        "unavailability_at",
        PROBABILITY,
        "Being down at a time t, from all up",
        _T,
        blame=Blame.RISK,
        larger_is_better=False,
    ),
    Indicator(
        "system",
        "readiness",
        PROBABILITY,
        "Up at a random moment of the steady state, and no failure in the next t",
        _T,
        blame=Blame.NOT_READY,
        larger_is_better=True,
    ),
    Indicator(
        "system",
        "life",
        TIME,
        "The time at which R(t) falls to p: the gamma-percent life",
        (_P, _REPAIR),
        blame=Blame.FIRST_FAILURE,
        larger_is_better=True,
    ),
    Indicator(
        "system",
        "breach",
        PROBABILITY,
        "The chance that the availability measured over a period is below a level",
        (Parameter("level", "probability"), _OVER),
        blame=Blame.BEYOND_ALLOWANCE,
        larger_is_better=False,
    ),
    Indicator(
        "system",
        "downtime_percentile",
        TIME,
        "The least time that a period's total down time stays within, with the chance p",
        (_P, _OVER),
        blame=Blame.BEYOND_ALLOWANCE,
        larger_is_better=False,
    ),
    Indicator(
        "system",
        "cuts",
        Listed(_CUT),
        "Minimal cut sets up to that size, the most probable first",
        _ORDER,
        blame=Blame.CUTS_UP_TO_ORDER,
        larger_is_better=False,
    ),
    Indicator(
        "system",
        "single_points",
        Listed(TEXT),
        "The items that are a cut alone",
        blame=Blame.SINGLE_POINTS,
        larger_is_better=False,
    ),
    Indicator("system", "importance", Listed(Record((("item", TEXT), *_IMPORTANCE))), "A table by item"),
    Indicator(
        "system",
        "importance_of",
        Record(_IMPORTANCE),
        "Its row for a part, node, link or risk",
        _ITEM,
        form_of="importance",
    ),
    Indicator(
        "system",
        "tolerance",
        NUMBER,
        "Failures that it always survives: −1 if it is down, infinite if never",
        blame=Blame.SMALLEST_CUTS,
        larger_is_better=True,
        reads_failure_data=False,
    ),
    Indicator("system", "cost", NUMBER, "The sum of its items' costs", omit_if_zero=True, reads_failure_data=False),
    Indicator("system", "spectrum", "spectrum", "Its states by the number of failed items; see below"),
    Indicator("system", "sensitivity", NUMBER, "ξ: the node count times the mean gain from one new link", _KIND),
    Indicator("system", "best_links", Listed(_NEW_LINK), "Pairs not yet linked, by gain in availability", _KIND),
    Indicator(
        "spectrum", "failed", Listed(NUMBER), "Y: the down states with 0, 1, … failed items", reads_failure_data=False
    ),
    Indicator(
        "spectrum", "z", Listed(PROBABILITY), "Z: the share of such states that are down", reads_failure_data=False
    ),
    Indicator(
        "spectrum",
        "z_fail",
        Listed(NUMBER),
        "Z*: the chance that one more failure brings it down",
        reads_failure_data=False,
    ),
    Indicator(
        "spectrum", "z_repair", Listed(NUMBER), "Z**: the chance that one repair brings it up", reads_failure_data=False
    ),
    Indicator("spectrum", "states", Listed(PROBABILITY), "P: the probability that so many items are down"),
    Indicator("spectrum", "mtbf", TIME, "MTBF from the Markov model, for identical items"),
    Indicator("spectrum", "mttr", TIME, "MTTR from the Markov model, for identical items"),
    Indicator("zg", "redundancy_ratio", NUMBER, "m/(n + m)", reads_failure_data=False),
    Indicator("zg", "solutions", NUMBER, "N: the ways to choose n of the channels", reads_failure_data=False),
    Indicator(
        "zg",
        "channel_unavailability",
        PROBABILITY,
        "q₁, with the overhead; a list for unlike channels",
        shape_for=_for_each_unlike_channel,
    ),
    Indicator("zg", "states", Listed(PROBABILITY), "The probability that 0, 1, … channels are down"),
    Indicator("zg", "availability_gain", NUMBER, "Wp: availability over that of n plain channels"),
    Indicator("zg", "gain", NUMBER, "Wq = nq/Q: how many times less unavailable than n plain channels"),
    Indicator("zg", "exact_gain", NUMBER, "The same, with 1 − (1 − q)ⁿ in place of nq"),
    Indicator("zg", "estimated_gain", NUMBER, "The method's estimate n·q₁/q"),
    Indicator("zg", "best_m", NUMBER, "The number of spare channels with the largest gain"),
    Indicator("zg", "mission_gain", NUMBER, "Wq over a time t with no repair", _T),
    Indicator(
        "zg", "error", NUMBER, "σ₁: the method's index of the recovered signal's error", reads_failure_data=False
    ),
    Indicator(
        "zg",
        "accuracy_gain",
        NUMBER,
        "How many times smaller σ₁ is than the error of one solution",
        reads_failure_data=False,
    ),
    Indicator("zg", "forecast", "forecast", "An approximation of the gain against m; see below", _FIT),
    Indicator("forecast", "exponent", NUMBER, "The fitted x"),
    Indicator("forecast", "spread", NUMBER, "The root mean square error over the fitted points"),
    Indicator("forecast", "gain", NUMBER, "W: the exact gain with m spares", _M),
    Indicator("forecast", "approximation", NUMBER, "W*: the approximate gain", _M),
    Indicator("forecast", "absolute_error", NUMBER, "W* − W", _M),
    Indicator("forecast", "relative_error", NUMBER, "(W* − W)/W", _M),
    Indicator("forecast", "variation", NUMBER, "The spread over W", _M),
    Indicator("forecast", "recurrent", NUMBER, "The gain by the three- or four-step recurrence", _RECURRENCE),
    Indicator("topology", "pair_availability", Listed(Listed(PROBABILITY)), "The availability of each pair of nodes"),
    Indicator(
        "topology", "reserve", NUMBER, "The smallest tolerance among its links and nodes", reads_failure_data=False
    ),
    Indicator("topology", "cost", NUMBER, "The sum of its items' costs", omit_if_zero=True, reads_failure_data=False),
    Indicator(
        "traffic",
        "total",
        NUMBER,
        "γ: the sum of the demands",
        shape_for=_in_units_of_the_traffic,
        reads_failure_data=False,
    ),
    Indicator(
        "traffic", "mean_hops", NUMBER, "h: the fewest hops of a demand, averaged by amount", reads_failure_data=False
    ),
    Indicator(
        "traffic",
        "delay",
        TIME,
        "T: the mean delay of a packet; infinite if the traffic does not fit",
        reads_failure_data=False,
    ),
    Indicator("traffic", "delay_bound", TIME, "The analytic lower bound on T", reads_failure_data=False),
    Indicator(
        "traffic",
        "level",
        NUMBER,
        "The largest multiple of the matrix that the network carries",
        reads_failure_data=False,
    ),
    Indicator("traffic", "level_bound", NUMBER, "The analytic upper bound on the level", reads_failure_data=False),
    Indicator(
        "traffic",
        "throughput",
        NUMBER,
        "The level times the total",
        shape_for=_in_units_of_the_traffic,
        reads_failure_data=False,
    ),
    Indicator(
        "traffic",
        "throughput_bound",
        NUMBER,
        "The analytic upper bound on the throughput",
        shape_for=_in_units_of_the_traffic,
        reads_failure_data=False,
    ),
    Indicator(
        "traffic",
        "max_utilisation",
        NUMBER,
        "The largest flow over capacity of any link, one way",
        reads_failure_data=False,
    ),
    Indicator(
        "traffic", "utilisation", Listed(_ARC), "Each link's, each way, the highest first", reads_failure_data=False
    ),
    Indicator(
        "traffic",
        "lost",
        NUMBER,
        "The share of the demand that has no path",
        omit_if_zero=True,
        reads_failure_data=False,
    ),
    Indicator(
        "traffic",
        "worst_utilisation",
        NUMBER,
        "The highest utilisation of any link, with up to that many items down",
        _SWEEP_ORDER,
        can_be_slow=True,
        reads_failure_data=False,
    ),
    Indicator(
        "traffic",
        "worst_case",
        _worst_cases(NUMBER),
        "Each link's highest, each way, and the failure that causes it",
        _SWEEP_ORDER,
        shape_for=lambda home, subject: _worst_cases(_in_units_of_the_traffic(home, subject)),
    ),
    Indicator(
        "traffic",
        "failures",
        Listed(_FAILURE),
        "Each set of up to that many items, the highest utilisation first",
        _SWEEP_ORDER,
    ),
    Indicator(
        "traffic",
        "upgrades",
        _upgrades(NUMBER),
        "The capacity that each link lacks to stay within `limit` under those failures",
        (*_SWEEP_ORDER, Parameter("limit", "utilisation", 1.0), Parameter("step", "capacity", None)),
        shape_for=lambda home, subject: _upgrades(_in_units_of_the_traffic(home, subject)),
        reads_failure_data=False,
    ),
    Indicator("traffic", "stability", NUMBER, "F: pair availabilities, weighted 2, 1 or ½ by demand"),
    Indicator("traffic", "relative_stability", PROBABILITY, "F over the sum of the weights"),
    Indicator("traffic", "delivered", PROBABILITY, "The mean share of the demand that has a path"),
    Indicator("task", "failure_probability", PROBABILITY, "That one request fails"),
    Indicator("task", "success_probability", PROBABILITY, "That one request succeeds"),
    Indicator("task", "reliability", PROBABILITY, "That no request fails in a time t", _T),
    Indicator("task", "unreliability", PROBABILITY, "That some request fails in a time t", _T),
    Indicator("task", "mttf", TIME, "Mean time to the first failed request", can_be_slow=True),
    Indicator("task", "duration", TIME, "Mean running time of the task"),
    Indicator("protection", "gain", NUMBER, "How many times rarer a failed request is than with no protection"),
    Indicator("level", "adaptation", PROBABILITY, "β: that it recovers from a failure in time"),
    Indicator("level", "limit", PROBABILITY, "Its own failure probability must be below this to pay"),
    Indicator("level", "chain_limit", PROBABILITY, "The same limit, counted from the task through all levels"),
    Indicator("level", "worthwhile", TRUTH, "Whether it pays for itself"),
    Indicator("level", "optimum", PROBABILITY, "With `delta`: the best failure probability, and so size, for it"),
    Indicator("level", "break_even", PROBABILITY, "With `delta`: the failure probability at which it stops paying"),
)

SUBJECTS: dict[SubjectSort, str] = {
    "system": "Kinds, parts, structures and services",
    "spectrum": "A spectrum",
    "zg": "A ZG group",
    "forecast": "A forecast",
    "topology": "A topology",
    "traffic": "A traffic",
    "task": "A task or a protection",
    "protection": "A protection",
    "level": "A level of a protection",
}


def checked(row: Indicator) -> Indicator:
    """Causes are the cut sets of a system, and are named only if mending them would help."""
    if row.blame and (row.subject != "system" or row.larger_is_better is None):
        raise TypeError(f"`{row.key}` has a `blame`, so it must be of a system, and state `larger_is_better`")
    return row


BY_KEY = {row.key: checked(row) for row in TABLE}


def rows_for(*sorts: str) -> dict[str, Indicator]:
    """The indicators of a thing of these sorts, by name. An earlier sort hides a later one."""
    return {row.name: row for sort in reversed(sorts) for row in TABLE if row.subject == sort and not row.form_of}
