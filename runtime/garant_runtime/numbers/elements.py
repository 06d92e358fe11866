"""Takes an element or a field from a list. If bounds leave open which it is, the result covers all it could be."""

from bisect import bisect_left, bisect_right
from copy import copy
from typing import Any

from garant_runtime.numbers.estimates import Estimate, derived
from garant_runtime.numbers.outcomes import Missing, OpenText, Outcome, Ranking, Selection
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.selections import open_question, undecided_rows, with_evidence_for_rows


def _any_of(outcomes: list[Any], doubt: Estimate) -> Outcome:
    """An outcome whose bounds cover all of these, which have one shape. The first gives the value."""
    first = outcomes[0]
    if gaps := [each for each in outcomes if isinstance(each, Missing)]:
        return gaps[0]
    if isinstance(first, dict):
        return {name: _any_field_of([each[name] for each in outcomes], doubt) for name in first}
    if isinstance(first, Estimate):
        if any(each.value != each.value for each in outcomes) and any(each.value == each.value for each in outcomes):
            raise undecided_rows(doubt)
        low, high = min(each.low for each in outcomes), max(each.high for each in outcomes)
        return derived(first.value, low, high, doubt, *outcomes)
    if isinstance(first, list):
        raise undecided_rows(doubt)
    if len(texts := list(dict.fromkeys(outcomes))) == 1:
        return str(first) if type(first) is not OpenText else first
    text = OpenText(" | ".join(texts[:4] + ["…"] * (len(texts) > 4)))
    text.doubt = doubt
    return text


def _any_field_of(fields: list[Any], doubt: Estimate) -> Outcome:
    try:
        return _any_of(fields, doubt)
    except Refusal as refusal:
        return Missing.of(refusal)


def _ranked_at(ranking: Ranking, place: int) -> Outcome:
    """The element at a place in a ranking. If bounds leave the order open, it covers all that could stand there."""
    keys = ranking.keys
    lows, highs = sorted(key.low for key in keys), sorted(key.high for key in keys)
    rivals = [
        at
        for at, key in enumerate(keys)
        if at != place and len(keys) - bisect_right(lows, key.high) <= place < len(keys) - bisect_left(highs, key.low)
    ]
    open_keys = [keys[at] for at in (place, *rivals) if keys[at].low < keys[at].high]
    if not (rivals and open_keys):
        return ranking[place]
    return _any_of([ranking[at] for at in (place, *rivals)], open_question(open_keys))


def _selected_at(selection: Selection, place: int, from_the_end: bool) -> Outcome:
    """The element at a place. All that can come before it, counting from that end, must be known to be there."""
    tie = selection.ties[place]
    rivals = [at for at, each in enumerate(selection.ties) if tie and each is tie and at != place]
    passed = (
        selection.doubts[min([place, *rivals]) :] if from_the_end else selection.doubts[: max([place, *rivals]) + 1]
    )
    if doubts := [doubt for doubt in passed if doubt]:
        raise undecided_rows(open_question(doubts))
    found = selection[place]
    if rivals and selection.order:
        found = _any_of([found, *(selection[at] for at in rivals)], selection.order)
    if isinstance(found, dict):
        return {name: _from_selection(field, selection) for name, field in found.items()}
    return _from_selection(found, selection)


def _from_selection(part: Outcome, selection: Selection) -> Outcome:
    return with_evidence_for_rows(part, [selection.basis]) if isinstance(part, Estimate) else part


def element_at(elements: list[Outcome], position: Estimate) -> Outcome:
    """`list[position]`. A negative position counts from the end."""
    if not -len(elements) <= position.value < len(elements):
        raise Refusal(
            "the index is past the end of a list of {count}", "elements are numbered from 0", count=len(elements)
        )
    at = int(position.value) % len(elements)
    if isinstance(elements, Selection):
        return _selected_at(elements, at, position.value < 0)
    return _ranked_at(elements, at) if isinstance(elements, Ranking) else elements[at]


def field_of(owner: Any, name: str) -> Outcome:
    """A field of a record, or that column of a whole table. Nothing is made from a field that was refused."""
    if not isinstance(owner, list):
        found: Outcome = owner[name]
        if isinstance(found, Missing):
            raise found.raised()
        return found
    column = copy(owner)  # keeps a ranking's keys, an excerpt's total and a selection's doubts
    column[:] = [row[name] for row in owner]
    for at, cell in enumerate(column):
        if isinstance(cell, Missing):
            doubt = owner.doubts[at] if isinstance(owner, Selection) else None
            raise undecided_rows(doubt) if doubt else cell.raised()
    return column
