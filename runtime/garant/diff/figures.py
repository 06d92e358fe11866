"""Two answers to one question, and whether they differ."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from garant.core.notation import Notation, readable_unit
from garant.core.results import Result
from garant.diff.links import link_key
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.comparing import sign_of_difference
from garant_runtime.numbers.estimates import Estimate

Movement = Literal["up", "down", "changed", "same", "within bounds", "added", "removed", "unknown"]


def _number(result: Result) -> tuple[Estimate, shapes.Numeric]:
    assert isinstance(result.outcome, Estimate) and isinstance(result.shape, shapes.Numeric)
    return result.outcome, result.shape


@dataclass(frozen=True)
class IndicatorChange:
    """`out_of_reach` says that a missing result exists, but could not be computed."""

    expression: str
    clause: str | None
    before: Result | None
    after: Result | None
    out_of_reach: bool = False
    clause_name: str = ""  # with the round of its loop, where the label does not say

    @property
    def movement(self) -> Movement:
        if not (self.before and self.after):
            return "unknown" if self.out_of_reach else "added" if self.after else "removed"
        (was, old_shape), (now, new_shape) = _number(self.before), _number(self.after)
        undefined = [each.value != each.value for each in (was, now)]
        if old_shape.dimension != new_shape.dimension or any(undefined):
            return "same" if all(undefined) else "changed"
        if was.complement and now.complement and min(was.low, now.low) > 0.5:
            lacking = now.complement, was.complement
            was, now = lacking  # near 1, a probability is measured by what it lacks
        if sign_of_difference(now.low, was.high) > 0:
            return "up"
        if sign_of_difference(now.high, was.low) < 0:
            return "down"
        return "same" if was.low == was.high and now.low == now.high else "within bounds"

    @property
    def relative(self) -> float | None:
        """The change as a share of the old value, where both are exact."""
        if not (self.before and self.after and self.movement in ("up", "down")):
            return None
        was, now = _number(self.before)[0], _number(self.after)[0]
        if not all(each.low == each.high and abs(each.value) < 1e300 for each in (was, now)) or not was.value:
            return None
        share = (now.value - was.value) / abs(was.value)
        return share if math.isfinite(share) else None

    def note(self) -> str:
        share = self.relative
        if share is None or not self.before:
            return self.movement
        was, shape = _number(self.before)
        if shape.flavour == "probability" and was.value >= 0.5:
            return self.movement  # a share of 99.99 % makes any change look small
        if share >= 9 and was.value > 0:
            return f"{Notation().number(1 + share, 3)} times"
        return f"{'+' * (share > 0)}{Notation().number(100 * share, 3)} %"

    def shown(self) -> tuple[str | None, str | None]:
        """Both in one unit, with enough digits to tell them apart."""
        if not (self.before and self.after and self.movement in ("up", "down")):
            before, after = (Notation().result(each) if each else None for each in (self.before, self.after))
            return before, after
        numbers = _number(self.before), _number(self.after)
        sizes = [abs(estimate.value) for estimate, _ in numbers if 0 < abs(estimate.value) < math.inf]
        unit = readable_unit(max(sizes, default=0), numbers[1][1])
        for digits in range(4, 18):
            before, after = (Notation().quantity(*each, digits, unit) for each in numbers)
            if before != after:
                break
        return before, after


class SinglePoints(NamedTuple):
    subject: str
    added: list[str]
    removed: list[str]


def item_keys(model: ir.Model) -> dict[str, str]:
    """The paths of the items on links, made the same for `A -- B` and `B -- A`."""
    keys = {}
    for topology in model.topologies:
        for link in topology.links:
            prefix = f"{topology.name}/{link.name}/"
            for item in model.items(link.own).values():
                if item.path.startswith(prefix):
                    keys[item.path] = f"{topology.name}/{link_key(topology, link)}/{item.path.removeprefix(prefix)}"
    return keys
