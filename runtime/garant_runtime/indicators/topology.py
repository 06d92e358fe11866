"""The indicators of a whole topology."""

import math

import numpy as np

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.tolerance import tolerance
from garant_runtime.indicators.registry import indicator
from garant_runtime.numbers.estimates import exact, exact_probability
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Labelled, Outcome


class Topology:
    """A topology as a whole, and not any one service on it."""

    def __init__(self, analysis: Analysis, position: int) -> None:
        self._analysis, self._index = analysis, position
        self._topology = analysis.model.topologies[position]
        self._gates = [element.gate for element in (*self._topology.nodes, *self._topology.links)]

    @indicator("topology.pair_availability")
    def pair_availability(self) -> Outcome:
        down, up = (pairs := self._analysis.pairs(self._index)).chances
        self._analysis.budget.check_memory(1000 * down.size)
        rows: list[list[Outcome]] = []
        for at, (ups, downs) in enumerate(zip(up.tolist(), (down + np.eye(len(down))).tolist(), strict=True)):
            later = [exact_probability(*pair, pairs.method) for pair in zip(ups[at:], downs[at:], strict=True)]
            rows.append([*(row[at] for row in rows), *later])
        names = [node.name for node in self._topology.nodes]
        return Labelled((Labelled(row, "node", names) for row in rows), "node", names)

    @indicator("topology.reserve")
    def reserve(self) -> Outcome:
        engine = self._analysis.engine
        return exact(
            min(tolerance(engine, engine.structure.independent_wire(gate)) for gate in set(self._gates)),
            Method.CLOSED_FORM,
        )

    @indicator("topology.cost")
    def cost(self) -> Outcome:
        return exact(
            math.fsum(item.kind.cost for item in self._analysis.model.items(*self._gates).values()), Method.CLOSED_FORM
        )
