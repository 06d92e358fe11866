"""Finds the values of one `let` at which each requirement turns. Every end that it reports was computed."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from garant.explore.explorer import Explorer
from garant.explore.points import ClauseSummary, Point
from garant.explore.scales import Scale
from garant.explore.variables import let_named, unit_of
from garant_compiler.evaluate.values import Computed, Quantity, at_means, describe
from garant_dsl import units
from garant_dsl.diagnostics import error
from garant_dsl.parser import parse_expression
from garant_dsl.source import Source, Span

_SAMPLED_AT_ONCE = 2  # values of the grid, the nearest first


class Stretch(NamedTuple):
    """Neighbouring values with one verdict. That is `invalid` or `absent` where the spec is, or has no such clause."""

    verdict: str
    low: Fraction
    high: Fraction
    note: str


class Margin(NamedTuple):
    """The verdicts on one clause over the range searched."""

    summary: ClauseSummary
    now: str  # the verdict at the value as written
    stretches: list[Stretch]

    @property
    def turns(self) -> list[tuple[Stretch, Stretch]]:
        """The stretches on both sides of each change between holding and failing."""
        decided = [each for each in self.stretches if each.verdict in ("pass", "fail")]
        return [(a, b) for a, b in itertools.pairwise(decided) if a.verdict != b.verdict]


class Margins(NamedTuple):
    """What the search over one `let` found. `value` is as written, and `complete` is false if time ran out."""

    name: str
    scale: Scale
    value: Fraction
    tried: list[Fraction]
    clauses: list[Margin]
    complete: bool


def _number(explorer: Explorer, label: str, text: str) -> Quantity:
    """The value of an expression that must be a number known at compile time."""
    source = Source(label, text)
    span = Span(source, 0, len(source.text))
    value = at_means(explorer.compilation.value_of(parse_expression(span)))
    if not isinstance(value, Quantity):
        what = "computed from an indicator" if isinstance(value, Computed) else describe(value)
        hint = "`garant sweep` tries values of any sort"
        raise error("usage", span, f"a margin needs a given number, but `{span.brief}` is {what}", hint)
    return value


def _exact(quantity: Quantity, unit: units.Unit) -> Fraction:
    """The quantity in this unit. A float counts as the decimal that it prints as."""
    number = quantity.value / unit.scale
    return Fraction(repr(number)) if isinstance(number, float) else number


def _scale(explorer: Explorer, name: str, given: Quantity, digits: int) -> Scale:
    """The scale for a `let`. It has only whole numbers if the compiler refuses a fraction next to the given value."""
    unit, is_pure = unit_of(given), given.shape.dimension == units.PURE
    scale = Scale(unit, False, 1 / unit.scale if is_pure and 0 <= given.value <= 1 else None, digits)
    if (value := _exact(given, unit)).denominator == 1 and is_pure:
        beside = explorer.compute([{name: scale.text(value + Fraction(step, 7))} for step in (-1, 1)], 0.02)
        if any("whole number" in each.note for each in beside if each):
            return Scale(unit, True, None, digits)
    return scale


def margins(explorer: Explorer, name: str, ends: tuple[str | None, str | None], digits: int) -> Margins:
    """Tries a grid of values between the `ends`, then narrows down on each change until `digits` digits are known."""
    name = let_named(explorer.compilation, name)
    given = _number(explorer, "<let>", name)
    scale = _scale(explorer, name, given, digits)
    value = _exact(given, scale.unit)
    limits = list(scale.usual_range(value))
    for at, (option, text) in enumerate(zip(("--from", "--to"), ends, strict=True)):
        if text is not None:
            if (end := _number(explorer, option, text)).shape.dimension != given.shape.dimension:
                message = f"`{option}` is {describe(end)}, but `{name}` is {describe(given)}"
                raise error("dimension", None, message, f'write it like `{option} "{scale.shown(value)}"`')
            limits[at] = _exact(end, scale.unit)
    low, high = (Fraction(math.ceil(limits[0])), Fraction(math.floor(limits[1]))) if scale.whole else limits
    if low >= high:
        message = f"the range from {scale.shown(low)} to {scale.shown(high)} holds nothing to search"
        raise error("usage", None, message, "give a `--from` below `--to`")
    known: dict[Fraction, Point] = {}
    grid = [each for each in scale.grid(value, low, high) if each != value]
    wanted, grid, complete = [value, *grid[:_SAMPLED_AT_ONCE]], grid[_SAMPLED_AT_ONCE:], True
    while wanted and complete:
        explorer.status = f"{len(known)} values of {name} tried"
        points = explorer.compute([{name: scale.text(each)} for each in wanted], 0.4)
        known |= {each: point for each, point in zip(wanted, points, strict=True) if point}
        complete = None not in points and explorer.budget.left > 0
        gaps = _gaps({each: point for each, point in known.items() if low <= each <= high})
        middles = {middle for gap in gaps if (middle := scale.between(*gap)) is not None}
        # Samples need time, which the whole grid at once would spread too thin to decide anything.
        count = _SAMPLED_AT_ONCE if any(map(_is_sampled, known.values())) else len(grid)
        wanted, grid = list(dict.fromkeys([*sorted(middles), *grid[:count]])), grid[count:]
    tried = sorted(each for each in known if low <= each <= high)
    summaries = {each: point.by_clause() for each, point in known.items()}
    clauses = []
    for key, summary in summaries.get(value, {}).items():
        states = {x: summaries[x][key].verdict if key in summaries[x] else "absent" for x in tried if known[x].valid}
        runs = [(state, list(run)) for state, run in itertools.groupby(tried, lambda x: states.get(x, "invalid"))]  # noqa: B023
        stretches = []
        for state, run in runs:
            # The reason at one end may be only that of the range's limit, such as a time of 0.
            notes = dict.fromkeys(_note(state, known[x], summaries[x].get(key)) for x in (run[0], run[-1]))
            stretches.append(Stretch(state, run[0], run[-1], "; ".join(filter(None, notes))))
        clauses.append(Margin(summary, summary.verdict, stretches))
    return Margins(name, scale, value, tried, clauses, complete)


def _is_sampled(point: Point) -> bool:
    return any(side.certainty == "sampled" for clause in point.clauses for side in clause.sides)


def _note(state: str, point: Point, summary: ClauseSummary | None) -> str:
    return point.note if state == "invalid" else summary.reason if summary else ""


def _gaps(known: dict[Fraction, Point]) -> Iterator[tuple[Fraction, Fraction]]:
    """The intervals to search further: where a verdict changes, and around a value where a margin dips towards zero."""
    values = sorted(known)
    summaries = [known[each].by_clause() for each in values]
    for at in range(len(values) - 1):
        here, after = summaries[at], summaries[at + 1]
        shared = here.keys() & after.keys()
        if known[values[at]].valid != known[values[at + 1]].valid or any(
            (here[key].verdict, here[key].comparison_verdicts) != (after[key].verdict, after[key].comparison_verdicts)
            for key in shared
        ):
            yield values[at], values[at + 1]
        for key in shared & summaries[at - 1].keys() if at else ():
            for a, b, c in zip(summaries[at - 1][key].margins, here[key].margins, after[key].margins, strict=False):
                if a * b > 0 < b * c and abs(b) <= min(abs(a), abs(c)) and min(abs(a - b), abs(c - b)) > 1e-9 * abs(b):
                    yield from ((values[at - 1], values[at]), (values[at], values[at + 1]))
