"""Which unknowns a query rests on, and through which figures."""

from collections.abc import Iterable
from itertools import product

import numpy as np

from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.laws import STEADY
from garant_compiler.ir.parameters import UncertainFigure, uncertain_figures
from garant_compiler.ir.unknowns import KINKS
from garant_runtime.uncertainty.columns import Columns
from garant_runtime.uncertainty.scores import FARTHEST, values_at

# The failure data that are probabilities.
PROBABILITIES = (
    *STEADY,
    "hidden",
    "coverage",
    "common_cause",
    "dormancy",
    "switch",
    "failure_probability",
    "bit_error_rate",
    "adaptation",
)
# An item that is replaced before its life can end never fails.
MAY_END_FAILURES = ("replace_every", "lifetime.fixed.time", "lifetime.uniform.low")
_MOST_FOR_CORNERS = 10


def gates_of(model: ir.Model, measure: ir.Measure) -> list[int]:
    """The gates whose failure data an indicator may read."""
    row = BY_KEY[measure.indicator]
    if row.of_a_gate:
        added = {each.name for each in row.parameters if each.takes == "structure"}
        return model.below(measure.subject, *(gate for name, gate in measure.arguments if name in added))
    if row.subject not in ("topology", "traffic"):
        return []
    topology = model.topologies[
        model.traffics[measure.subject].topology if row.subject == "traffic" else measure.subject
    ]
    return model.below(*topology.element_gates)


def is_worst_pair(gate: ir.Gate) -> bool:
    return isinstance(gate, ir.Connectivity) and gate.test == "worst_pair"


def figures_of(model: ir.Model, measure: ir.Measure) -> list[UncertainFigure]:
    """The uncertain failure data that an indicator rests on, each once."""
    row = BY_KEY[measure.indicator]
    if not model.unknowns:
        return []
    if row.subject in ("task", "protection", "level"):
        return model.tasks[measure.subject].uncertain_figures
    gates = list(map(model.gate, gates_of(model, measure)))
    kinds = {id(gate.kind): gate.kind for gate in gates if isinstance(gate, ir.Item)}
    found = [figure for kind in kinds.values() for figure in kind.uncertain_figures]
    found += [each for gate in gates if isinstance(gate, ir.WithFigures) for each in uncertain_figures(gate.stated)]
    return [each for each in dict.fromkeys(found) if row.reads_failure_data or may_change_the_structure(*each)]


def may_change_the_structure(name: str, term: ir.Uncertain) -> bool:
    """Whether a draw may leave an item that never fails, or is always down. That changes even the cut sets."""
    if term.has_kinks or name in MAY_END_FAILURES or (name in PROBABILITIES and len(term.unknowns) > _MOST_FOR_CORNERS):
        return True
    if name not in PROBABILITIES:
        return False
    corners = np.array(list(product((-FARTHEST, FARTHEST), repeat=len(term.unknowns)))).T
    drawn = {each: values_at(each, row) for each, row in zip(term.unknowns, corners, strict=True)}
    value, complement = Columns({}, drawn).of(term)
    return not ((value > 0) & (value < 1 if complement is None else complement > 0)).all()


class Dependence:
    """What some queries take from a draw of the unknowns. A `chance` inside them is one number, and takes nothing."""

    def __init__(self, model: ir.Model, queries: Iterable[ir.Query]) -> None:
        self.numbers: list[ir.Uncertain] = []  # the uncertain operands of their arithmetic
        self.measures: list[ir.Measure] = []  # the indicators that differ from draw to draw
        self.fixed: list[ir.Query] = []  # the indicators and spreads that do not
        self.has_kinks = False  # whether a rare draw can behave quite unlike the others, through `if`, `min` or `max`
        self._varying: dict[int, bool] = {}
        figures: dict[UncertainFigure, None] = {}
        stack = list(queries)[::-1]
        while stack:
            query = stack.pop()
            if id(query) in self._varying:
                continue
            is_leaf = not isinstance(query, ir.Operation) or isinstance(query, ir.Spread) or _counts_rows(model, query)
            if is_leaf:
                own = figures_of(model, query) if isinstance(query, ir.Measure) else []
                figures |= dict.fromkeys(own)
                self._add_leaf(query, bool(own))
                continue
            assert isinstance(query, ir.Operation)
            if waiting := [each for each in query.operands if id(each) not in self._varying]:
                stack += [query, *waiting[::-1]]
            else:
                self._varying[id(query)] = any(map(self.varies, query.operands))
                self.has_kinks |= query.operator in KINKS and self._varying[id(query)]
        self.figures = list(figures)
        self.has_kinks |= any(term.has_kinks for term in (*self.numbers, *(term for _, term in figures)))
        found = {each for term in (*self.numbers, *(term for _, term in figures)) for each in term.unknowns}
        self.unknowns = sorted(found, key=lambda each: each.name)

    def _add_leaf(self, query: ir.Query, has_figures: bool) -> None:
        self._varying[id(query)] = has_figures or isinstance(query, ir.Uncertain)
        if isinstance(query, ir.Uncertain):
            self.numbers.append(query)
        elif isinstance(query, ir.Measure) and has_figures:
            self.measures.append(query)
        elif isinstance(query, ir.Measure | ir.Operation):
            self.fixed.append(query)

    def varies(self, query: ir.Query) -> bool:
        """Whether one of the queries, or a part of one, differs from draw to draw."""
        return isinstance(query, ir.Uncertain) or self._varying.get(id(query), False)


def _counts_rows(model: ir.Model, query: ir.Operation) -> bool:
    """Whether it counts an indicator's rows, such as cut sets, and no draw can change the structure that gives them."""
    if not (query.operator == "count" and isinstance(listed := query.operands[0], ir.Measure)):
        return False
    return not any(may_change_the_structure(*each) for each in figures_of(model, listed))
