"""`garant margin`."""

from argparse import Namespace
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any

from garant.commands import explore_output as output
from garant.core.plaintext import printable
from garant.core.unfinished import cut_short_lines, unfinished
from garant.explore.margin import Margin, Margins, Stretch, margins
from garant.explore.variables import plain_number
from garant.output.formats import print_json, ruling_json
from garant.output.terminal import print_diagnostics
from garant_dsl.diagnostics import counted

_STATES = {
    "pass": "holds",
    "fail": "fails",
    "inconclusive": "is inconclusive",
    "invalid": "has no verdict",
    "absent": "is not stated",
}


def run(options: Namespace) -> int:
    with output.open_explorer(options, [], judged=True) as explorer:
        found = margins(explorer, options.name, (options.low, options.high), options.digits)
    diagnostics = explorer.warnings + [unfinished("before the search did")] * (not found.complete)
    if options.format == "json":
        print_json(output.document(diagnostics) | _json(found))
    else:
        print_diagnostics(diagnostics)
        for line in [*(_lines(found) if found.tried else ()), *cut_short_lines(diagnostics)]:
            print(printable(line))
    return 0 if found.complete else 3


def _ends(found: Margins, stretch: Stretch) -> tuple[str, str]:
    """Rounded inwards, so that nothing is claimed of a value outside the stretch."""
    if stretch.low == stretch.high:
        return found.scale.shown(stretch.low), found.scale.shown(stretch.low)
    return found.scale.shown(stretch.low, ROUND_CEILING), found.scale.shown(stretch.high, ROUND_FLOOR)


def _span(found: Margins, stretch: Stretch) -> str:
    low, high = _ends(found, stretch)
    return f"at {low}" if low == high else f"from {low} to {high}"


def _sentence(found: Margins, margin: Margin) -> str:
    name = f"`{found.name}`"
    valid = [each for each in margin.stretches if each.verdict != "invalid"]
    if not valid:
        return "has no verdict in the range searched"
    if len(valid) == 1:
        return f"{_STATES[valid[0].verdict]} for every {name} tried {_span(found, valid[0])}: no turning point found"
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


def _lines(found: Margins) -> Iterator[str]:
    text = found.scale.shown
    for margin in found.clauses:
        yield f"{margin.summary.name} {_sentence(found, margin)}" + " (as far as the search came)" * (
            not found.complete
        )
        if margin.now != "pass":
            yield f"  it {_STATES[margin.now]} at the present {text(found.value)}"
        for each in margin.stretches:
            if each.verdict in ("inconclusive", "absent"):
                yield f"  it {_STATES[each.verdict]} {_span(found, each)}" + f": {each.note}" * bool(each.note)
    yield ""
    tried = counted(len(found.tried), "whole number" if found.scale.whole else "value")
    ends = f"from {text(found.tried[0])} to {text(found.tried[-1])}"
    yield f"`{found.name}` is now {text(found.value)}. Searched {ends}, at {tried}."
    for each in found.clauses[0].stretches if found.clauses else ():
        if each.verdict == "invalid":
            yield f"The spec is invalid {_span(found, each)}: {each.note}"


def _json(found: Margins) -> dict[str, Any]:
    def turn(below: Stretch, above: Stretch) -> dict[str, Any]:
        safe, sign = (below.high, "<=") if below.verdict == "pass" else (above.low, ">=")
        ends = {"low": plain_number(below.high), "high": plain_number(above.low)}
        return {"holds": sign, "value": plain_number(safe), **ends, "set": found.scale.text(safe)}

    def stretch(each: Stretch) -> dict[str, Any]:
        return each._asdict() | {"low": plain_number(each.low), "high": plain_number(each.high)}

    ends = [plain_number(each) for each in found.tried[:1] + found.tried[-1:]]
    return {
        "requirements": [ruling_json(each.summary) for each in found.clauses],
        "variable": {
            "name": found.name,
            "value": plain_number(found.value),
            "unit": found.scale.unit.text,
            "whole": found.scale.whole,
        },
        "searched": dict(zip(("low", "high"), ends, strict=False)) | {"count": len(found.tried)},
        "complete": found.complete,
        "margins": [
            {
                "clause": each.summary.clause,
                "name": each.summary.name,
                "summary": _sentence(found, each),
                "turns": [turn(*pair) for pair in each.turns],
                "stretches": list(map(stretch, each.stretches)),
            }
            for each in found.clauses
        ],
    }
