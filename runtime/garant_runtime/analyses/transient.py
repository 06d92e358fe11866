"""The state at a time t of a system that starts all up. Every t reuses the same diagrams."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from garant_runtime.circuit.laws import overheads, require_state_over_time
from garant_runtime.circuit.structure import Structure
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.planner import Planner
from garant_runtime.solvers.engine import Engine


@dataclass
class _AtTime:
    """The conditions at t. There is no frequency."""

    structure: Structure
    t: float
    repair: bool
    overheads: dict[int, float]
    of_group: Callable[[int], UpDown[float]]
    is_steady = False

    def item(self, wire: int) -> UpDown[float]:
        return UpDown(*self.structure.item(wire).kind.law.state_at(self.t, self.overheads[wire], self.repair), 0.0)

    def group(self, wire: int) -> UpDown[float]:
        return self.of_group(wire)


class Transient:
    """Without `repair`, an item that has failed stays down."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._planners: dict[tuple[int, float, bool], Planner] = {}

    def at_doublings(self, root: int, t: float, count: int, repair: bool) -> list[Planner]:
        """Planners for t, 2t, 4t, … A Markov chain gives all of those times for the price of the last."""
        engine, structure = self._engine, self._engine.structure
        for item in structure.items(root).values():
            require_state_over_time(item.kind)
        factors = overheads(structure, root, repair)
        chains = cache(lambda wire: engine.groups.at_doublings(wire, t * factors[wire], count, repair))

        def planner(at: int) -> Planner:
            return Planner(engine, _AtTime(structure, t * 2.0**at, repair, factors, lambda wire: chains(wire)[at]))

        return [planner(at) for at in range(count)]

    def planner(self, root: int, t: float, repair: bool) -> Planner:
        if (root, t, repair) not in self._planners:
            (self._planners[root, t, repair],) = self.at_doublings(root, t, 1, repair)
        return self._planners[root, t, repair]

    def at(self, root: int, t: float, repair: bool) -> UpDown[Estimate]:
        return self.planner(root, t, repair).solve(root)

    def without_repair(self, gate: int, t: float) -> tuple[float, float]:
        """P(up) and P(down) at t, of a structure that is solved exactly."""
        found = self.at(self._engine.structure.wire(gate), t, repair=False)
        return found.up.value, found.down.value
