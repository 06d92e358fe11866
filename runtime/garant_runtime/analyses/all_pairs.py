"""The availability of every pair of a topology's nodes, from one diagram where that can be done."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cached_property
from itertools import chain, combinations, combinations_with_replacement, product

import numpy as np

from garant_compiler import ir
from garant_runtime.analyses.steady_state import InSteadyState, SteadyState
from garant_runtime.circuit.laws import require_steady_state
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import UP, Leaf, Vote
from garant_runtime.diagrams.all_pairs import ElementChances, pair_chances
from garant_runtime.diagrams.schedule import Skeleton
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach, shared_overhead
from garant_runtime.numbers.up_down import UpDown, certain
from garant_runtime.planner import Planner
from garant_runtime.solvers.calendar.trees import Tree
from garant_runtime.solvers.calendar.work import too_many_events
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.timed.solvers import separate_shares

_MOST_SHARED_BY_ONE = 10
_PAIRS_FOR_A_PASS, _FEW_PASSES = 2, 32  # one pass for all pairs takes about as long as so many single pairs

_Pass = Callable[[list[ElementChances], dict[int, Floats]], Floats]


class DependentElements(OutOfReach):
    """No single pass serves all pairs of the topology."""


class PairDiagram:
    """Prepares a topology for the all-pairs pass: its skeleton, and its elements' chances given what they share.

    Elements are the nodes and then the links.
    """

    def __init__(self, engine: Engine, index: int, held: ir.Held = ir.NOTHING_HELD) -> None:
        self._engine, self._conditions = engine, InSteadyState(engine, with_frequency=False)
        self.topology = topology = engine.structure.model.topologies[index]
        self.wires = list(map(engine.structure.lowering.holding(held).wire, topology.element_gates))
        self._chances: dict[int, ElementChances] = {}
        members = tuple(wire for wire in self.wires if wire > UP)
        # One made-up gate over all elements shows which modules they share.
        whole = engine.circuit.add(Vote(-1, members), members)
        self._items = engine.structure.items(whole) if members else {}
        for item in self._items.values():
            require_steady_state(item.kind)
        self._variables: dict[int, UpDown[float]] = {}
        if members and engine.structure.modules(whole)[-1].has_group:
            self._separate(engine.structure.modules(whole)[-1])
            members = tuple(wire for wire in self.wires if wire > UP)
            whole = engine.circuit.add(Vote(-1, members), members)
        if members and engine.structure.modules(whole)[-1].shares_overhead:
            raise shared_overhead()
        self._by_date = bool(members) and engine.structure.joins_calendars(engine.structure.modules(whole)[-1])
        inputs = set(engine.structure.modules(whole)[-1].inputs) if members else set()
        reads = [sorted(inputs.intersection(engine.circuit.below(wire))) for wire in self.wires]
        uses = Counter(module for modules in reads for module in modules)
        self.shared = {module: self._down_and_up(module, {}) for module, count in uses.items() if count > 1}
        self._depends = [tuple(module for module in modules if module in self.shared) for modules in reads]

    def _separate(self, whole: Module) -> None:
        """Writes the elements over independent variables, as where their batteries share a mains feed."""
        planner = Planner(self._engine, self._conditions)
        if not (separation := separate_shares(planner, whole)):
            raise DependentElements(
                "a group with `standby` or `crews` shares an item with another link or node", "ask about single pairs"
            )
        self.wires = [separation.copies[wire] for wire in self.wires]
        self._variables = separation.figures(planner.solve_exactly)

    def _down_and_up(self, wire: int, held: dict[int, bool]) -> Floats:
        planner = Planner(self._engine, self._conditions, held)
        if self._variables:
            planner = planner.over(self._variables | {each: certain(is_up) for each, is_up in held.items()})
        up, down, _ = planner.solve_exactly(wire)
        return np.array([down, up])

    def chances(self, element: int) -> ElementChances:
        """An element's chances of being down and up, for each state of the shared items that it depends on."""
        if element not in self._chances:
            self._chances[element] = self._solve_element(element)
        return self._chances[element]

    def _cases(self, element: int) -> list[dict[int, bool]]:
        """The states of the shared items that an element depends on."""
        shared = self._depends[element]
        if len(shared) > _MOST_SHARED_BY_ONE:
            raise OutOfReach("one link or node depends on too many shared items", "ask about single pairs")
        return [dict(zip(shared, states, strict=True)) for states in product((False, True), repeat=len(shared))]

    def _as_chances(self, element: int, table: Floats) -> ElementChances:
        return ElementChances(shared := self._depends[element], table.reshape((2,) * (len(shared) + 1)))

    def _solve_element(self, element: int) -> ElementChances:
        table = [self._down_and_up(self.wires[element], case) for case in self._cases(element)]
        return self._as_chances(element, np.array(table))

    def signature(self, element: int) -> tuple[object, ...]:
        """Elements with one signature are interchangeable."""
        shared, structure, wire = self._depends[element], self._engine.structure, self.wires[element]
        if self._by_date and structure.follows_calendar(wire):  # equal means are not enough: the dates must agree
            is_own_item = not shared and isinstance(structure.circuit.parts[wire], Leaf)
            return (self._engine.calendars.timing(wire),) if is_own_item else (element,)
        return (shared, self.chances(element).table.tobytes()) if len(shared) <= _MOST_SHARED_BY_ONE else (element,)

    def matrices(self, nodes: list[int], terminals: Collection[int] = ()) -> Floats:
        """Two matrices over these nodes, from `pair_chances` on the part of the topology that they make."""
        count, number = len(self.topology.nodes), {node: at for at, node in enumerate(nodes)}
        links = [at for at, link in enumerate(self.topology.links) if all(end in number for end in link.ends)]
        elements = nodes + [count + link for link in links]
        fails = tuple(self.wires[element] != UP for element in elements)
        ends = tuple((number[a], number[b]) for a, b in (self.topology.links[link].ends for link in links))
        skeleton = Skeleton(fails[: len(nodes)], tuple(node in terminals for node in nodes), ends, fails[len(nodes) :])
        order = self._engine.diagrams.cache.order(
            len(nodes), {(min(e), max(e)) for e in ends}, any(skeleton.failing), patience=10
        )

        def one_pass(chances: list[ElementChances], shared: dict[int, Floats]) -> Floats:
            budget = self._engine.budget
            return pair_chances(skeleton, order.vertices.tolist(), chances, shared, bool(terminals), budget)

        if self._by_date and elements:
            return self._over_the_calendar(len(nodes), elements, one_pass)
        return one_pass([self.chances(element) for element in elements], self.shared)

    def _tree(self, wire: int, held: dict[int, bool]) -> Tree:
        return self._engine.calendars.tree(wire, Planner(self._engine, self._conditions, held).solve_exactly, held)

    def _over_the_calendar(self, count: int, elements: list[int], one_pass: _Pass) -> Floats:
        """The mean of one pass for each date. Raises OutOfReach if it is quicker to take the pairs one by one."""
        cases = [[self._tree(self.wires[each], case) for case in self._cases(each)] for each in elements]
        trees = [*chain(*cases), *(self._tree(module, {}) for module in self.shared)]
        ends, known = np.cumsum(list(map(len, cases))), dict[bytes, Floats]()

        def at_dates(up: Floats, down: Floats) -> Floats:
            dates = np.stack((down.T, up.T), axis=-1)
            fresh = {key: date for date in dates if (key := date.tobytes()) not in known}
            if len(known) + len(fresh) > max(count**2 / (2 * _PAIRS_FOR_A_PASS), _FEW_PASSES):
                raise too_many_events()
            self._engine.budget.check_memory(100 * count**2 * (len(known) + len(dates)))
            for key, date in fresh.items():
                *tables, shared = np.split(date, ends)
                chances = list(map(self._as_chances, elements, tables))
                known[key] = one_pass(chances, dict(zip(self.shared, shared, strict=True))).ravel()
            return np.transpose([known[date.tobytes()] for date in dates])

        return self._engine.calendars.average(trees, at_dates, steps=count**2).reshape(2, count, count)


class AllPairs:
    """The figures of `between` for each two nodes of a topology."""

    def __init__(self, engine: Engine, steady: SteadyState, index: int, held: ir.Held) -> None:
        self._engine, self._steady, self._index, self._held = engine, steady, index, held
        self._lowering = engine.structure.lowering.holding(held)
        self._topology = engine.structure.model.topologies[index]

    @cached_property
    def method(self) -> Method:
        structure = self._engine.structure
        wires = map(self._lowering.wire, self._topology.element_gates)
        return Method.CALENDAR if any(map(structure.follows_calendar, wires)) else Method.DIAGRAM

    @cached_property
    def chances(self) -> Floats:
        """U and A of `between` for each two nodes, with zeros on the diagonals."""
        count = len(self._topology.nodes)
        self._engine.budget.check_memory(64 * count**2)
        try:
            pairwise = PairDiagram(self._engine, self._index, self._held)
        except DependentElements:
            return self._pair_by_pair(count)
        access: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for at, link in enumerate(self._topology.links):
            for end, other in (link.ends, link.ends[::-1]):
                access[end].append((other, count + at))
        # An endpoint with one neighbour could carry no transit anyway, so the diagram takes it like any node.
        covered = [at for at, node in enumerate(self._topology.nodes) if node.transit or len(dict(access[at])) < 2]
        found, solved = np.zeros((2, count, count)), set()
        with suppress(OutOfReach):
            found[:, np.array(covered)[:, None], covered] = pairwise.matrices(covered)
            solved = set(covered)
        # Endpoints with like links to the same neighbours have the same figures, so one stands for them all.
        twins: defaultdict[object, list[int]] = defaultdict(list)
        for at, node in enumerate(self._topology.nodes):
            links = frozenset((other, pairwise.signature(link)) for other, link in access[at])
            simple = not node.transit and at not in solved and len(links) == len(access[at])
            twins[(pairwise.signature(at), links) if simple else at].append(at)
        for first, second in combinations_with_replacement(twins.values(), 2) if len(solved) < count else ():
            a, b = first[0], second[-1]
            if a != b and not {a, b} <= solved:
                rows, columns = np.array(first)[:, None], np.array(second)[None, :]
                found[:, rows, columns] = found[:, columns, rows] = np.array(self._one_pair(a, b))[:, None, None]
        found[:, range(count), range(count)] = 0
        return found

    def _pair_by_pair(self, count: int) -> Floats:
        found = np.zeros((2, count, count))
        for a, b in combinations(range(count), 2):
            found[:, a, b] = found[:, b, a] = self._one_pair(a, b)
        return found

    def _one_pair(self, a: int, b: int) -> tuple[float, float]:
        self._engine.budget.check_time()
        graph = self._lowering.graph(self._index)
        wire, structure = graph.among(self._lowering.vertices(self._index, (a, b))), self._engine.structure
        if structure.shares_calendar(wire) and not structure.has_group(wire):
            self._steady.planner_for(wire).solve_exactly(wire)  # its refusal says why, and starts no simulation
        return self._steady.exactly(wire)[::-1]

    def worst(self) -> tuple[int, int]:
        """The two nodes that are least often joined. Of pairs that differ only by rounding, the first."""
        down, up = self.chances
        with np.errstate(divide="ignore", invalid="ignore"):
            odds = np.where(np.triu(np.ones(down.shape, bool), 1), down / up, -1)
        a, b = np.argwhere(odds >= odds.max() * (1 - 1e-13))[0]
        return int(a), int(b)
