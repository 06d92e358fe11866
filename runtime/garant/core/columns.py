"""Writes numbers that a reader compares with each other, such as those of a column, in one unit and one notation."""

from collections import defaultdict
from collections.abc import Sequence

from garant.core.notation import Notation, is_nearly_certain, readable_unit
from garant.core.results import Result, in_unit
from garant_compiler.ir.shapes import Numeric
from garant_dsl import units
from garant_dsl.units import Unit
from garant_runtime.numbers.estimates import Estimate

Quantity = tuple[Estimate, Numeric]


def common_unit(estimates: Sequence[Estimate], shape: Numeric) -> Unit:
    """The unit that suits the middle one of these numbers. Probabilities are in percent if all are above a half."""
    if shape.flavour == "probability" and any(map(is_nearly_certain, estimates)):
        return units.ONE  # it is written as `1 - 1e-14`, which is no percentage
    sizes = sorted(abs(each.value) for each in estimates if 0 < abs(each.value) < 1e300) or [0]
    return readable_unit(sizes[0 if shape.flavour == "probability" else (len(sizes) - 1) // 2], shape)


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


def written_results(results: Sequence[Result | None], notation: Notation, missing: str) -> list[str]:
    """Results of any shape, with those that are single numbers written alike."""
    quantities = {
        at: (each.outcome, each.shape)
        for at, each in enumerate(results)
        if each and isinstance(each.outcome, Estimate) and isinstance(each.shape, Numeric)
    }
    texts = dict(zip(quantities, written_alike(list(quantities.values()), notation), strict=True))
    return [texts.get(at) or (notation.result(each) if each else missing) for at, each in enumerate(results)]
