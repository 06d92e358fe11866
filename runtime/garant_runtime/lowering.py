"""Gates of the IR to wires of the circuit."""

from garant_compiler import ir
from garant_runtime.circuit import UP, Circuit, Leaf
from garant_runtime.network.graph import Graph


class Lowering:
    def __init__(self, model: ir.Model, circuit: Circuit) -> None:
        self.model = model
        self.circuit = circuit
        self._wires: dict[int, int] = {}
        self._graphs: dict[int, Graph] = {}
        self._vertex_ids: dict[str, int] = {}  # by name, so that related topologies agree on an order

    def wire(self, root: int) -> int:
        stack = [root]
        while stack:
            position = stack[-1]
            gate = self.model.gate(position)
            known = position in self._wires or (isinstance(gate, ir.Connectivity) and gate.topology in self._graphs)
            if waiting := [] if known else [each for each in self.model.inputs(position) if each not in self._wires]:
                stack += reversed(waiting)
            elif stack.pop() not in self._wires:
                self._wires[position] = self._lower(position, gate)
        return self._wires[root]

    def graph(self, index: int) -> Graph:
        if index not in self._graphs:
            topology = self.model.topologies[index]
            ids = [self._vertex_ids.setdefault(node.name, len(self._vertex_ids)) for node in topology.nodes]
            self._graphs[index] = Graph(
                self.circuit,
                {ids[at]: self.wire(node.gate) for at, node in enumerate(topology.nodes)},
                [(ids[link.ends[0]], ids[link.ends[1]], self.wire(link.gate)) for link in topology.links],
                {ids[at] for at, node in enumerate(topology.nodes) if not node.transit},
            )
        return self._graphs[index]

    def vertices(self, index: int, nodes: tuple[int, ...]) -> list[int]:
        return [self._vertex_ids[self.model.topologies[index].nodes[node].name] for node in nodes]

    def _lower(self, position: int, gate: ir.Gate) -> int:
        match gate:
            case ir.Item():
                return self.circuit.add(Leaf(position)) if gate.kind.can_fail else UP
            case ir.Threshold():
                return self.circuit.at_least(gate.need, [self._wires[member] for member in gate.members])
            case ir.Overhead():
                return self.circuit.scaled(self._wires[gate.channel], gate.factor)
            case ir.Connectivity():
                graph = self.graph(gate.topology)
                terminals = self.vertices(gate.topology, gate.terminals)
                if gate.test == "reach":
                    return graph.reach(terminals[0], terminals[1:])
                return graph.among(terminals) if gate.test == "among" else graph.survivors(terminals)
