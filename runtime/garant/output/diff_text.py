"""What `diff` found, as text."""

from collections.abc import Iterator

from garant.core.plaintext import printable
from garant.diff.changes import Change
from garant.diff.comparison import Difference
from garant.diff.indicators import IndicatorChange
from garant.output.diff_review import Review
from garant.output.terminal import aligned, paint
from garant.output.text import clause_details

_SIGNS = {"added": "+", "removed": "-", "changed": "~"}


def _change_line(change: Change) -> str:
    subject = " ".join(filter(None, [change.what, change.name, change.owner and f"in {change.owner}"]))
    values = change.after or change.before
    if change.change == "changed":
        values = f"{change.property} {change.before or '(none)'} => {change.after or '(none)'}".lstrip()
    return printable(f"{_SIGNS[change.change]} {subject}" + (f": {values}" if values else ""))


def _verdict_lines(found: Difference) -> Iterator[str]:
    for each in found.verdicts:
        before, after = each.verdicts
        was, now = (paint(verdict.upper(), verdict) if verdict else "" for verdict in (before, after))
        yield f"{was or 'new'} => {now or 'removed'}  {printable(each.name)}"
        yield from (f"    {printable(line)}" for line in (clause_details(each.after) if each.after else ()))


def _point_lines(review: Review, added: bool) -> Iterator[str]:
    for subjects, items in review.single_points(added):
        yield printable(f"of {', '.join(subjects)}")
        yield from (f"    {printable(item)}" for item in items)


def _indicator_row(each: IndicatorChange) -> list[str]:
    before, after = each.shown()
    return [
        each.expression + (f" [{each.clause_name}]" if each.clause else ""),
        before or "-",
        "=>",
        after or "-",
        each.note(),
    ]


def diff_lines(review: Review) -> Iterator[str]:
    """Writes all but the conclusion."""
    found = review.difference
    old = f"{review.old} at {review.revision}" if review.revision else review.old
    yield from (printable(f"{old} => {review.new}"), "")
    sections = {
        "Model": [_change_line(each) for each in found.changes],
        "Indicators": aligned([_indicator_row(each) for each in review.moved]),
        "New single points of failure": list(_point_lines(review, added=True)),
        "No longer single points": list(_point_lines(review, added=False)),
        "Verdicts": list(_verdict_lines(found)),
    }
    for heading, lines in sections.items():
        if lines:
            yield from (heading, *(f"  {line}" for line in lines), "")
    yield " ".join(review.counts)
