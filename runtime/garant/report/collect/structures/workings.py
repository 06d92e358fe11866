"""Finds the way to a subject's figures: by formulas from its items, or else from what the solvers found."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from garant.report.collect.questions import Questions
from garant.report.collect.structures.figures import COMPLEMENTS, Asked, as_found, confirmed, last_term, term_by_rate
from garant.report.collect.structures.items import PER_HOUR
from garant.report.collect.structures.logic import Logic, names_by_gate
from garant.report.collect.structures.outages import sum_of_reasons
from garant.report.collect.structures.ranges import bounds_of
from garant.report.collect.structures.shapes import Names, Shape, Shapes
from garant.report.collect.structures.solving import Conditions, Solved, Solver, chance_of, exact_number, is_exact
from garant.report.collect.structures.terms import NoFormula, datum, over, product, total
from garant.report.data.structures import Block, Figure, Number, Reason, Term, Working
from garant_compiler import ir
from garant_runtime.numbers.estimates import Estimate

_MOST_BLOCKS, _MOST_STAGES, _MOST_SPLITS = 160, 16, 4


class Workings:
    """It keeps note of the equations that it has given, and gives none twice."""

    def __init__(self, ask: Questions) -> None:
        self._ask, model = ask, ask.model
        self.names = names_by_gate(model, ask.scope.topologies)
        self._logic = {is_steady: Logic(model, self.names, is_steady) for is_steady in (False, True)}
        self._shapes = Shapes(model)
        self._stated = {each.declared: {name for name, _ in each.properties} for each in model.subjects}
        self._given: set[tuple[int, str, float | None]] = set()
        self._splits_left = _MOST_SPLITS
        self.block_count = 0

    def of(self, gate: int, asked: Sequence[Asked]) -> Iterator[Working]:
        """One working for the steady state, and one for each other set of conditions."""
        steady = [each for each in asked if each.conditions.what in ("steady", "frequency")]
        wants_frequency = any(each.conditions.what == "frequency" for each in steady)
        groups = [(Conditions("frequency" if wants_frequency else "steady"), steady)] if steady else []
        groups += [(each.conditions, [each]) for each in asked if each not in steady]
        for conditions, figures in groups:
            try:
                yield self._by_formulas(gate, conditions, figures)
            except NoFormula as fault:
                yield self._by_solvers(gate, conditions, figures, fault.reason)
            except RecursionError:  # each shared part that is taken out nests a call
                yield self._by_solvers(gate, conditions, figures, "long")
            except ArithmeticError:
                yield self._by_solvers(gate, conditions, figures, "unconfirmed")

    def _solver(self, conditions: Conditions) -> Solver:
        return Solver(self._ask, self._shapes, self._stated, conditions)

    def _by_formulas(self, gate: int, conditions: Conditions, asked: list[Asked]) -> Working:
        root = self._logic[conditions.what in ("steady", "frequency")].of(gate)
        if root.sort in ("solved", "certain"):
            raise NoFormula(root.reason or "certain")
        shape, names = self._shapes.of(root)
        if conditions.what in ("failed", "rate") and not shape.is_plain_series:
            is_repaired = any(item.kind.law.is_repaired for item in self._ask.model.items(gate).values())
            if is_repaired and asked[0].has_repair:
                raise NoFormula("repair")
        if not all(is_exact(each.value) for each in asked):
            raise NoFormula(_first_reason(shape) or "unconfirmed")
        solver = self._solver(conditions)
        if conditions.what == "rate":
            tops, term = self._by_rate(shape, asked[0], solver)
            figures = [confirmed(asked[0], term)]
        else:
            tops = [top := solver.solve(shape)]
            figures = [confirmed(each, last_term(each, top.down, top.frequency)) for each in asked]
        blocks, earlier = self._new_blocks(tops, names, conditions.time)
        return Working(tuple(figures), blocks, earlier, conditions.time)

    def _by_rate(self, shape: Shape, asked: Asked, solver: Solver) -> tuple[list[Solved], Term]:
        """A series fails at the sum of its rates. Of equal members, the mean time to each next failure is known."""
        if shape.is_plain_series:
            tops = [solver.solve(shape)]
            tops += [self._solver(Conditions("steady")).solve(shape)] if asked.indicator == "readiness" else []
            return tops, term_by_rate(asked, tops[0].down, tops[-1].down, solver.time)
        (member, size), *others = shape.members
        is_equal = shape.sort in ("parallel", "vote") and not others and member.is_plain_series
        if asked.indicator != "mttf" or not is_equal or size - shape.need >= _MOST_STAGES:
            raise NoFormula("curve")
        top = solver.solve(member)
        return [top], total(over(1, product(up, top.down)) for up in range(size, shape.need - 1, -1))

    def _new_blocks(
        self, tops: list[Solved], names: Names, time: float | None
    ) -> tuple[tuple[Block, ...], tuple[Block, ...]]:
        """The blocks with equations that are not yet given, items first, and the given ones that they read."""
        blocks: list[Block] = []
        earlier: dict[int, Block] = {}
        given = set(self._given)

        def key(number: Number) -> tuple[int, str, float | None]:
            return number.block or 0, number.symbol, time if number.symbol in ("Q", "V") else None

        def visit(solved: Solved) -> None:
            block = solved.block._replace(names=tuple(names.get(solved.shape, ())))
            if fresh := tuple(each for each in block.equations if key(each.result) not in given):
                given.update(key(each.result) for each in fresh)
                for each in solved.inputs:
                    visit(each)
                blocks.append(block._replace(equations=fresh))
            else:
                earlier[block.key] = block._replace(equations=())

        for top in tops:
            visit(top)
        if len(blocks) > _MOST_BLOCKS:
            raise NoFormula("long")
        self._given, self.block_count = given, self.block_count + len(blocks)
        new = {each.key for each in blocks}
        blocks.sort(key=lambda each: not each.kind)
        return tuple(blocks), tuple(each for each in earlier.values() if each.key not in new)

    def _by_solvers(self, gate: int, conditions: Conditions, asked: list[Asked], reason: Reason) -> Working:
        methods = frozenset().union(*(each.value.methods for each in asked))
        if conditions.what == "rate":
            levels = tuple(datum("p", None, float(each.arguments["p"])) for each in asked if "p" in each.arguments)
            return Working(tuple(map(as_found, asked)), (), (), conditions.time, reason, methods, levels)
        symbol = {"failed": "Q", "at": "V"}.get(conditions.what, "U")
        are_exact = all(is_exact(each.value) for each in asked)
        down = next(filter(None, map(_chance_of_being_down, asked)), None)
        down = down or (exact_number(self._ask, "unavailability", gate) if are_exact else None)
        wants_frequency = are_exact and conditions.what == "frequency"
        frequency = exact_number(self._ask, "failure_frequency", gate) if wants_frequency else None
        unknown = Number("", None, Decimal("NaN"), Decimal("NaN"))
        u = unknown._replace(
            symbol=symbol, bounds=bounds_of(down, max(each.digits for each in asked)) if down else None
        )
        u = chance_of(symbol, None, down) if down and is_exact(down) else u
        f = datum("f", None, frequency.value, PER_HOUR) if frequency else unknown._replace(symbol="f")

        def figure(one: Asked) -> Figure:
            if one.indicator in ("unavailability", "unreliability", "unavailability_at"):
                return as_found(one)
            with suppress(NoFormula, ArithmeticError):
                return confirmed(one, last_term(one, u, f))
            return as_found(one, last_term(one, u, f))

        figures = tuple(map(figure, asked))
        found = [each for each in (u, f) if each.bounds or not each.exact.is_nan()]
        found = found if any(each.equation.term for each in figures) else []
        split = None
        if down and symbol == "U" and self._splits_left and isinstance(self._ask.model.gate(gate), ir.Carried):
            self._splits_left -= 1
            split = sum_of_reasons(self._ask, gate, down, u)
        return Working(figures, (), (), conditions.time, reason, methods, tuple(found), split)


def _chance_of_being_down(asked: Asked) -> Estimate | None:
    value = asked.value
    if asked.indicator not in COMPLEMENTS:
        return None if asked.conditions.what == "frequency" else value
    return value.complement and replace(value.complement, complement=replace(value, complement=None))


def _first_reason(root: Shape) -> Reason | None:
    shapes, seen = [root], {root}
    for shape in shapes:
        shapes += (fresh := [each for each, _ in shape.members if each not in seen])
        seen.update(fresh)
    return next((each.reason for each in shapes if each.reason), None)
