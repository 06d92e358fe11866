"""Forgets which copy of a kind each item is, so that equal structures become one shape and are worked once."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from garant.report.collect.structures.independent import Node
from garant.report.data.structures import Name, Reason, Sort
from garant_compiler import ir


@dataclass(frozen=True, eq=False)
class Shape:
    key: int
    sort: Sort
    members: tuple[tuple["Shape", int], ...] = ()  # each with its count; those of a pivot are as in `Node`
    need: int = 0
    kind: ir.Kind | None = None
    factor: float = 1.0
    gate: int = -1  # of what is left to the solvers
    reason: Reason | None = None

    @property
    def size(self) -> int:
        return sum(count for _, count in self.members)

    @property
    def is_plain_series(self) -> bool:
        """Whether the first failure of any item is its failure."""
        return bool(self.kind) or (self.sort == "series" and all(each.is_plain_series for each, _ in self.members))


Names = dict[Shape, dict[Name, None]]


class Shapes:
    def __init__(self, model: ir.Model) -> None:
        self._model = model
        self._known: dict[tuple[object, ...], Shape] = {}

    def _shape(self, identity: tuple[object, ...], sort: Sort, **fields: Any) -> Shape:
        if (sort, *identity) not in self._known:
            self._known[sort, *identity] = Shape(len(self._known), sort, **fields)
        return self._known[sort, *identity]

    def vote(self, need: int, members: Iterable[tuple[Shape, int]]) -> Shape:
        listed = tuple(each for each in members if each[1])
        if (size := sum(count for _, count in listed)) == 1:
            return listed[0][0]
        sort: Sort = "series" if need == size else "parallel" if need == 1 else "vote"
        return self._shape((need, frozenset(listed)), sort, members=listed, need=need)

    def of(self, root: Node) -> tuple[Shape, Names]:
        """A node's shape, and what each shape in it stands for there."""
        names: Names = {}
        seen: dict[Node, Shape] = {}

        def visit(node: Node) -> Shape:
            if node not in seen:
                seen[node] = shape = self._made_of(node, [visit(each) for each in node.members])
                names.setdefault(shape, {}).update(dict.fromkeys(self._names(node)))
                for member in node.members if node.is_series else ():
                    # The same node may stand elsewhere too, where nothing was taken out of it.
                    shared = (each for each in member.taken_out if each.support <= node.support)
                    texts = (name.text for each in shared for name in self._names(each))
                    names[seen[member]].update(dict.fromkeys(Name(each, "shared") for each in texts))
            return seen[node]

        return visit(root), names

    def _names(self, node: Node) -> list[Name]:
        """An item, or a part with no formula, that has no name of its own is known by the paths of its items.

        The path of a common cause in a structure with no name says nothing that the block's title does not.
        """
        if node.name or node.sort not in ("item", "solved"):
            return [node.name] if node.name else []
        items = self._model.items(node.gate).values()
        return [Name(each.path) for each in items if "/" in each.path or not each.kind.is_extra]

    def _made_of(self, node: Node, members: list[Shape]) -> Shape:
        singly = tuple((each, 1) for each in members)
        match node.sort:
            case "item":
                kind = self._model.gate_as(node.gate, ir.Item).kind
                sort: Sort = "item" if not kind.share_of else "common" if kind.is_extra else "own"
                return self._shape((kind.label, kind.law, kind.declared.law), sort, kind=kind)
            case "vote":
                return self.vote(node.need, Counter(members).items())
            case "pivot":
                return self._shape(singly, "pivot", members=singly)
            case "overhead":
                return self._shape((node.factor, *members), "overhead", members=singly, factor=node.factor)
        return self._shape((node.gate,), "solved", gate=node.gate, reason=node.reason)
