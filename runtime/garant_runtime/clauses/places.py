"""The node, link, risk or part that an item belongs to, so that a cause can be named by it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from garant_compiler import ir
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.circuit.parts import Crews, Leaf, Scaled, Spares, Vote
from garant_runtime.clauses.explanation import Place, PlaceSort
from garant_runtime.clauses.outline import Cut
from garant_runtime.indicators.cuts import name_of

_PLAIN = Vote, Scaled, Crews, Spares  # the parts that are down exactly while a cut set of their items is


class Owner(NamedTuple):
    sort: PlaceSort
    name: str  # the paths of its items begin with it


class Named(NamedTuple):
    """Places that fail together, and what sorts and kinds they are of."""

    places: tuple[Place, ...]
    kinds: tuple[tuple[str, tuple[str, ...]], ...]


def named(places: Iterable[Place]) -> Named:
    distinct = tuple(dict.fromkeys(places))  # two batteries on one feed both go by its name
    return Named(distinct, tuple(sorted([(each.sort, each.kinds) for each in distinct])))


def _home(path: str) -> str:
    """The topology, service or part that a path begins with."""
    return path.partition("/")[0] if "/" in path else ""


def _kinds(items: list[ir.Item]) -> tuple[str, ...]:
    return tuple(sorted({item.kind.name for item in items if not item.kind.is_extra}))


def struck_by(item: ir.Item) -> str:
    """The kind that a common cause takes down, unless its path names that. Nothing for any other item."""
    return item.kind.name if item.kind.is_extra and item.kind.name not in item.path.rpartition("/")[2] else ""


def ends_of_links(model: ir.Model) -> dict[str, tuple[str, ...]]:
    """By the path of each link whose name does not tell them, as `L7` does not and `A -- C` does."""
    return {
        f"{topology.name}/{link.name}": tuple(topology.nodes[end].name for end in link.ends)
        for topology in model.topologies
        for link in topology.links
        if " -- " not in link.name
    }


def ends_above(ends: Mapping[str, tuple[str, ...]], path: str) -> tuple[str, ...]:
    """The ends of the link that a path lies in, or nothing."""
    while path and path not in ends:
        path = path.rpartition("/")[0]
    return ends.get(path, ())


class Places:
    """For one model. Only an owner of several items counts, since a lone item's path says more than its owner's."""

    def __init__(self, analysis: Analysis) -> None:
        self._engine, self._structure, model = analysis.engine, analysis.structure, analysis.model
        sorts: dict[str, PlaceSort] = {each.name: "part" for each in model.subjects if each.keyword == "part"}
        for topology in model.topologies:
            sorts |= {f"{topology.name}/{each.name}": "node" for each in topology.nodes}
            sorts |= {f"{topology.name}/{each.name}": "link" for each in topology.links}
            sorts |= {f"{topology.name}/{each.name}": "risk" for each in topology.risks}
        self._sorts, self._ends = sorts, ends_of_links(model)
        self._own_kinds = {
            f"{topology.name}/{each.name}": (each.kind_name,)
            for topology in model.topologies
            for each in (*topology.nodes, *topology.links)
            if each.kind_name
        }
        items = {gate.path: gate for gate in model.gates if isinstance(gate, ir.Item)}
        owners = {path: owner for path in items if (owner := self._named_in(path))}
        sizes = Counter(owners.values())
        self._by_path = {path: owner for path, owner in owners.items() if sizes[owner] > 1}
        self.has_owners = bool(self._by_path)
        self._counts = Counter((_home(name), sort, "") for name, sort in sorts.items())
        self._counts.update(
            (_home(path), "item", item.kind.name) for path, item in items.items() if not item.kind.is_extra
        )
        self._owners: dict[int, Owner | None] = {}
        self._plain: dict[int, bool] = {}
        self._items: dict[int, list[ir.Item]] = {}
        self._places: dict[int, Place] = {}
        self._named: dict[Cut, Named] = {}

    def _named_in(self, path: str) -> Owner | None:
        while path := path.rpartition("/")[0]:
            if path in self._sorts:
                return Owner(self._sorts[path], path)
        return None

    def owner(self, wire: int) -> Owner | None:
        """The one that has all the items under a wire, if there is one."""
        if not self.has_owners:
            return None
        if wire not in (owners := self._owners):
            circuit = self._structure.circuit
            for each in circuit.below(wire, owners):
                part, inputs = circuit.parts[each], circuit.inputs[each]
                if type(part) is Leaf:
                    item = self._structure.item(each)
                    owners[each], self._plain[each] = self._by_path.get(item.path), not item.kind.law.follows_calendar
                else:
                    found = set(map(owners.__getitem__, inputs))
                    owners[each] = found.pop() if len(found) == 1 else None
                    self._plain[each] = isinstance(part, _PLAIN) and all(map(self._plain.__getitem__, inputs))
        return owners[wire]

    def is_one_place(self, wire: int) -> bool:
        """Whether it is a plain structure within one owner, and so can stand for all its cut sets."""
        return self.owner(wire) is not None and self._plain[wire]

    def items(self, wire: int) -> list[ir.Item]:
        if wire not in self._items:
            circuit = self._structure.circuit
            leaves = (each for each in circuit.below(wire) if type(circuit.parts[each]) is Leaf)
            self._items[wire] = list(map(self._structure.item, leaves))
        return self._items[wire]

    def of_member(self, wire: int) -> Place:
        if wire not in self._places:
            items, owner = self.items(wire), self.owner(wire)
            if (
                owner
                and isinstance(self._structure.circuit.parts[wire], Vote | Crews | Spares)
                and self._plain[wire]
                and len(items) > 1
            ):
                self._places[wire] = self.of_members(owner, {wire})
            else:
                sort: PlaceSort = "item" if len(items) == 1 else "group"
                name = name_of(self._engine, wire)
                strikes = struck_by(items[0]) if sort == "item" else ""
                self._places[wire] = Place(sort, name, _kinds(items), ends_above(self._ends, name), strikes)
        return self._places[wire]

    def of_cut(self, cut: Cut) -> Named:
        """It is kept, since the clauses on one network have most of their cut sets in common."""
        if (found := self._named.get(cut)) is None:
            found = self._named[cut] = named(map(self.of_member, cut))
        return found

    def of_members(self, owner: Owner, wires: set[int]) -> Place:
        kinds = self._own_kinds.get(owner.name) or _kinds([item for wire in wires for item in self.items(wire)])
        return Place(*owner, kinds, self._ends.get(owner.name, ()))

    def are_all(self, places: set[Place]) -> bool:
        """Whether these are all the items of their kind, or all the nodes or links, that their topology has."""
        keys = {(_home(each.name), each.sort, "".join(each.kinds) * (each.sort == "item")) for each in places}
        return len(keys) == 1 and self._counts[keys.pop()] == len(places)
