"""What `margin` found, as text."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR

from garant.explore.margin import Margin, Margins, Stretch
from garant_dsl.diagnostics import counted

_STATES = {
    "pass": "holds",
    "fail": "fails",
    "inconclusive": "is inconclusive",
    "invalid": "has no verdict",
    "absent": "is not stated",
}


def _ends(found: Margins, stretch: Stretch) -> tuple[str, str]:
    """Writes the ends of a stretch, rounded inwards so that nothing is claimed of a value outside it."""
    if stretch.low == stretch.high:
        return found.scale.shown(stretch.low), found.scale.shown(stretch.low)
    return found.scale.shown(stretch.low, ROUND_CEILING), found.scale.shown(stretch.high, ROUND_FLOOR)


def _extent(found: Margins, stretch: Stretch) -> str:
    low, high = _ends(found, stretch)
    return f"at {low}" if low == high else f"from {low} to {high}"


def margin_sentence(found: Margins, margin: Margin) -> str:
    """Says for which values a clause holds, in words that follow the clause's name."""
    name = f"`{found.name}`"
    valid = [each for each in margin.stretches if each.verdict != "invalid"]
    if not valid:
        return "has no verdict in the range searched"
    if len(valid) == 1 and valid[0].low == valid[0].high:
        return f"{_STATES[valid[0].verdict]} {_extent(found, valid[0])}, the only valid {name} tried"
    if len(valid) == 1:
        return f"{_STATES[valid[0].verdict]} for every {name} tried {_extent(found, valid[0])}: no turning point found"
    holding = [each for each in valid if each.verdict == "pass"]
    if not holding:
        return f"holds for no {name} tried"
    parts = []
    for each in holding:
        low, high = _ends(found, each)
        if each.low == each.high:
            parts.append(f"{name} {'=' if low == found.scale.text(each.low) else '≈'} {low}")
        elif each is valid[0] or each is valid[-1]:
            parts.append(f"{name} ≤ {high}" if each is valid[0] else f"{name} ≥ {low}")
        else:
            parts.append(f"{low} ≤ {name} ≤ {high}")
    count = len(margin.turns)
    return "holds while " + " or ".join(parts) + f" (it turns more than once: {count} times)" * (count > 1)


def margin_lines(found: Margins) -> Iterator[str]:
    """Writes where each clause holds, and then what was searched."""
    text = found.scale.shown
    caveat = "" if found.complete else " (as far as the search came)"
    for margin in found.clauses:
        yield f"{margin.summary.name} {margin_sentence(found, margin)}{caveat}"
        if margin.now != "pass":
            yield f"  it {_STATES[margin.now]} at the present {text(found.value)}"
        for each in margin.stretches:
            if each.verdict in ("inconclusive", "absent"):
                yield f"  it {_STATES[each.verdict]} {_extent(found, each)}" + f": {each.note}" * bool(each.note)
    yield ""
    tried = counted(len(found.tried), "whole number" if found.scale.whole else "value")
    ends = f"from {text(found.tried[0])} to {text(found.tried[-1])}"
    yield f"`{found.name}` is now {text(found.value)}. Searched {ends}, at {tried}."
    for each in found.clauses[0].stretches if found.clauses else ():
        if each.verdict == "invalid":
            yield f"The spec is invalid {_extent(found, each)}: {each.note}"
