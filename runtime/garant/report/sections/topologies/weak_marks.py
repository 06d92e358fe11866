"""Decides which nodes and links a map marks as weak points: those of the unmet clauses, then of the main services.

Equal causes are marked all together or not at all.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from garant.core.results import Clause
from garant.report.data.report import ReportData
from garant.report.data.sweeps import limits_in
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in
from garant_runtime.session import CauseGroup

_HEAVY = 0.15  # a cause is marked if it weighs this much beside the heaviest


@dataclass
class Marked:
    """Nodes and links by position, and the names of the clauses or services whose weak points they are.

    Those in `tied` have a cause that is not marked, since not all its places are known.
    """

    nodes: list[int] = field(default_factory=list)
    links: list[int] = field(default_factory=list)
    subjects: list[str] = field(default_factory=list)
    tied: list[str] = field(default_factory=list)


class WeakMarks(NamedTuple):
    unmet: Marked
    others: Marked  # without what is marked for a clause


class _Subject(NamedTuple):
    """A clause or a service, the topologies that it is about, and what weighs most in it."""

    name: str
    topologies: frozenset[int]
    causes: Sequence[CauseGroup]
    overloaded: Sequence[tuple[int, int]] = ()  # a topology and its link


def weak_marks(data: ReportData) -> dict[int, WeakMarks]:
    """For each topology of the report, by its position."""
    if not data.scope.topologies:
        return {}
    about = _topologies_under(data.model, data.scope.gates)
    clauses = () if "weak-points" in data.invocation.without else data.check.requirements
    unmet = [_of_clause(data, about, each) for each in clauses if each.verdict == "fail"]
    services = [
        _Subject(each.name, about[each.gate], _heaviest(found.explanation.groups))
        for each in data.weak_points
        if (found := each.points.found)
    ]
    marks = {}
    for at in data.scope.topologies:
        finder = _Finder(data.model, at)
        marks[at] = WeakMarks(finder.marked(unmet, is_cumulative=False), finder.marked(services, is_cumulative=True))
    return marks


def _heaviest(groups: Sequence[CauseGroup]) -> list[CauseGroup]:
    """Shares are rounded, so that the noise of arithmetic does not part equal ones. An unknown one counts if first."""
    shares = [float(f"{each.share:.6g}") if each.total.is_weighed else 0.0 for each in groups]
    least = _HEAVY * max(shares, default=0)
    return [each for at, each in enumerate(groups) if not at or shares[at] >= least]


def _of_clause(data: ReportData, about: defaultdict[int, frozenset[int]], clause: Clause) -> _Subject:
    measures = measures_in([clause.requirement.condition.query])
    topologies = frozenset[int]().union(*(about[each.subject] for each in measures if BY_KEY[each.indicator].of_a_gate))
    overloaded = [
        (data.model.traffics[sweep.traffic].topology, each.link)
        for sweep, limit in limits_in(clause.requirement)
        for study in data.sweeps.listed
        if study.sweep == sweep and (loads := study.complete_loads)
        for each in loads.above(limit)
    ]
    return _Subject(clause.name, topologies, _heaviest(clause.explanation.groups), overloaded)


def _topologies_under(model: ir.Model, gates: Iterable[int]) -> defaultdict[int, frozenset[int]]:
    """The topologies that each of these gates is about, with the layers under them. The gates come inputs first.

    A variant has its parent's gates, so a service of one of them must not count for the other.
    """
    about = defaultdict[int, frozenset[int]](frozenset)
    homes: dict[int, int] = {}
    for at, topology in reversed(list(enumerate(model.topologies))):
        homes |= {each.own: at for each in (*topology.nodes, *topology.links)}
    routes, layers = {route.gate: route.topology for route in model.routes}, dict[int, frozenset[int]]()

    def of_inputs(gate: int) -> frozenset[int]:
        return frozenset[int]().union(*(about[each] for each in model.inputs(gate)))

    for at in gates:
        gate = model.gate(at)
        asked = gate.topology if isinstance(gate, ir.Connectivity | ir.Carried) else routes.get(at)
        if asked is None:
            about[at] = of_inputs(at) | ({homes[at]} if at in homes else set())
            continue
        if asked not in layers:
            layers[asked] = frozenset([asked]).union(*(of_inputs(each.own) for each in model.topologies[asked].links))
        about[at] = layers[asked]
    return about


class _Finder:
    """Finds the elements of one topology that an item is in, or that it covers. Nodes are numbered before links."""

    def __init__(self, model: ir.Model, position: int) -> None:
        self._position, self._count = position, len(model.topologies[position].nodes)
        self._marked: set[int] = set()
        self._elements: defaultdict[str, list[int]] = defaultdict(list)
        for element, gate in enumerate(model.topologies[position].element_gates):
            for path in _paths_in(model, gate):
                self._elements[path].append(element)

    def marked(self, subjects: Sequence[_Subject], is_cumulative: bool) -> Marked:
        """With `is_cumulative`, what an earlier call marked is left out."""
        earlier, found, marked = self._marked if is_cumulative else set(), dict[int, None](), Marked()
        for subject in subjects:
            elements = [self._count + link for topology, link in subject.overloaded if topology == self._position]
            for cause in subject.causes if self._position in subject.topologies else ():
                places = [at for item in cause.items for at in self._elements_of(item) if at not in earlier]
                if cause.is_whole:
                    elements += places
                elif places and subject.name not in marked.tied:
                    marked.tied.append(subject.name)
            marked.subjects += [subject.name] * bool(elements)
            found |= dict.fromkeys(elements)
        self._marked = set(found)
        marked.nodes = [at for at in found if at < self._count]
        marked.links = [at - self._count for at in found if at >= self._count]
        return marked

    def _elements_of(self, item: str) -> list[int]:
        """The place of a mechanism may be a group of items, which is written `owner/{a, b}`."""
        owner, brace, members = item.partition("{")
        if item in self._elements or not brace:
            return self._elements.get(item, [])
        return [at for each in members[:-1].split(", ") for at in self._elements.get(owner + each, [])]


def _paths_in(model: ir.Model, root: int) -> Iterator[str]:
    """The items under a gate, but not under a service that reroutes, which has no fixed part in the layer below."""
    stack, seen = [root], {root}
    while stack:
        at = stack.pop()
        if isinstance(gate := model.gate(at), ir.Item):
            yield gate.path
        elif not isinstance(gate, ir.Connectivity | ir.Carried):
            stack += (fresh := [each for each in model.inputs(at) if each not in seen])
            seen.update(fresh)
