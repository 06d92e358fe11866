"""The questions that can be asked about structures and sets of items that follow the calendar."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from garant_compiler.ir.timing import Timing
from garant_runtime.circuit.calendar import as_fraction
from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.laws import ask
from garant_runtime.circuit.modules import Module, find_modules
from garant_runtime.circuit.parts import UP, Holdup, Leaf, Scaled
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.numbers import up_down
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach, Refusal, shared_overhead, too_large
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.calendar.averaging import Table
from garant_runtime.solvers.calendar.coverage import with_coins
from garant_runtime.solvers.calendar.phases import Phases
from garant_runtime.solvers.calendar.rules import AnyFigures, AtLeast, ByDiagram, Rule, rule_of
from garant_runtime.solvers.calendar.signals import Combined, Setting
from garant_runtime.solvers.calendar.trees import Signals, Tree, branch, leaves, ticks_per_hour, with_leaves
from garant_runtime.solvers.calendar.work import Work, does_not_settle
from garant_runtime.solvers.module_diagrams import ModuleDiagrams
from garant_runtime.solvers.search.state_test import StateJudge

T = TypeVar("T")
Constants = Mapping[int, UpDown[float]]  # by wire, the figures of the modules that do not follow the calendar

_MOST_KEPT = 20_000
_EXACT = 1e-8  # the largest relative doubt in a value that is called exact
_MOST_EVEN_CHANCES = 800  # whose product is still far from underflow
_SAFETY = 10  # for an error that is estimated from a quadrature which has not settled


class Curve(NamedTuple):
    """U through one common period of the calendar. Straight lines between the points draw it."""

    hours: Floats  # rising from 0 to the period. Where U jumps, an hour is listed twice
    down: Floats  # U at each of them
    mean: float  # of U over the period


def _thinned(hours: Floats, down: Floats, spans: int) -> tuple[Floats, Floats]:
    """The first, lowest, highest and last point in each of so many equal spans, so that no peak is lost."""
    span = (hours * (spans / hours[-1])).astype(int)
    firsts = np.flatnonzero(np.diff(span, prepend=-1))
    lasts, by_height = np.append(firsts[1:], len(span)) - 1, np.lexsort((down, span))
    kept = np.unique([firsts, lasts, by_height[firsts], by_height[lasts]])
    return hours[kept], down[kept]


def _filled(tree: Tree, solve: Callable[[int], UpDown[float]]) -> Tree:
    return with_leaves(tree, lambda leaf: solve(leaf) if isinstance(leaf, int) else leaf)


class Calendars:
    """Each method raises OutOfReach if it cannot give an answer, and then does so again at once if asked again."""

    def __init__(self, states: StateJudge, diagrams: ModuleDiagrams) -> None:
        self._structure, self._budget, self._diagrams = states.structure, states.budget, diagrams
        self._threads = states.resources.workers.jobs
        self._known: dict[Hashable, Any] = {}

    def _kept(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._known:
            if len(self._known) > _MOST_KEPT:
                self._known.clear()
            try:
                self._known[key] = make()
            except OutOfReach as refusal:
                self._known[key] = refusal.again()
        if isinstance(found := self._known[key], OutOfReach):
            raise found.again()
        result: T = found
        return result

    def timing(self, leaf: int, overhead: float = 1.0) -> Timing:
        """Of an item that follows the calendar."""
        return ask(self._structure.item(leaf).kind, lambda law: law.timing(overhead, repair=True))

    def all_down(
        self, timings: Sequence[Timing], others: Sequence[UpDown[float]] = (), with_frequency: bool = False
    ) -> UpDown[float]:
        """For a set of items: `down` is the chance that all are down, and `frequency` how often they come to be.

        `others` has the figures of those that do not follow the calendar.
        """

        def solve() -> UpDown[float]:
            found = self._mean(branch(AtLeast(1), [*timings, *others]), {}, with_frequency, is_monotone=True)
            if not up_down.is_exact(found):
                raise does_not_settle()
            return up_down.values(found)

        return self._kept((frozenset(Counter([*timings, *others]).items()), with_frequency), solve)

    def phases(self, timings: Sequence[Timing]) -> Phases:
        """The instants and weights at which one or more items must be looked at, with their figures there."""
        setting = self._setting(timings, with_frequency=True)
        return Phases(Signals(setting, {}).together(timings), setting)

    def tree(self, root: int, solve: Callable[[int], UpDown[float]], held: Collection[int] = ()) -> Tree:
        """A wire as an input for `average`. `solve` gives the figures of what is held or is not on the calendar."""
        return _filled(self._tree(root, held), solve)

    def average(self, inputs: Sequence[Tree], function: Callable[[Floats, Floats], Floats], steps: float) -> Floats:
        """The means over the calendar of some chances that are linear in each input's own, and take `steps` to find.

        `function` gets the inputs' chances of being up and down, by input and instant. It gives a row for each result.
        """
        signals = Signals(setting := self._setting(inputs, with_frequency=False), {})
        with np.errstate(under="ignore"):
            table = Table(whole := Combined(AnyFigures(function, steps), signals.together(inputs), setting), setting)
            if not (table.is_settled and signals.is_settled) or whole.doubt or signals.doubt:
                raise does_not_settle()
            return table.means()

    def with_stand_in(
        self, root: int, solve: Callable[[int], UpDown[float]], held: Collection[int], wire: int, diagram: Diagram
    ) -> UpDown[float]:
        """The means of a wire's A and U, if this diagram stood for the module at `wire`. `solve` is as for `tree`."""
        tree = _filled(self._new_tree(root, held, {wire: ByDiagram(diagram, self._threads)}), solve)
        if not up_down.is_exact(found := self._mean(tree, {}, with_frequency=False, is_monotone=False)):
            raise does_not_settle()
        return UpDown(found.up.value, found.down.value, 0.0)

    def constant_state(self, root: int) -> bool | None:
        """True if the dates of planned work leave a wire always up, False if always down. Else, or if unknown, None."""

        def with_even_chances(leaf: Tree) -> Tree:
            is_certain = isinstance(leaf, UpDown) or (isinstance(leaf, Timing) and leaf.work)
            return leaf if is_certain else UpDown(0.5, 0.5, 0.0)

        def find() -> bool | None:
            tree = with_leaves(self._tree(root, ()), with_even_chances)
            chances = [min(each[:2]) or 1 for each in leaves(tree) if isinstance(each, UpDown)]
            if -np.log2(chances).sum() > _MOST_EVEN_CHANCES:
                return None
            up, down, _ = Signals(self._setting([tree], with_frequency=False), {}).mean(tree)
            return None if up and down else up > 0

        return self._kept(("constant", root), find)

    def constants_under(self, root: int, held: Collection[int] = ()) -> list[int]:
        """The largest modules under a wire that are held or do not follow the calendar."""
        return sorted({each for each in leaves(self._tree(root, held)) if isinstance(each, int)})

    def steady(
        self, root: int, constants: Constants, with_frequency: bool, held: Collection[int] = ()
    ) -> UpDown[Estimate]:
        """The mean over the calendar of a wire's figures."""
        tree, is_monotone = self._tree(root, held), self._structure.is_monotone(root)
        key = tree, tuple(constants.items()), with_frequency
        return self._kept(key, lambda: self._mean(tree, constants, with_frequency, is_monotone))

    def curve(self, root: int, constants: Constants, points: int) -> Curve:
        """A wire's U through one common period, at about that many points and on both sides of each event."""
        setting = self._setting([tree := self._tree(root, ())], with_frequency=False)
        table = Table(Signals(setting, constants).whole(tree), setting)
        if not table.is_settled:
            raise does_not_settle()
        hours, down = table.outline(points)
        return Curve(*_thinned(hours, down, points) if len(hours) > 4 * points else (hours, down), table.mean().down)

    def _setting(self, trees: Sequence[Tree], with_frequency: bool, is_monotone: bool = True) -> Setting:
        return Setting(ticks_per_hour(trees), Work(self._budget), with_frequency, with_frequency and not is_monotone)

    def _mean(self, tree: Tree, constants: Constants, with_frequency: bool, is_monotone: bool) -> UpDown[Estimate]:
        signals = Signals(self._setting([tree], with_frequency, is_monotone), constants)
        with np.errstate(under="ignore"):
            found = signals.mean(tree)
        error = (0 if signals.is_settled else _SAFETY * signals.error) + signals.doubt / max(found.up, 1e-300)
        if error <= _EXACT:
            return up_down.exactly(found, frozenset([Method.CALENDAR]))
        if error > 0.01:
            raise does_not_settle()
        high = [min(found.up * (1 + error), 1.0), min(found.down * (1 + error), 1.0), found.frequency * (1 + error)]
        low = [each * (1 - error) for each in found]
        return up_down.within_bounds(found, low, high, "bounded", frozenset([Method.CALENDAR]))

    def _tree(self, root: int, held: Collection[int]) -> Tree:
        return self._kept(("tree", root, frozenset(held)), lambda: self._new_tree(root, held, {}))

    def _new_tree(self, root: int, held: Collection[int], stand_ins: Mapping[int, Rule]) -> Tree:
        structure, trees = self._structure, dict[int, Tree]()
        modules, reached = structure.modules(root), {root}
        for module in reversed(modules):
            if module.wire in reached and module.wire not in held and structure.follows_calendar(module.wire):
                reached.update(module.inputs)

        def single(wire: int) -> Tree:
            """An item or a ZG channel, or a module that is already a tree."""
            part = structure.circuit.parts[wire]
            if wire in held or not structure.follows_calendar(wire):
                return wire
            if isinstance(part, Scaled):
                return part.member if part.member in held else self._channel(part)
            return self.timing(wire) if isinstance(part, Leaf) else trees[wire]

        for module in (each for each in modules if each.wire in reached):
            if module.wire in held or not structure.follows_calendar(module.wire):
                continue
            if module.wire in stand_ins:
                trees[module.wire] = branch(stand_ins[module.wire], list(map(single, module.inputs)))
            elif shortened := self._held_up_work(module, held):
                trees[module.wire] = shortened
            elif module.has_group:
                trees[module.wire] = self._with_coverage(module, single)
            elif module.shares_overhead:
                raise shared_overhead()
            elif not isinstance(module.closed_form, Leaf | Scaled):
                trees[module.wire] = self._branch(structure.circuit, module, list(map(single, module.inputs)))
        return single(root)

    def _held_up_work(self, module: Module, held: Collection[int]) -> Tree | None:
        """Planned work under a `holdup` starts later and ends as before. None for any other module."""
        part, parts = module.parts[-1], self._structure.circuit.parts
        if not (isinstance(part, Holdup) and isinstance(parts[part.member], Leaf)) or part.member in held:
            return None
        if not (work := (timing := self.timing(part.member)).work):
            return None
        if (left := as_fraction(timing.planned) - as_fraction(part.time)) <= 0:
            return up_down.certain(True)
        start = as_fraction(work.offset) + as_fraction(part.time)
        if any(as_fraction(float(each)) != each for each in (start, left)):
            return None  # rounding would move its end off the other events of that instant
        return timing._replace(work=work._replace(offset=float(start)), planned=float(left))

    def _channel(self, part: Scaled) -> Timing:
        if not isinstance(self._structure.circuit.parts[part.member], Leaf):
            raise Refusal(
                "a channel of a `zg` is a structure with tests or planned work, to which the overhead does not apply",
                "put planned work in series with the `zg`, or make the channel one kind",
            )
        return self.timing(part.member, part.factor)

    def _branch(self, circuit: Circuit, module: Module, inputs: Sequence[Tree]) -> Tree:
        def diagram() -> Diagram:
            if circuit is not self._structure.circuit:
                return self._diagrams.cache.of_module(circuit, module)
            if not (self._diagrams.fits(module) or self._diagrams.can_visit_in_full(module)):
                raise too_large()
            return self._diagrams.of(module)

        return branch(rule_of(module, diagram, self._threads), inputs)

    def _with_coverage(self, module: Module, single: Callable[[int], Tree]) -> Tree:
        if (expanded := with_coins(self._structure.circuit, module)) is None:
            raise OutOfReach(
                "tests or planned work inside a `standby`, `holdup` or their like have no exact solution",
                "ask for `availability`, which can be simulated",
            )
        trees = {wire: single(each) if isinstance(each, int) else each for wire, each in expanded.leaves.items()}
        if expanded.root <= UP:
            return up_down.certain(expanded.root == UP)
        for each in find_modules(expanded.circuit, expanded.root):
            if not each.is_item:
                trees[each.wire] = self._branch(expanded.circuit, each, [trees[wire] for wire in each.inputs])
        return trees[expanded.root]
