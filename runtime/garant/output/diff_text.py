"""What `diff` found, as text."""

from collections.abc import Iterator

from garant.core.plaintext import printable
from garant.diff.changes import Change
from garant.diff.comparison import Difference
from garant.diff.indicators import IndicatorChange, shown_alike
from garant.output.diff_review import Review, utilisations
from garant.output.terminal import aligned, paint
from garant.output.text import clause_details
from garant_dsl.diagnostics import counted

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


def _worst_case_lines(review: Review) -> Iterator[str]:
    for sweep, changes, left_out in review.worst_cases():
        rows = []
        for each in changes:
            before, after = utilisations(each)
            was, now = (" + ".join(case.failure) or "no failure" for case in (each.before, each.after))
            cause = now if was == now else f"{now}; was {was}"
            rows.append([each.link, f"{each.source} -> {each.target}", before, "=>", after, cause])
        yield printable(f"of {sweep}")
        yield from (f"    {line}" for line in aligned(rows))
        if left_out:
            yield f"    and {counted(left_out, 'link')} with less load; the JSON format lists them all"


def _indicator_row(each: IndicatorChange, shown: tuple[str | None, str | None]) -> list[str]:
    before, after = shown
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
        "Indicators": aligned(list(map(_indicator_row, review.moved, shown_alike(review.moved)))),
        "New single points of failure": list(_point_lines(review, added=True)),
        "No longer single points": list(_point_lines(review, added=False)),
        "Worst cases": list(_worst_case_lines(review)),
        "Verdicts": list(_verdict_lines(found)),
    }
    for heading, lines in sections.items():
        if lines:
            yield from (heading, *(f"  {line}" for line in lines), "")
    yield " ".join(review.counts)
