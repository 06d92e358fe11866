"""The arithmetic of an item's row of importance measures, with bounds."""

import math
from dataclasses import replace

from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.numbers import arithmetic, estimates
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import Refusal

Row = dict[str, Estimate]
UNDEFINED = exact(math.nan, Method.CLOSED_FORM)


def ratio(above: Estimate, below: Estimate) -> Estimate:
    """A quotient, which is undefined and not refused if it has no value."""
    try:
        return arithmetic.divide(above, below) if above.value == above.value else UNDEFINED
    except Refusal:
        return UNDEFINED


def difference(a: Estimate, b: Estimate) -> Estimate:
    """a − b. It gets bounds if the subtraction has cancelled most of the digits."""
    found, doubt = arithmetic.subtract(a, b), 1e-14 * min(a.high, b.high)
    if found.certainty != "exact" or doubt <= 1e-9 * abs(found.value):
        return found
    return replace(found, low=found.value - doubt, high=found.value + doubt, certainty="bounded")


def confined(number: Estimate, least: float, most: float) -> Estimate:
    """Narrows a measure's bounds to the range that its definition allows."""
    is_outside = number.high < least or number.low > most  # a sampled interval may miss, and is then left as it is
    if number.certainty == "exact" or (number.certainty == "sampled" and is_outside):
        return number
    low, high = estimates.in_order(max(number.low, least), min(number.high, most))
    return replace(number, value=min(max(number.value, low), high), low=low, high=high, complement=None)


def measures(own: Estimate, system: Estimate, held: tuple[Estimate, Estimate], birnbaum: Estimate) -> Row:
    """An item's row. `held` is the system's U with the item down, and with it up."""
    return {
        "unavailability": own,
        "birnbaum": birnbaum,
        "criticality": ratio(arithmetic.multiply(birnbaum, own), system),
        "raw": ratio(held[DOWN], system),
        "rrw": ratio(system, held[UP]),
    }


def within_definitions(row: Row, monotone: bool) -> Row:
    """Narrows a row's bounds: criticality is at most 1, and if no failure mends the system, no failure helps it."""
    least = 0.0 if monotone else -math.inf
    limits = {"birnbaum": (least, 1.0), "criticality": (least, 1.0), "raw": (least + 1, math.inf)}
    limits["rrw"] = limits["raw"]
    return row | {name: confined(row[name], *ends) for name, ends in limits.items()}
