"""What `diff` found, as a comment on a pull request. Users' text goes in code spans, where no site acts on it."""

from collections.abc import Iterator, Sequence
from typing import Literal

from garant.diff.changes import Change
from garant.diff.clauses import VerdictChange
from garant.diff.indicators import IndicatorChange, shown_alike
from garant.output.diff_review import Review, utilisations
from garant.output.text import clause_details
from garant.report.document import BREAK, Inline, Span, code, joined
from garant.report.render.markdown import markdown_inline
from garant_dsl.diagnostics import Diagnostic, counted

_TABLE_SIZE = 10_000  # characters, so that all the tables fit in a comment of 65,536


def _table(heading: str, header: Sequence[str], rows: Sequence[Sequence[Inline]]) -> Iterator[str]:
    """Writes a table under a heading, cut to `_TABLE_SIZE`. With no rows it writes nothing."""
    if not rows:
        return
    yield from ("", f"#### {heading}", "", f"| {' | '.join(header)} |", "|" + " --- |" * len(header))
    size = 0
    for done, row in enumerate(rows):
        line = f"| {' | '.join(map(markdown_inline, row))} |"
        size += len(line)
        if size > _TABLE_SIZE:
            yield from ("", f"{len(rows) - done:,} more are left out; the text and JSON formats list them all.")
            return
        yield line


def _code_or_dash(text: str | None) -> Inline:
    return code(text) if text else "—"


def _first_names(names: Sequence[str], most: int = 20) -> Inline:
    """Lists at most so many names, one to a line, and counts the rest."""
    rest = [f"and {len(names) - most:,} more"] if len(names) > most else []
    return joined([*map(code, names[:most]), *rest], BREAK)


def _verdict_row(each: VerdictChange) -> list[Inline]:
    def cell(verdict: Literal["pass", "fail", "inconclusive"]) -> Span:
        return Span(verdict, verdict)

    before = cell(each.before.verdict) if each.before else "new"
    after = cell(each.after.verdict) if each.after else "removed"
    details = [code(line.strip()) for line in clause_details(each.after)] if each.after else []
    return [code(each.name), before, after, joined(details, BREAK)]


def _change_row(each: Change) -> list[Inline]:
    subject: list[Inline] = [each.what, " ", code(each.name)]
    subject += [" in ", code(each.owner)] if each.owner else []
    subject += [": ", code(each.property)] if each.property else []
    return [each.change, subject, _code_or_dash(each.before), _code_or_dash(each.after)]


def _indicator_row(each: IndicatorChange, shown: tuple[str | None, str | None]) -> list[Inline]:
    name = [code(each.expression), *([BREAK, code(each.clause_name)] if each.clause else [])]
    return [name, *(text or "—" for text in shown), each.note()]


def _worst_case_rows(review: Review) -> Iterator[list[Inline]]:
    for sweep, changes, left_out in review.worst_cases():
        for each in changes:
            cases: list[Inline] = [
                [used, BREAK, _first_names(case.failure) if case.failure else "no failure"]
                for used, case in zip(utilisations(each), (each.before, each.after), strict=True)
            ]
            yield [code(sweep), [code(each.link), BREAK, code(f"{each.source} -> {each.target}")], *cases]
        if left_out:
            yield [code(sweep), f"and {counted(left_out, 'link')} with less load, which the JSON format lists", "", ""]


def _diagnostic_row(each: Diagnostic) -> list[Inline]:
    # The backticks of a message would be shown as they are, so they become quotes.
    texts = [code(text.replace("`", "'")) for text in (each.message, each.hint) if text]
    return [each.severity, _code_or_dash(each.file and f"{each.file}:{each.line}"), joined(texts, BREAK)]


def markdown(review: Review) -> str:
    """Writes the whole comment."""
    found = review.difference
    title: Inline = ["Garant: ", code(review.new), " against ", code(review.revision or review.old)]
    lines = [f"### {markdown_inline(title)}", ""]
    if review.compared:
        lines += [f"**{review.conclusion}**", "", " ".join(review.counts)]
    else:
        lines += ["**The versions cannot be compared.**"]
    points: list[list[Inline]] = [
        ["new" if added else "no longer", _first_names(subjects), _first_names(items)]
        for added in (True, False)
        for subjects, items in review.single_points(added)
    ]
    lines += _table("Verdicts", ["Clause", "Before", "After", "Now"], list(map(_verdict_row, found.verdicts)))
    lines += _table("Model", ["Change", "What", "Before", "After"], list(map(_change_row, found.changes)))
    indicators = list(map(_indicator_row, review.moved, shown_alike(review.moved)))
    lines += _table("Indicators", ["Indicator", "Before", "After", "Change"], indicators)
    lines += _table("Single points of failure", ["Change", "Of", "Items"], points)
    lines += _table("Worst cases", ["Of", "Link", "Before", "After"], list(_worst_case_rows(review)))
    lines += _table("Messages", ["Severity", "Place", "Message"], list(map(_diagnostic_row, found.diagnostics)))
    return "\n".join(lines)
