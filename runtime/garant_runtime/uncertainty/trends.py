"""Proves, where it can, that a result only rises or only falls with its one unknown, or that it is linear in them."""

from collections.abc import Iterable
from typing import NamedTuple

from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.laws import STEADY, ProofTested, Renewal, parameter_names
from garant_compiler.ir.unknowns import PURE_RANGES
from garant_runtime.analyses.survival.factors import fails_with_any_item
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.uncertainty.dependence import figures_of, gates_of, is_worst_pair
from garant_runtime.uncertainty.drawer import Drawer

# Whether more of a property makes an item worse (1) or better (-1).
_HARM = {
    "failure_rate": 1,
    "mtbf": -1,
    "mttr": 1,
    "repair_rate": -1,
    "unavailability": 1,
    "availability": -1,
    "planned": 1,
}
# The same for the parameters of a distribution that are times: more of one only makes that time longer.
_LONGER = {"lifetime": -1, "repair_time": 1}
_SHARES_OF_TIME = ("system.availability", "system.unavailability", "system.downtime")
_OVER_TIME = tuple(
    f"system.{name}"
    for names in (
        ("reliability", "unreliability", "mttf", "availability_at", "unavailability_at"),
        ("readiness", "life", "breach", "downtime_percentile"),
    )
    for name in names
)
# Whether each rises or falls with the chance that a step of the task fails.
_OF_A_TASK = {
    "task.failure_probability": 1,
    "task.unreliability": 1,
    "task.success_probability": -1,
    "task.reliability": -1,
    "task.mttf": -1,
}


class Trend(NamedTuple):
    """`slope` is 1 if a value never falls as the unknown rises, -1 if it never rises, and 0 if it is constant."""

    slope: int
    is_nonnegative: bool = True


class _Unproved(Exception):
    """It may still have a trend."""


def _together(slopes: Iterable[int]) -> int:
    found = set(slopes) - {0}
    if len(found) > 1:
        raise _Unproved
    return found.pop() if found else 0


def _harm(name: str) -> int:
    whole, parameter = parameter_names(name)
    if whole in _LONGER and parameter not in PURE_RANGES:
        return _LONGER[whole]
    if name not in _HARM:
        raise _Unproved
    return _HARM[name]


def _worsens_with_its_figures(kind: ir.Kind, is_steady: bool, repairs_count: bool) -> bool:
    """Whether shorter lives and longer repairs make an item likelier to be down, at every moment that is asked about.

    With a memory they need not: an item that fails sooner is also repaired sooner, and may then be up at t, or at some
    phase of its tests. The steady state of an item that renews has no phases.
    """
    if not is_steady and any(name in STEADY for name, _ in kind.stated or ()):
        return False  # beside an availability, a longer repair also means rarer failures
    if not repairs_count:
        return True
    if isinstance(law := kind.law, ProofTested):
        return law.repair_time is None
    return is_steady or not (isinstance(law, Renewal) and law.is_repaired)


def slope_of(drawer: Drawer) -> int | None:
    """1 or -1 if the drawer's question provably rises or falls with its only unknown. A truth rises by coming true."""
    if len(drawer.dependence.unknowns) != 1:
        return None
    try:
        return _Trends(drawer).of(drawer.question.queries[0]).slope or None
    except _Unproved:
        return None


class _Trends:
    def __init__(self, drawer: Drawer) -> None:
        self._drawer, self._model = drawer, drawer.question.model
        self._known = {
            id(query): Trend(0, outcome.low >= 0)
            for query, outcome in drawer.question.fixed
            if isinstance(outcome, Estimate)
        }

    def of(self, query: ir.Query) -> Trend:
        if id(query) not in self._known:
            self._known[id(query)] = self._prove(query)
        return self._known[id(query)]

    def _prove(self, query: ir.Query) -> Trend:
        if isinstance(query, ir.Uncertain):
            return Trend(1) if isinstance(query.source, ir.Unknown) else self.of(query.source)
        if isinstance(query, ir.Constant) and not isinstance(query.value, str):
            return Trend(0, query.value >= 0)
        if isinstance(query, ir.Measure):
            return self._of_measure(query)
        if isinstance(query, ir.Operation):
            return self._of_operation(query, [self.of(each) for each in query.operands])
        raise _Unproved

    def _of_operation(self, query: ir.Operation, operands: list[Trend]) -> Trend:
        slopes, nonnegative = [each.slope for each in operands], all(each.is_nonnegative for each in operands)
        match query.operator:
            case "+" | "sum" | "min" | "max" | "list" | "and" | "or":
                return Trend(_together(slopes), nonnegative)
            case "-":
                return Trend(_together([slopes[0], -slopes[1]]), is_nonnegative=False)
            case "negate" | "not":
                return Trend(-slopes[0], query.operator == "not")
            case ">" | ">=":
                return Trend(_together([slopes[0], -slopes[1]]))
            case "<" | "<=":
                return Trend(_together([-slopes[0], slopes[1]]))
            case "exp":
                return Trend(slopes[0])
            case "ln" if nonnegative:
                return Trend(slopes[0], is_nonnegative=False)
            case "*" | "abs" if nonnegative:
                return Trend(_together(slopes))
            case "*" if any(each == Trend(0) for each in operands):
                return Trend(_together(slopes), is_nonnegative=False)
            case "/" if nonnegative or operands[1] == Trend(0):
                return Trend(_together([slopes[0], -slopes[1]]), nonnegative)
            case "^" if operands[0].is_nonnegative and type(query.operands[1]) is ir.Constant:
                return Trend(slopes[0] if operands[1].is_nonnegative else -slopes[0])
        raise _Unproved

    def _of_measure(self, measure: ir.Measure) -> Trend:
        """With independent items and a structure that no failure can help, worse items make a worse system."""
        if measure.indicator in _OF_A_TASK and not self._model.tasks[measure.subject].levels:
            harm = _together(self.of(term).slope for _, term in figures_of(self._model, measure))
            return Trend(harm * _OF_A_TASK[measure.indicator])
        is_steady, structure = measure.indicator in _SHARES_OF_TIME, self._drawer.analysis.structure
        if not (is_steady or measure.indicator in _OVER_TIME):
            raise _Unproved
        gates, root = list(map(self._model.gate, gates_of(self._model, measure))), structure.wire(measure.subject)
        if not self._drawer.keeps_its_circuit or structure.has_group(root) or not structure.is_monotone(root):
            raise _Unproved
        kinds = [
            gate.kind.share_of[1] if gate.kind.share_of else gate.kind for gate in gates if isinstance(gate, ir.Item)
        ]
        # The first failure of a series of single items comes before any repair.
        repair = dict(measure.arguments).get("repair")
        repairs_count = repair is None or (bool(repair) and not fails_with_any_item(structure.circuit, root))
        if not all(
            _worsens_with_its_figures(kind, is_steady, repairs_count) for kind in kinds if kind.uncertain_figures
        ):
            raise _Unproved
        # The worst pair may be another one in another draw.
        if any(map(is_worst_pair, gates)):
            raise _Unproved
        figures = figures_of(self._model, measure)
        harm = _together(_harm(name) * self.of(term).slope for name, term in figures)
        return Trend(-harm if BY_KEY[measure.indicator].larger_is_better else harm)


def is_linear(query: ir.Query, drawer: Drawer) -> bool:
    """Whether its mean is its value at the means: it only adds unknowns, and multiplies those that are independent."""
    fixed = {id(each) for each, _ in drawer.question.fixed}
    known: dict[int, set[ir.Unknown]] = {}

    def unknowns_of(query: ir.Query) -> set[ir.Unknown]:
        if id(query) not in known:
            known[id(query)] = prove(query)
        return known[id(query)]

    def prove(query: ir.Query) -> set[ir.Unknown]:
        if isinstance(query, ir.Uncertain):
            return {query.source} if isinstance(query.source, ir.Unknown) else unknowns_of(query.source)
        if isinstance(query, ir.Constant) or id(query) in fixed:
            return set()
        if not isinstance(query, ir.Operation):
            raise _Unproved
        parts = list(map(unknowns_of, query.operands))
        is_sum = query.operator in ("+", "-", "negate", "sum", "list")
        is_product = (query.operator == "*" and parts[0].isdisjoint(parts[1])) or (
            query.operator == "/" and not parts[1]
        )
        if is_sum or is_product or not any(parts):
            return set().union(*parts)
        raise _Unproved

    try:
        unknowns_of(query)
    except _Unproved:
        return False
    return True
