"""Works a shape out from its items upwards, under one set of conditions."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from garant.report.collect.questions import Questions
from garant.report.collect.structures import combining
from garant.report.collect.structures.combining import Members
from garant.report.collect.structures.items import LAMBDA, PER_HOUR, ItemEquations
from garant.report.collect.structures.shapes import Shape, Shapes
from garant.report.collect.structures.terms import (
    NoFormula,
    chance,
    datum,
    equation,
    minus,
    power,
    product,
    rounded,
    total,
)
from garant.report.data.answers import Refused
from garant.report.data.structures import Block, Equation, Number, Term
from garant_runtime.numbers.estimates import Estimate, smaller_side

_MOST_MEMBERS, _MOST_SOLVED, _MOST_CASES = 24, 8, 30
_SYMBOLS = {"steady": "U", "frequency": "U", "failed": "Q", "at": "V", "rate": LAMBDA}


class Conditions(NamedTuple):
    """The steady state, without or with frequencies; a failure by a time; being down at it; or a series' rate."""

    what: Literal["steady", "frequency", "failed", "at", "rate"]
    time: float | None = None


class Solved(NamedTuple):
    shape: Shape
    block: Block  # with all its equations, and no names
    down: Number  # or its failure rate, if that is what the conditions ask for
    frequency: Term
    inputs: tuple["Solved", ...] = ()


def is_exact(number: Estimate) -> bool:
    basis = smaller_side(number)
    return basis.low == basis.high or basis.high - basis.low <= 1e-10 * abs(basis.value)


def exact_number(ask: Questions, indicator: str, gate: int) -> Estimate | None:
    answer = ask.answer(f"system.{indicator}", gate)
    found = None if isinstance(answer, Refused) else answer.outcome
    return found if isinstance(found, Estimate) and is_exact(found) else None


def chance_of(symbol: str, block: int | None, found: Estimate) -> Number:
    return chance(symbol, block, found.value, found.complement.value if found.complement else 1 - found.value)


class Solver:
    """For one subject. It raises NoFormula, or ArithmeticError where a formula has no value."""

    def __init__(self, ask: Questions, shapes: Shapes, stated: dict[str, set[str]], conditions: Conditions) -> None:
        self._ask, self._shapes, self._stated = ask, shapes, stated
        self._what, self._symbol = conditions.what, _SYMBOLS[conditions.what]
        self.time = datum("t", None, conditions.time or 0, "h")
        self._known: dict[Shape, Solved] = {}
        self._solved_parts = 0

    def solve(self, shape: Shape) -> Solved:
        if shape not in self._known:
            self._known[shape] = self._solved(shape)
        return self._known[shape]

    def _solved(self, shape: Shape) -> Solved:
        if shape.kind:
            return self._item(shape, ItemEquations(shape.kind, shape.key, self._stated.get(shape.kind.name, ())))
        if shape.sort == "solved":
            return self._by_the_session(shape)
        if shape.sort == "vote" and not combining.has_few_states([count for _, count in shape.members], shape.need):
            return self._long_vote(shape)
        inputs = [(self.solve(each), count) for each, count in shape.members]
        if len(inputs) > _MOST_MEMBERS:
            inputs = self._with_rest(shape, inputs)
        return self._structure(shape, Block(shape.key, shape.sort, (), need=shape.need, size=shape.size), inputs)

    def _item(self, shape: Shape, item: ItemEquations) -> Solved:
        assert shape.kind
        if self._what in ("steady", "frequency"):
            down = item.unavailability()
        else:
            at_time = item.failed_by if self._what == "failed" else item.down_at
            down = item.rate() if self._what == "rate" else at_time(self.time)
        frequency: Term = item.frequency() if self._what == "frequency" else 0
        return Solved(
            shape, Block(shape.key, shape.sort, tuple(item.equations), kind=shape.kind.label), down, frequency
        )

    def _by_the_session(self, shape: Shape) -> Solved:
        """A part with no formula of its own is still independent of the others, so its figures can be put in."""
        assert shape.reason
        self._solved_parts += 1
        if self._symbol != "U" or self._solved_parts > _MOST_SOLVED:
            raise NoFormula(shape.reason)
        names = ["unavailability", *["failure_frequency"] * (self._what == "frequency")]
        found = [each for name in names if (each := exact_number(self._ask, name, shape.gate))]
        if len(found) < len(names):
            raise NoFormula(shape.reason)
        numbers = [chance_of("U", shape.key, found[0]), *(datum("f", shape.key, f.value, PER_HOUR) for f in found[1:])]
        block = Block(shape.key, "solved", tuple(map(Equation, numbers)), reason=shape.reason, methods=found[0].methods)
        return Solved(shape, block, numbers[0], numbers[1] if numbers[1:] else 0)

    def _long_vote(self, shape: Shape) -> Solved:
        """Two smaller votes: with the first member up, and with it down."""
        if len(shape.members) == 1 or shape.size * min(shape.need, shape.size - shape.need + 1) > _MOST_CASES:
            raise NoFormula("long")
        (first, count), *others = shape.members
        cases = (self._shapes.vote(need, [(first, count - 1), *others]) for need in (shape.need - 1, shape.need))
        block = Block(shape.key, "vote", (), need=shape.need, size=shape.size, pivot=first.key)
        return self._structure(shape, block, [(self.solve(each), 1) for each in (first, *cases)])

    def _with_rest(self, shape: Shape, inputs: list[tuple[Solved, int]]) -> list[tuple[Solved, int]]:
        """The members that are down most, and then all the others as one, with its figures but no steps."""
        inputs = sorted(inputs, key=lambda each: -each[0].down.exact * each[1])
        kept, others = inputs[: _MOST_MEMBERS - 4], inputs[_MOST_MEMBERS - 4 :]
        size = sum(count for _, count in others)
        rest = self._shapes.vote(size if shape.sort == "series" else 1, [(each.shape, n) for each, n in others])
        found = self._structure(rest, Block(rest.key, shape.sort, ()), others)
        numbers = [each.result for each in found.block.equations]
        numbers = [each._replace(shown=rounded(each.exact, is_chance=not each.unit)) for each in numbers]
        block = Block(rest.key, "rest", tuple(map(Equation, numbers)), size=size)
        return [*kept, (Solved(rest, block, numbers[0], numbers[1] if numbers[1:] else 0), 1)]

    def _structure(self, shape: Shape, block: Block, inputs: Sequence[tuple[Solved, int]]) -> Solved:
        groups = [Members(each.down, each.frequency, count) for each, count in inputs]
        block = block._replace(pivot=inputs[0][0].shape.key) if block.sort == "pivot" else block
        factor = datum("c", shape.key, shape.factor)
        is_rate = self._what == "rate"
        term = self._down(shape, block, groups, factor)
        down = equation(self._symbol, shape.key, term, PER_HOUR * is_rate, is_chance=not is_rate)
        equations = [Equation(factor), down] if block.sort == "overhead" else [down]
        if self._what == "frequency":
            equations.append(equation("f", shape.key, _frequency(block, groups, factor, down.result), PER_HOUR))
        frequency: Term = equations[-1].result if self._what == "frequency" else 0
        block = block._replace(equations=tuple(equations))
        return Solved(shape, block, down.result, frequency, tuple(each for each, _ in inputs))

    def _down(self, shape: Shape, block: Block, groups: list[Members], factor: Number) -> Term:
        if self._what == "rate":
            return total(product(each.copies, each.down) for each in groups)
        if block.pivot is not None:
            return combining.pivot_down(*groups)
        if block.sort == "overhead":
            if self._symbol == "U":
                return combining.overhead_down(groups[0], factor)
            if self._what == "at" or not shape.members[0][0].is_plain_series:
                raise NoFormula("law")
            return minus(1, power(minus(1, groups[0].down), factor))
        if block.sort == "vote":
            return combining.vote_down(groups, block.need)
        return combining.series_down(groups) if block.sort == "series" else combining.parallel_down(groups)


def _frequency(block: Block, groups: list[Members], factor: Number, down: Number) -> Term:
    if block.pivot is not None:
        return combining.pivot_frequency(*groups)
    if block.sort == "overhead":
        return combining.overhead_frequency(groups[0], factor)
    if block.sort == "vote":
        return combining.vote_frequency(groups, block.need)
    return (combining.series_frequency if block.sort == "series" else combining.parallel_frequency)(groups, down)
