"""The causes of a failed clause as text."""

from collections.abc import Sequence
from itertools import groupby

from garant.core.cause_words import english_plural, is_small, kinds_of, sort_of, subject_of
from garant.core.notation import Notation
from garant.core.results import Clause
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import exact
from garant_runtime.session import Cause, CauseGroup, Place

_CUT_SHORT = "  not all causes were weighed within the budget (allow more with `--budget`)"
_BRIEF_OUTAGES = "  for the MTTR, only outages longer than the mean are listed; faster repair of the others helps too"
_MOST_NODES, _MOST_KINDS = 6, 4
_ALL = 0.999999  # a smaller share is not rounded up to 100 %
_MECHANISMS = {
    "planned work": "planned work",
    "switchover": "switchover time",
    "failed switch": "failed switchovers",
    "uncovered failure": "uncovered failures",
    "spares": "waiting for spares",
    "crews": "waiting for a crew",
}


def cause_lines(clause: Clause) -> list[str]:
    lines, explanation = [], clause.explanation
    for subject, groups in groupby(explanation.groups, lambda group: subject_of(explanation, group)):
        lines += [f"  for {subject}:"] * bool(subject)
        lines += ("  " * (1 + bool(subject)) + _line(group) for group in groups)
    return lines + [_BRIEF_OUTAGES] * explanation.omits_brief_outages + [_CUT_SHORT] * clause.causes_cut_short


def _line(group: CauseGroup) -> str:
    total, what = group.total, _what(group)
    if not total.is_weighed:
        return f"share unknown: {what}"
    if len(group.ways) < 2:
        inside = f"; most of that is {_what(group.largest)}, {_percent(group.largest.total)}" if group.largest else ""
        return f"{_percent(total)} of the {total.of}: {what}{inside}"
    notes = [_percent(total)] * (total.is_nearly_all and total.share < _ALL)
    notes += [f"{_percent(group.each)} each"] if group.each else []
    notes += [f"the largest is {_what(group.largest)}, {_percent(group.largest.total)}"] if group.largest else []
    share = "nearly all" if total.is_nearly_all else _percent(total)
    return f"{what}, together {share} of the {total.of}" + f" ({'; '.join(notes)})" * bool(notes)


def _percent(cause: Cause) -> str:
    if cause.shows_bounds:
        return Notation().percent_range(cause.low, cause.high)
    if cause.approximate:
        return f"about {float(f'{100 * cause.share:.2g}'):g} %"
    return f"{min(100 * cause.share, 99.9) if cause.share < _ALL else 100:.3g} %"


def _first(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def _what(group: CauseGroup) -> str:
    total = group.total
    if total.through:
        return _MECHANISMS[total.through] + f" in {', '.join(total.items)}" * bool(total.items)
    what = _by_name(group) if is_small(group) else _by_count(group)
    for time, nodes in total.holdups:
        places = f" at {_first(nodes, _MOST_NODES)}" * bool(nodes)
        what += f" (outlasting a hold-up of {Notation().quantity(exact(time), shapes.TIME)}{places})"
    return what


def _place(place: Place) -> str:
    is_owner = place.sort not in ("item", "group")
    kinds = f"of {place.strikes}" if place.strikes else _first(place.kinds, _MOST_KINDS) * is_owner
    notes = "; ".join(filter(None, [" -- ".join(place.ends), kinds]))
    return f"{place.sort} " * is_owner + place.name + f" ({notes})" * bool(notes)


def _by_name(group: CauseGroup) -> str:
    if len(group.ways) == 2 and group.size == 1:
        return f"either {' or '.join(map(_place, group.places))}"
    if len(group.ways) > 1 and group.is_any_of_its_places:
        return f"any {'one' if group.size == 1 else group.size} of {', '.join(map(_place, group.places))}"
    return ", or ".join(" and ".join(map(_place, way)) for way in group.ways)


def _by_count(group: CauseGroup) -> str:
    places, size, sort = group.places, group.size, sort_of(group.places)
    kinds = f" ({_first(kinds_of(places), _MOST_KINDS)})"
    things = "common causes" if sort == "cause" else english_plural(places) or f"{sort}s{kinds}"
    at_least = "" if group.is_whole else "at least "
    if group.is_any_of_its_places:
        return f"any {'one' if size == 1 else size} of {'the ' if group.has_all else at_least}{len(places)} {things}"
    sets = "pairs of" if size == 2 else f"sets of {size}" if size else "sets of"
    return f"any one of {at_least}{len(group.ways)} {sets} {things}"
