"""The state at a time t of a system that starts all up. Every t reuses the same diagrams."""

from collections.abc import Callable
from functools import cache, partial

from garant_compiler import ir
from garant_compiler.ir.laws import Renewal
from garant_runtime.analyses.underflow import constant_state
from garant_runtime.circuit.groups import is_memoryless
from garant_runtime.circuit.laws import ask, overheads, require_state_over_time
from garant_runtime.circuit.structure import Structure
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.numbers.up_down import UpDown, certain
from garant_runtime.planner import Planner
from garant_runtime.solvers.engine import Engine


def _only_by_simulation() -> OutOfReach:
    return OutOfReach(
        "it needs the exact state of a channel, and that can only be simulated",
        "ask for `reliability(t, repair: false)`",
    )


def _pace(structure: Structure, factors: dict[int, float], repair: bool, wire: int) -> float | None:
    """An overhead makes constant failure rates greater, as a faster clock would. It makes no repair or timer faster."""
    if (factor := factors.get(wire, 1.0)) == 1:
        return 1.0
    is_repaired = repair and any(each.kind.law.is_repaired for each in structure.items(wire).values())
    return factor if not is_repaired and is_memoryless(structure, wire, repair=False) else None


class _AtTime:
    """The conditions at t. There is no frequency. `items` has each item's kind and ZG overhead.

    `pace` gives the factor by which a ZG overhead makes time run faster for a wire, or None if it does more than that.
    """

    is_steady = with_frequency = False

    def __init__(
        self,
        items: dict[int, tuple[ir.Kind, float]],
        pace: Callable[[int], float | None],
        t: float,
        repair: bool,
        group: Callable[[int], UpDown[float]],
    ) -> None:
        self._items, self._pace, self._t, self._repair, self._group = items, pace, t, repair, group
        self._known: dict[tuple[int, float], UpDown[float]] = {}
        self._declined: set[tuple[int, float]] = set()

    def certain(self, is_up: bool) -> UpDown[float]:
        return certain(is_up)

    def moment(self, wire: int) -> tuple[float, bool] | None:
        if (pace := self._pace(wire) if self._t else 1.0) is None:
            raise _only_by_simulation()
        return self._t * pace, self._repair

    def has_formula(self, wire: int) -> bool:
        kind, overhead = self._items[wire]
        if (key := (id(kind), overhead)) not in self._declined:
            try:
                self.item(wire)
            except Refusal:
                self._declined.add(key)
        return key not in self._declined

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
        pace = cache(partial(_pace, structure, factors, repair))

        def planner(at: int) -> Planner:
            return Planner(engine, _AtTime(items, pace, t * 2.0**at, repair, lambda wire: chains(wire)[at]))

        return [planner(at) for at in range(count)]

    def planner(self, root: int, t: float, repair: bool) -> Planner:
        if (root, t, repair) not in self._planners:
            (self._planners[root, t, repair],) = self.at_doublings(root, t, 1, repair)
        return self._planners[root, t, repair]

    def at(self, root: int, t: float, repair: bool) -> UpDown[Estimate]:
        planner, structure = self.planner(root, t, repair), self._engine.structure
        if not t or is_memoryless(structure, root):
            return planner.solve(root)
        if self._is_simulated_whole(planner, root, repair):
            return self._engine.simulations.at(root, t, repair)
        found = planner.solve(root)
        laws = (item.kind.law for item in structure.items(root).values())
        if repair and any(isinstance(law, Renewal) and law.is_repaired for law in laws) and up_down.is_exact(found):
            return up_down.exactly(up_down.values(found), found.up.methods - {Method.CLOSED_FORM} | {Method.QUADRATURE})
        return found

    def _is_simulated_whole(self, planner: Planner, root: int, repair: bool) -> bool:
        """Whether several items have no formula, which one interval should cover, or one has a ZG overhead.

        A module's own simulation would not see that overhead.
        """
        structure = self._engine.structure
        factors, modules = overheads(structure, root, repair), structure.modules(root)
        groups = [each.wire for each in modules if each.has_group]
        grouped = {wire for each in groups for wire in structure.circuit.below(each)}
        alone = [each.wire for each in modules if each.is_item and each.wire not in grouped]
        lacking = [wire for wire in alone if not planner.conditions.has_formula(wire)]
        return len(lacking) > 1 or any(_pace(structure, factors, repair, wire) is None for wire in lacking + groups)

    def certain_state(self, root: int, t: float, repair: bool) -> bool | None:
        """Whether it is up at t, if the calendar or the bounds of some lifetimes make that certain."""
        structure = self._engine.structure
        factors = overheads(structure, root, repair)
        states = {
            wire: item.kind.law.certain_state(t, factors[wire], repair) for wire, item in structure.items(root).items()
        }
        known = {wire: is_up for wire, is_up in states.items() if is_up is not None}
        return constant_state(self._engine, root, known) if known else None

    def without_repair(self, gate: int, t: float, overhead: float = 1.0) -> tuple[float, float]:
        """P(up) and P(down) at t, of a structure that is solved exactly and stays down once it has failed."""
        structure = self._engine.structure
        root = structure.circuit.scaled(structure.wire(gate), overhead)
        for kind in (item.kind for item in structure.items(root).values() if item.kind.law.is_planned):
            raise Refusal(
                "`{kind}` is planned work, and this method needs constant rates of failure and repair",
                "leave planned work out with `unplanned`",
                kind=kind.name,
            )
        found = self.at(root, t, repair=False)
        if Method.SIMULATION in found.down.methods:
            raise _only_by_simulation()
        return found.up.value, found.down.value
