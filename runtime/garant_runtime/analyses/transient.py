"""The state at a time t of a system that starts all up. Every t reuses the same diagrams."""

from collections.abc import Callable
from functools import cache

from garant_compiler import ir
from garant_runtime.circuit.laws import ask, overheads, require_state_over_time
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.up_down import UpDown, certain
from garant_runtime.planner import Planner
from garant_runtime.solvers.engine import Engine


class _AtTime:
    """The conditions at t. There is no frequency. `items` has each item's kind and ZG overhead."""

    is_steady = with_frequency = False

    def __init__(
        self,
        items: dict[int, tuple[ir.Kind, float]],
        factors: dict[int, float],
        t: float,
        repair: bool,
        group: Callable[[int], UpDown[float]],
    ) -> None:
        self._factors = factors  # the ZG overhead of every wire
        self._items, self._t, self._repair, self._group = items, t, repair, group
        self._known: dict[tuple[int, float], UpDown[float]] = {}

    def certain(self, is_up: bool) -> UpDown[float]:
        return certain(is_up)

    def moment(self, wire: int) -> tuple[float, bool] | None:
        return self._t * self._factors.get(wire, 1.0), self._repair

    def has_formula(self, wire: int) -> bool:
        try:
            self.item(wire)
        except Refusal:
            return False
        return True

    def item(self, wire: int) -> UpDown[float]:
        kind, overhead = self._items[wire]
        if (found := self._known.get(key := (id(kind), overhead))) is None:
            up, down = ask(kind, lambda law: law.state_at(self._t, overhead, self._repair))
            found = self._known[key] = UpDown(up, down, 0.0)
        return found

    def group(self, wire: int) -> UpDown[float]:
        return self._group(wire)


class Transient:
    """Without `repair`, an item that has failed stays down."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._planners: dict[tuple[int, float, bool], Planner] = {}

    def at_doublings(self, root: int, t: float, count: int, repair: bool) -> list[Planner]:
        """Planners for t, 2t, 4t, … A Markov chain gives all of those times for the price of the last."""
        engine, structure = self._engine, self._engine.structure
        kinds = {wire: item.kind for wire, item in structure.items(root).items()}
        for kind in {id(kind): kind for kind in kinds.values()}.values():
            require_state_over_time(kind)
        factors = overheads(structure, root, repair)
        items = {wire: (kind, factors[wire]) for wire, kind in kinds.items()}
        chains = cache(lambda wire: engine.groups.at_doublings(wire, t * factors[wire], count, repair))

        def planner(at: int) -> Planner:
            return Planner(engine, _AtTime(items, factors, t * 2.0**at, repair, lambda wire: chains(wire)[at]))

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
