"""What one more link would add to a service's availability."""

import math
from contextlib import suppress
from itertools import combinations

from garant_compiler import ir
from garant_runtime.analyses.all_pairs import PairDiagram
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.circuit.parts import DOWN
from garant_runtime.numbers.estimates import exact, exact_probability
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.refusals import OutOfReach, Refusal


class NewLinks:
    """The gain from one more link of a kind, for each pair of nodes that has none."""

    def __init__(self, analysis: Analysis, gate: int, kind: int) -> None:
        self._analysis, self._gate, self._kind = analysis, gate, kind
        model = analysis.model
        indices = {each.topology for each in map(model.gate, model.below(gate)) if isinstance(each, ir.Connectivity)}
        if len(indices) != 1 or any(isinstance(model.gate(each), ir.Carried) for each in model.below(gate)):
            raise Refusal(
                "a new link needs a service that is rerouted over one topology",
                "ask it of `net.between(A, B)` or `net.connected`",
            )
        if any(
            isinstance(each, ir.Connectivity) and each.test == "within" for each in map(model.gate, model.below(gate))
        ):
            raise Refusal(
                "under `max_latency`, the gain from a new link depends on its latency, which differs from pair to pair",
                "compare with a topology that `extends` this one",
            )
        self._index = indices.pop()
        self._topology = topology = model.topologies[self._index]
        analysis.budget.check_memory(300 * len(topology.nodes) ** 2)
        linked = {tuple(sorted(link.ends)) for link in topology.links}
        self._pairs = [
            (a, b)
            for a, b in combinations(range(len(topology.nodes)), 2)
            if (a, b) not in linked and (topology.nodes[a].transit or topology.nodes[b].transit)
        ]
        self._steady = analysis.steady.exactly(analysis.structure.wire(gate))
        self._by_date = [analysis.structure.follows_calendar(analysis.structure.wire(each)) for each in (gate, kind)]
        self._method = Method.CALENDAR if any(self._by_date) else Method.DIAGRAM
        self.gains = self._from_one_diagram() or [self._gain(*pair) for pair in self._pairs]

    def _from_one_diagram(self) -> list[float] | None:
        """All gains from one pass, or None if that does not apply.

        A link helps exactly when the terminals are in two groups and it has an end in each.
        """
        analysis, nodes = self._analysis, self._topology.nodes
        gate, items = analysis.model.gate(self._gate), analysis.model.items
        if not (isinstance(gate, ir.Connectivity) and gate.test == "among" and all(node.transit for node in nodes)):
            return None
        if items(self._kind).keys() & items(self._gate).keys():
            return None
        if all(self._by_date):
            return None  # the new link may be down just when it is needed
        with suppress(OutOfReach):
            bridged = PairDiagram(analysis.engine, self._index).matrices(list(range(len(nodes))), gate.terminals)[0]
            up = analysis.steady.exactly(analysis.structure.wire(self._kind))[0]
            return [up * float(bridged[pair]) for pair in self._pairs]
        return None

    def _gain(self, a: int, b: int) -> float:
        """The gain for one pair, as P(up only with the link). A difference of availabilities would lose its digits."""
        engine = self._analysis.engine
        engine.budget.check_time()
        variant, circuit = engine.structure.lowering.variant(), engine.circuit
        variant.extra_links[self._index] = a, b, engine.structure.wire(self._kind)
        before, after = engine.structure.wire(self._gate), variant.wire(self._gate)
        helps = circuit.all_of([after, circuit.negated(before)]) if after != before else DOWN
        return self._analysis.steady.exactly(helps)[0]

    def sensitivity(self) -> Outcome:
        if not self.gains:
            raise Refusal("every two nodes are linked already", "compare with a topology that `extends` this one")
        return exact(len(self._topology.nodes) * math.fsum(self.gains) / len(self.gains), self._method)

    def ranking(self) -> Outcome:
        nodes, (up, down) = self._topology.nodes, self._steady
        ranked = sorted(zip(self.gains, self._pairs, strict=True), key=lambda each: -float(f"{each[0]:.12g}"))
        return [
            {
                "link": f"{nodes[a].name} -- {nodes[b].name}",
                "gain": exact(gain, self._method),
                "availability": exact_probability(up + gain, max(down - gain, 0), self._method),
            }
            for gain, (a, b) in ranked
        ]
