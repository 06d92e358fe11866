"""Solves a circuit module by module, each by the cheapest exact method that accepts it."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from garant_compiler import ir
from garant_runtime.circuit.lowering import Lowering
from garant_runtime.circuit.modules import Module, find_modules
from garant_runtime.circuit.parts import DOWN, UP, Carried, Circuit, Crews, Leaf, Net, Not, Scaled, Standby, Vote
from garant_runtime.diagrams.composing import Diagrams
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.solvers.closed_form import Triple, vote

if TYPE_CHECKING:
    from garant_runtime.routing.carrying import Carrier
    from garant_runtime.solvers.markov.groups import Groups
    from garant_runtime.solvers.search.by_order import ByOrder

_BYTES_PER_MODULE = 300


class Engine:
    def __init__(self, model: ir.Model, diagrams: Diagrams, carrier: Callable[[Carried], "Carrier"]) -> None:
        self.carrier = carrier
        self._by_order: dict[int, ByOrder] = {}
        self.circuit = Circuit()
        self.lowering = Lowering(model, self.circuit)
        self.diagrams = diagrams
        self._structures: dict[bool, Lowering] = {}
        self._plans: dict[int, list[Module]] = {}
        self._built: dict[int, Diagram] = {}
        self._too_large: dict[int, OutOfReach] = {}

    @property
    def model(self) -> ir.Model:
        return self.lowering.model

    @property
    def budget(self) -> Budget:
        return self.diagrams.budget

    @property
    def resources(self) -> Resources:
        return self.diagrams.resources

    def structure(self, gate: int, keeps_always_down: bool = False) -> int:
        """A gate's wire with no dependence, for the indicators that rest on the structure alone."""
        if (lowering := self._structures.get(keeps_always_down)) is None:
            lowering = self._structures[keeps_always_down] = self.lowering.variant()
            lowering.independent, lowering.keeps_always_down = True, keeps_always_down
        lowering.model = self.model
        return lowering.wire(gate)

    @cached_property
    def groups(self) -> "Groups":
        from garant_runtime.solvers.markov.groups import Groups

        return Groups(self)

    def has_group(self, module: Module) -> bool:
        return any(isinstance(self.circuit.parts[wire], Standby | Crews) for wire in module.body)

    def is_atom(self, module: Module) -> bool:
        """Whether its chances come from outside: it is an item, or a group that a Markov chain solves whole."""
        return (not module.inputs and isinstance(self.circuit.parts[module.wire], Leaf)) or self.has_group(module)

    def plan(self, root: int) -> list[Module]:
        self.budget.check_limit()
        if root not in self._plans:
            kept = _BYTES_PER_MODULE * sum(map(len, self._plans.values()))
            if len(self._plans) > 64 or (len(self._plans) > 4 and kept > self.budget.memory / 32):
                self._plans.clear()
            self._plans[root] = find_modules(self.circuit, root) if root > UP else []
        return self._plans[root]

    def items(self, root: int) -> dict[int, ir.Item]:
        """The items that a wire depends on, by their own wires."""
        parts = ((module.wire, self.circuit.parts[module.wire]) for module in self.plan(root))
        return {wire: self.model.gate_as(part.gate, ir.Item) for wire, part in parts if isinstance(part, Leaf)}

    def is_monotone(self, root: int) -> bool:
        """Whether no failure can bring it up. It may answer no where that is only hard to see."""
        return all(self.is_monotone_part(module.body) for module in self.plan(root))

    def is_monotone_part(self, wires: list[int]) -> bool:
        return not any(
            isinstance(part, Not)
            or (isinstance(part, Net) and part.terminals_fail)
            or (isinstance(part, Carried) and not part.by_bound and self.model.traffics[part.traffic].routing == "ecmp")
            for part in map(self.circuit.parts.__getitem__, wires)
        )

    def needs_search(self, module: Module) -> bool:
        """Whether only its states can tell if it is up."""
        return (module.wire in self._too_large or self.has_traffic(module)) and not self.has_group(module)

    def has_traffic(self, module: Module) -> bool:
        return any(isinstance(self.circuit.parts[wire], Carried) for wire in module.body)

    def can_visit_in_full(self, module: Module) -> bool:
        """Whether it is a module with traffic whose states are few enough to judge them all."""
        return self.has_traffic(module) and self.by_order(module).ends_soon

    def try_diagram(self, module: Module) -> bool:
        """Builds the module's diagram if it fits in most of the time left. If not, the module needs search."""
        if self.is_closed_form(module) or self.is_atom(module):
            return True
        try:
            with self.budget.share(0.75):
                return not self.needs_search(module) and self.diagram(module) is not None
        except OutOfReach as refusal:
            self._too_large[module.wire] = refusal.again()
            return False

    def by_order(self, module: Module) -> "ByOrder":
        from garant_runtime.solvers.search.by_order import ByOrder

        if module.wire not in self._by_order:
            self._by_order[module.wire] = ByOrder(self, module)
        return self._by_order[module.wire]

    def item(self, wire: int) -> ir.Item:
        leaf = self.circuit.parts[wire]
        assert isinstance(leaf, Leaf)
        return self.model.gate_as(leaf.gate, ir.Item)

    def is_closed_form(self, module: Module) -> bool:
        part = self.circuit.parts[module.wire]
        if isinstance(part, Vote):
            return len(module.body) == 1 and len(module.inputs) == len(part.members)
        return isinstance(part, Leaf | Scaled) or (isinstance(part, Not) and len(module.body) == 1)

    def method(self, root: int) -> Method:
        if any(map(self.needs_search, self.plan(root))):
            return Method.STATE_SEARCH
        return Method.CLOSED_FORM if all(map(self.is_closed_form, self.plan(root))) else Method.DIAGRAM

    def diagram(self, module: Module, order: int | None = None) -> Diagram:
        """With `order`, it need be right only for states with up to that many failed inputs."""
        wire = module.wire
        if self.needs_search(module) or (order is not None and not self.try_diagram(module)):
            if order is None and wire in self._too_large:
                raise self._too_large[wire].again()
            if order is None and not self.by_order(module).ends_soon:
                raise OutOfReach(
                    "it needs a verdict on every state of the network, and there are too many",
                    "ask for `availability`, `mtbf` or `cuts`",
                )
            return self.by_order(module).diagram(order)
        if wire not in self._built:
            if sum(each.children.nbytes for each in self._built.values()) > self.budget.memory / 16:
                self._built.clear()
            self._built[wire] = self.diagrams.of_module(self.circuit, module)
        return self._built[wire]

    def solve(self, root: int, leaf: Callable[[int], Triple], known: dict[int, Triple]) -> Triple:
        """A, U and ν of a wire from those of its leaves. `known` keeps the modules solved so far."""
        if root <= UP:
            return float(root), 1.0 - root, 0.0
        if root not in known:
            for module in self.plan(root):
                if module.wire not in known:
                    is_leaf = self.is_atom(module)
                    inputs = [known[wire] for wire in module.inputs]
                    known[module.wire] = leaf(module.wire) if is_leaf else self.solve_module(module, inputs)
        return known[root]

    def solve_module(self, module: Module, inputs: list[Triple], steady: bool = True) -> Triple:
        """Outside the steady state, the leaves already carry their ZG overhead."""
        part = self.circuit.parts[module.wire]
        if not self.is_closed_form(module):
            columns = np.array(inputs, np.float64).reshape(-1, 3).T
            return self.diagram(module).steady(columns[0], columns[1], columns[2], self.budget)
        if isinstance(part, Vote):
            return vote(part.need, inputs)
        up, down, frequency = inputs[0]
        if isinstance(part, Scaled):
            if not steady:
                return inputs[0]
            total = up + down * part.factor**2
            return up / total, down * part.factor**2 / total, frequency * part.factor / total
        return down, up, frequency

    def constant(self, root: int) -> bool | None:
        """True if the wire is up in every state, False if down in every state, else None, also if it is not known."""
        can_be = {DOWN: (True, False), UP: (False, True)}  # down, and up
        for module in self.plan(root):
            can_be[module.wire] = self._can_be(module, [can_be[wire] for wire in module.inputs])
        down, up = can_be[root]
        return None if down and up else up

    def _can_be(self, module: Module, inputs: list[tuple[bool, bool]]) -> tuple[bool, bool]:
        part = self.circuit.parts[module.wire]
        is_small = not self.has_group(module) and self.can_visit_in_full(module)
        if self.is_atom(module) or not (is_small or self.try_diagram(module)):
            return True, True
        if isinstance(part, Vote) and self.is_closed_form(module):
            return sum(not down for down, _ in inputs) < part.need, sum(up for _, up in inputs) >= part.need
        up, down, _ = self.solve_module(module, [(up / (down + up), down / (down + up), 0.0) for down, up in inputs])
        if (down and up) or self.is_closed_form(module):
            return down > 0, up > 0

        # A chance of 0 may only have underflowed.
        def step(variable: int, low: Any, high: Any) -> Any:
            return low & inputs[variable][DOWN] | high & inputs[variable][UP]

        reached = self.diagram(module).fold(np.eye(2, dtype=bool), step, self.budget)
        return bool(reached[DOWN]), bool(reached[UP])
