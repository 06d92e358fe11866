"""Writes numbers that a reader compares with each other, such as those of a column, in one unit and one notation."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from garant.core.notation import Notation, common_unit
from garant.core.results import Comparison, Result, in_unit
from garant_compiler.ir.shapes import Numeric
from garant_dsl.units import Unit
from garant_runtime.numbers.estimates import Estimate

Quantity = tuple[Estimate, Numeric]


def notation_for(estimates: Sequence[Estimate], unit: Unit, notation: Notation) -> Notation:
    """The notation in which all these numbers have a power of ten or none has, if either reads well."""
    return notation.suited_to(in_unit(end, unit.scale) for each in estimates for end in (each.low, each.high))


def written_alike(
    quantities: Sequence[Quantity], notation: Notation, digits: int | None = None, unit: Unit | None = None
) -> list[str]:
    """Each quantity with its unit, which is the same for all of one shape."""
    by_shape: defaultdict[Numeric, list[Estimate]] = defaultdict(list)
    for estimate, shape in quantities:
        by_shape[shape].append(estimate)
    unit_of = {shape: unit or common_unit(estimates, shape) for shape, estimates in by_shape.items()}
    suited = {shape: notation_for(estimates, unit_of[shape], notation) for shape, estimates in by_shape.items()}
    return [suited[shape].quantity(estimate, shape, digits, unit_of[shape]) for estimate, shape in quantities]


def written_results(
    results: Sequence[Result | None], notation: Notation, missing: str, unit: Unit | None = None
) -> list[str]:
    """Results of any shape, with those that are single numbers written alike."""
    quantities = {
        at: (each.outcome, each.shape)
        for at, each in enumerate(results)
        if each and isinstance(each.outcome, Estimate) and isinstance(each.shape, Numeric)
    }
    texts = dict(zip(quantities, written_alike(list(quantities.values()), notation, unit=unit), strict=True))
    return [texts.get(at) or (notation.result(each) if each else missing) for at, each in enumerate(results)]


def written_sides(
    results: Sequence[Result | None], comparisons: Mapping[int, Comparison], notation: Notation, missing: str
) -> list[str]:
    """As `written_results`, where some rows hold a side of a comparison.

    The column takes the unit of the first limit, and those rows get the digits that show their verdicts.
    """
    shapes = {each.shape for each in results if each}
    unit = notation.unit_of_sides(comparisons[min(comparisons)]) if comparisons and len(shapes) == 1 else None
    texts = written_results(results, notation, missing, unit)
    if unit:
        notation = notation_for(
            [each.outcome for each in results if each and isinstance(each.outcome, Estimate)], unit, notation
        )
    for at, comparison in comparisons.items():
        texts[at] = notation.sides(comparison, unit)[results[at] is not comparison.left]
    return texts
