"""A model as a circuit, and what can be told of it without solving anything."""

from collections.abc import Callable

from garant_compiler import ir
from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.lowering import Lowering
from garant_runtime.circuit.modules import Module, find_modules
from garant_runtime.circuit.parts import UP, Leaf, Scaled
from garant_runtime.resources.budget import Budget

_BYTES_PER_MODULE = 300


class Structure:
    """One circuit for all questions about a model, so that what they share is solved once.

    `model` gives the latest model, which gains gates as further expressions are compiled.
    """

    def __init__(
        self, model: Callable[[], ir.Model], worst_pair: Callable[[int], tuple[int, ...]], budget: Budget
    ) -> None:
        self.circuit = Circuit()
        self._lowering = Lowering(model(), self.circuit, worst_pair)
        self._model, self._budget = model, budget
        self._independent: dict[bool, Lowering] = {}
        self._modules: dict[int, list[Module]] = {}
        self._follows_calendar: dict[int, bool] = {}  # by wire
        self._calendar_is_used: bool = False
        self._gates_seen = 0

    @property
    def model(self) -> ir.Model:
        return self._model()

    @property
    def lowering(self) -> Lowering:
        self._lowering.model = self.model
        return self._lowering

    def wire(self, gate: int) -> int:
        return self.lowering.wire(gate)

    def independent_wire(self, gate: int, keeps_always_down: bool = False) -> int:
        return self.independent_lowering(keeps_always_down).wire(gate)

    def independent_lowering(self, keeps_always_down: bool = False) -> Lowering:
        """The one with standby taken as parallel and no limit on crews, for questions about sets of failed items."""
        if (lowering := self._independent.get(keeps_always_down)) is None:
            lowering = self._independent[keeps_always_down] = self.lowering.variant()
            lowering.independent, lowering.keeps_always_down = True, keeps_always_down
        lowering.model = self.model
        return lowering

    def modules(self, root: int) -> list[Module]:
        """The modules under a wire, each after its inputs. A constant has none."""
        self._budget.check_limit()
        if root not in self._modules:
            kept = _BYTES_PER_MODULE * sum(map(len, self._modules.values()))
            if len(self._modules) > 64 or (len(self._modules) > 4 and kept > self._budget.memory / 32):
                self._modules.clear()
            self._modules[root] = find_modules(self.circuit, root) if root > UP else []
        return self._modules[root]

    def item(self, wire: int) -> ir.Item:
        leaf = self.circuit.parts[wire]
        assert type(leaf) is Leaf
        return self.model.gate_as(leaf.gate, ir.Item)

    def items(self, root: int) -> dict[int, ir.Item]:
        """The items that a wire depends on, by their own wires."""
        model = self.model
        return {
            module.wire: model.gate_as(part.gate, ir.Item)
            for module in self.modules(root)
            if type(part := module.closed_form) is Leaf
        }

    def is_monotone(self, root: int) -> bool:
        """Whether no failure can bring it up. It may answer no where that is only hard to see."""
        return all(module.is_monotone for module in self.modules(root))

    def has_group(self, root: int) -> bool:
        """Whether some of its items depend on each other, through `standby`, `crews` or their like."""
        return any(module.has_group for module in self.modules(root))

    def _model_has_calendar(self) -> bool:
        """Most models have none, and are spared every further question about it."""
        gates = self.model.gates
        fresh, self._gates_seen = gates[self._gates_seen :], len(gates)
        self._calendar_is_used |= any(isinstance(gate, ir.Item) and gate.kind.law.follows_calendar for gate in fresh)
        return self._calendar_is_used

    def follows_calendar(self, root: int) -> bool:
        """Whether some item under a wire is tested or planned."""
        if root <= UP or not self._model_has_calendar():
            return False
        known, circuit = self._follows_calendar, self.circuit
        for wire in () if root in known else circuit.below(root):
            is_item = type(circuit.parts[wire]) is Leaf
            known[wire] = (
                self.item(wire).kind.law.follows_calendar if is_item else any(map(known.get, circuit.inputs[wire]))
            )
        return known[root]

    def joins_calendars(self, module: Module) -> bool:
        """Whether several of its inputs follow the calendar. In the steady state they are then not independent."""
        return self.follows_calendar(module.wire) and sum(map(self.follows_calendar, module.inputs)) > 1

    def needs_dates(self, module: Module) -> bool:
        """Whether its steady state does not follow from its inputs' means. A ZG overhead does not move the dates."""
        is_channel = isinstance(module.closed_form, Scaled)
        return self.follows_calendar(module.wire) if is_channel else self.joins_calendars(module)

    def shares_calendar(self, root: int) -> bool:
        """Whether two or more items under a wire follow the calendar."""
        return self.follows_calendar(root) and any(map(self.joins_calendars, self.modules(root)))

    def has_traffic(self, root: int) -> bool:
        return any(module.has_traffic for module in self.modules(root))

    def has_latency_limit(self, root: int) -> bool:
        return any(module.has_latency_limit for module in self.modules(root))
