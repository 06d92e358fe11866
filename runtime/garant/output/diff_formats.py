"""What `diff` found, in each output format."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from garant.core.plaintext import printable
from garant.core.unfinished import cut_short_lines
from garant.diff.changes import Change
from garant.diff.comparison import Difference
from garant.diff.indicators import IndicatorChange, Movement
from garant.output.formats import clause_json, diagnostic_json, print_json, result_json
from garant.output.terminal import aligned, paint, print_diagnostics
from garant.output.text import clause_details, tally
from garant_dsl.diagnostics import counted

_SIGNS = {"added": "+", "removed": "-", "changed": "~"}
_UNMOVED: dict[Movement, str] = {
    "same": "unchanged",
    "within bounds": "with bounds that overlap, so no change is shown",
    "unknown": "not compared",
}


@dataclass
class Review:
    old: str
    new: str
    revision: str | None
    is_new: bool = False  # the revision has no such spec
    compared: bool = False
    difference: Difference = field(default_factory=Difference)

    @property
    def moved(self) -> list[IndicatorChange]:
        return [each for each in self.difference.indicators if each.movement not in _UNMOVED]

    def points(self, added: bool) -> list[tuple[list[str], tuple[str, ...]]]:
        """Subjects, and the single points that they all gained or all lost."""
        subjects: dict[tuple[str, ...], list[str]] = {}
        for each in self.difference.single_points:
            if items := each.added if added else each.removed:
                subjects.setdefault(tuple(sorted(items)), []).append(each.subject)
        return [(names, items) for items, names in subjects.items()]

    @property
    def conclusion(self) -> str:
        count = self.difference.regressions
        if count:
            return f"{counted(count, 'clause')} that passed no longer {'does' if count == 1 else 'do'}."
        if doubt := self.difference.in_doubt:
            return f"{counted(doubt, 'clause')} may have stopped passing: there was no time for the old verdict."
        if self.is_new:
            return "The spec is new: that revision has no such file, so everything counts as added."
        return "Every clause that passed still does."

    @property
    def counts(self) -> list[str]:
        found = self.difference
        movements = Counter(each.movement for each in found.indicators)
        parts = [f"{len(self.moved)} changed"] if self.moved else []
        parts += [f"{movements[movement]} {words}" for movement, words in _UNMOVED.items() if movements[movement]]
        return [
            f"{counted(len(found.changes), 'change')} to the model." if found.changes else "No change to the model.",
            ", ".join([counted(len(found.indicators), "indicator"), *parts]) + ".",
            f"Now {tally(found.clauses)}.",
        ]


def write(output_format: str, review: Review) -> None:
    if output_format == "json":
        _json(review)
        return
    print_diagnostics(review.difference.diagnostics)
    if output_format == "markdown":
        from garant.output.diff_markdown import markdown

        print(markdown(review))
    elif review.compared:
        print(*_text(review), sep="\n")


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
    for subjects, items in review.points(added):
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


def _text(review: Review) -> Iterator[str]:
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
    yield from cut_short_lines(found.diagnostics)
    yield paint(review.conclusion, "fail") if found.regressions else review.conclusion


def _json(review: Review) -> None:
    found = review.difference
    indicators = [
        {"expression": each.expression, "clause": each.clause, "change": each.movement, "relative": each.relative}
        | {"before": each.before and result_json(each.before), "after": each.after and result_json(each.after)}
        for each in found.indicators
    ]
    verdicts = [
        {"clause": each.clause, "before": each.verdicts[0], "after": each.verdicts[1], "regressed": each.regressed}
        for each in found.verdicts
    ]
    print_json(
        {
            "results": [result_json(each.after) for each in found.indicators if each.after],
            "requirements": [clause_json(each) for each in found.clauses],
            "diagnostics": [diagnostic_json(each) for each in found.diagnostics],
            "old": {"file": review.old, "revision": review.revision, "missing": review.is_new},
            "new": {"file": review.new},
            "compared": review.compared,
            "changes": [each._asdict() for each in found.changes],
            "indicators": indicators,
            "verdicts": verdicts,
            "single_points": [each._asdict() for each in found.single_points],
        }
    )
