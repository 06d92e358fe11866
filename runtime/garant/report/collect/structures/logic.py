"""Turns a model's gates into structures of independent members, and marks what has to be left to the solvers."""

from collections.abc import Mapping
from typing import assert_never

from garant.report.collect.structures.independent import CALENDAR, DOWN, UP, Combiner, Node
from garant.report.collect.structures.networks import Group, joining
from garant.report.collect.structures.terms import NoFormula
from garant.report.data.structures import Name, Reason
from garant_compiler import ir

_DEEPEST = 40
_Held = tuple[tuple[int, Node], ...]  # the gates that a `given` holds, each with UP or DOWN


def names_by_gate(model: ir.Model, topologies: tuple[int, ...]) -> dict[int, str]:
    """Declared names come before those of nodes, links and risks, and those before expressions."""
    names = dict(model.labels)
    for topology in (model.topologies[at] for at in reversed(topologies)):
        names |= {each.own: f"{topology.name}/{each.name}" for each in (*topology.nodes, *topology.links)}
        names |= {risk.gate: f"{topology.name}/{risk.name}" for risk in topology.risks}
    names |= {each.gate: each.name for each in reversed(model.subjects) if each.gate is not None}
    return {gate: name for gate, name in names.items() if name}


class Logic:
    """In the steady state, items that follow the calendar are not independent. At a set time they are."""

    def __init__(self, model: ir.Model, names: Mapping[int, str], is_steady: bool) -> None:
        self._model, self._names, self._is_steady = model, names, is_steady
        self._combiner = Combiner()
        self._nodes: dict[tuple[int, _Held], Node] = {}
        self._items: dict[int, Node] = {}
        self._supports: dict[tuple[str, int], frozenset[int]] = {}

    def of(self, gate: int) -> Node:
        """Raises NoFormula if the gate is too large or too deep."""
        self._combiner.restart()
        return self._node(gate, (), 0)

    def _node(self, at: int, held: _Held, depth: int) -> Node:
        if held and at in (states := dict(held)):
            return states[at]
        if depth > _DEEPEST:
            raise NoFormula("long")
        if (at, held) not in self._nodes:
            try:
                node = self._built(at, held, depth + 1)
            except NoFormula as fault:
                if fault.reason == "long" or self._is_changed(at, held):
                    raise  # the solvers know the gate only as it is, with nothing held
                node = Node("solved", self._support(at), gate=at, reason=fault.reason)
            if at in self._names and node.sort != "certain" and not node.name and not self._is_changed(at, held):
                node.name = Name(self._names[at])
            self._nodes[at, held] = node
        return self._nodes[at, held]

    def _is_changed(self, at: int, held: _Held) -> bool:
        return bool(held) and not dict(held).keys().isdisjoint(self._model.below(at))

    def _support(self, at: int) -> frozenset[int]:
        gate = self._model.gate(at)
        key = ("topology", gate.topology) if isinstance(gate, ir.Connectivity) else ("gate", at)
        if key not in self._supports:
            items = (self._item(*each) for each in self._model.items(at).items())
            self._supports[key] = frozenset().union(*(each.support for each in items))
        return self._supports[key]

    def _item(self, at: int, item: ir.Item) -> Node:
        law = item.kind.law
        if law.is_always_down or not law.can_fail:
            return DOWN if law.is_always_down else UP
        if at not in self._items:
            support = {at, CALENDAR} if self._is_steady and law.follows_calendar else {at}
            self._items[at] = Node("item", frozenset(support), gate=at)
        return self._items[at]

    def _built(self, at: int, held: _Held, depth: int) -> Node:
        gate = self._model.gate(at)
        if reason := self._obstacle(gate):
            raise NoFormula(reason)
        match gate:
            case ir.Item():
                return self._item(at, gate)
            case ir.Threshold() | ir.Pool():
                return self._group(Group(gate.need, gate.members), held, depth)
            case ir.Standby():
                return self._group(Group(1, gate.members), held, depth)
            case ir.Coverage() | ir.Holdup() | ir.Crews() | ir.Spares():
                return self._node(gate.inner, held, depth)
            case ir.Given():
                more = (*((each, DOWN) for each in gate.down), *((each, UP) for each in gate.up))
                return self._node(gate.inner, (*held, *more), depth)
            case ir.Not():
                if (inner := self._node(gate.inner, held, depth)).sort != "certain":
                    raise NoFormula("negation")
                return DOWN if inner is UP else UP
            case ir.Overhead():
                channel = self._node(gate.channel, held, depth)
                if gate.factor == 1 or channel.sort == "certain":
                    return channel
                if CALENDAR in channel.support:
                    raise NoFormula("calendar")
                return Node("overhead", channel.support, (channel,), factor=gate.factor)
            case ir.Connectivity():
                topology = self._model.topologies[gate.topology]
                if gate.test != "among" or (group := joining(topology, gate.terminals)) is None:
                    raise NoFormula("network")
                return self._group(group, held, depth)
            case ir.Carried():
                raise NoFormula("traffic")
            case _:
                assert_never(gate)

    def _obstacle(self, gate: ir.Gate) -> Reason | None:
        """The option that ties a group's members to each other, unless its value makes it void."""
        match gate:
            case ir.Standby() if gate.dormancy != 1 or gate.switch[1] or gate.switchover:
                return "standby"
            case ir.Pool() if gate.dormancy not in (None, 1) or gate.switchover:
                return "standby"
            case ir.Coverage() if gate.coverage[1]:
                return "coverage"
            case ir.Holdup() if gate.time:
                return "holdup"
            case ir.Crews() if gate.count < len(self._model.items(gate.inner)):
                return "crews"
        return "spares" if isinstance(gate, ir.Spares) else None

    def _group(self, group: Group, held: _Held, depth: int) -> Node:
        if depth > _DEEPEST:
            raise NoFormula("long")
        self._combiner.spend(len(group.members))
        members = [
            self._group(each, held, depth + 1) if isinstance(each, Group) else self._node(each, held, depth)
            for each in group.members
        ]
        return self._combiner.vote(group.need, members)
