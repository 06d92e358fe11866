"""Finds the gates, nodes, links, traffics and tasks that the verdicts of some clauses rest on."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in
from garant_compiler.ir.system import GroupGate

# These count or list every item under their subject, also one that cannot bring it down.
_OF_ALL_ITEMS = ("cost", "importance", "importance_of", "sensitivity", "best_links")


class Support:
    """What some clauses rest on. All are positions in the model. `whole` has the topologies that count in full."""

    def __init__(self, model: ir.Model, requirements: Sequence[ir.Requirement]) -> None:
        self._model = model
        self.gates: set[int] = set()
        self.topologies: set[int] = set()  # that a service or an indicator is asked of. A fixed path does not say.
        self.whole: set[int] = set()
        self.traffics: set[int] = set()
        self.tasks: set[int] = set()
        self._seen: set[tuple[int, bool]] = set()
        self._waiting: list[tuple[int, bool]] = []  # a gate, and whether all the items under it count
        for measure in measures_in(each.condition.query for each in requirements):
            self._ask(measure)
        read = {label for each in requirements for label in each.paths}
        requests = {route.request for route in model.routes if route.label in read}
        self.add(route.gate for route in model.routes if route.request in requests)

    def add(self, gates: Iterable[int]) -> None:
        """Adds these gates, and what they rest on."""
        self._waiting += ((each, False) for each in gates)
        while self._waiting:
            if (step := self._waiting.pop()) not in self._seen:
                self._seen.add(step)
                self._visit(*step)

    def extend(self, model: ir.Model, figures: Sequence[ir.Figure]) -> None:
        """Adds the subjects of figures that were compiled later. `model` has the gates that they brought."""
        self._model = model
        asked = measures_in(each.query for each in figures)
        self.add(each.subject for each in asked if BY_KEY[each.indicator].of_a_gate)

    def _ask(self, measure: ir.Measure) -> None:
        row = BY_KEY[measure.indicator]
        if row.of_a_gate:
            self._waiting.append((measure.subject, row.subject == "spectrum" or row.name in _OF_ALL_ITEMS))
        elif row.subject == "topology":
            self._take_whole(measure.subject)
        elif row.subject == "traffic":
            self._take_traffic(measure.subject)
        else:
            guarded = self._model.tasks[measure.subject].guards
            self.tasks |= {measure.subject, *(at for at, each in enumerate(self._model.tasks) if each.name == guarded)}

    def _visit(self, position: int, all_count: bool) -> None:
        self.gates.add(position)
        match gate := self._model.gate(position):
            case ir.Connectivity() if all_count or gate.test in ("survivors", "worst_pair"):
                self._take_whole(gate.topology)
            case ir.Connectivity():
                self.topologies.add(gate.topology)
                if gate.topology not in self.whole:
                    topology = self._model.topologies[gate.topology]
                    self._waiting += ((each, False) for each in _between(topology, gate.terminals))
            case ir.Carried():
                self._take_traffic(gate.traffic)
            case _:  # an item that is on no route still takes a crew or a spare
                all_count |= isinstance(gate, GroupGate)
                self._waiting += ((each, all_count) for each in self._model.inputs(position))

    def _take_whole(self, topology: int) -> None:
        if topology not in self.whole:
            self.whole.add(topology)
            self.topologies.add(topology)
            self._waiting += ((each, True) for each in self._model.topologies[topology].element_gates)

    def _take_traffic(self, position: int) -> None:
        traffic = self._model.traffics[position]
        self.traffics |= {
            position,
            *(at for at, each in enumerate(self._model.traffics) if each.name in traffic.includes),
        }
        self._take_whole(traffic.topology)


def _between(topology: ir.Topology, terminals: Sequence[int]) -> list[int]:
    """The gates of the terminals, and of the nodes and links on any route between two of them that has no loop.

    A hub that is joined to every terminal makes each such route a cycle, so these are the blocks around the hub.
    """
    import networkx

    hub, ends = -1, set(terminals)
    usable = ends | {at for at, node in enumerate(topology.nodes) if node.transit}
    links = [link for link in topology.links if usable.issuperset(link.ends)]
    graph = networkx.Graph([*(link.ends for link in links), *((hub, each) for each in ends)])
    blocks_of: defaultdict[int, set[int]] = defaultdict(set)
    for number, block in enumerate(networkx.biconnected_components(graph)):
        for node in block - {hub} if hub in block else ():
            blocks_of[node].add(number)
    nodes = [topology.nodes[at].gate for at in blocks_of]
    return nodes + [link.gate for link in links if blocks_of[link.ends[0]] & blocks_of[link.ends[1]]]
