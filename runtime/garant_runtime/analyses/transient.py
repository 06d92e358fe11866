"""The state at a time t of a system that starts all up. Every t reuses the same diagrams."""

from garant_runtime.circuit.laws import overheads, require_state_over_time
from garant_runtime.circuit.parts import Leaf
from garant_runtime.numbers.up_down import Range
from garant_runtime.planner import Planner
from garant_runtime.solvers.closed_form import Triple
from garant_runtime.solvers.engine import Engine


class Snapshots:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._planners: dict[tuple[int, float, bool], Planner] = {}

    def planners(self, root: int, t: float, count: int, repair: bool) -> list[Planner]:
        """For t, 2t, 4t, …"""
        engine = self._engine
        for item in engine.items(root).values():
            require_state_over_time(item.kind)
        factors = overheads(engine, root, repair)
        groups: dict[int, list[Triple]] = {}

        def planner(at: int) -> Planner:
            def leaf(wire: int) -> Triple:
                if isinstance(engine.circuit.parts[wire], Leaf):
                    return *engine.item(wire).kind.law.state_at(t * 2.0**at, factors[wire], repair), 0.0
                if wire not in groups:
                    groups[wire] = engine.groups.at_doublings(wire, t * factors[wire], count, repair)
                return groups[wire][at]

            return Planner(engine, leaf, steady=False)

        return [planner(at) for at in range(count)]

    def planner(self, root: int, t: float, repair: bool) -> Planner:
        if (root, t, repair) not in self._planners:
            (self._planners[root, t, repair],) = self.planners(root, t, 1, repair)
        return self._planners[root, t, repair]

    def at(self, root: int, t: float, repair: bool) -> Range:
        return self.planner(root, t, repair).solve(root)

    def unattended(self, gate: int, t: float) -> tuple[float, float]:
        """P(up) and P(down) of a structure that is solved exactly."""
        return self.at(self._engine.lowering.wire(gate), t, repair=False).value[:2]
