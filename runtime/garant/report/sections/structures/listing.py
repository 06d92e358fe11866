"""The section itself: a part for each subject, and one for the equipment of nodes and links."""

from collections.abc import Iterator, Sequence

from garant.report.data.report import ReportData
from garant.report.data.structures import WorkedSubject, Working
from garant.report.document import BREAK, Block, Bullets, Inline, Paragraph, Section, Span, code, joined
from garant.report.sections.clauses import anchors
from garant.report.sections.structures.steps import Steps
from garant.report.sections.structures.words import figure_title, why
from garant.report.sections.wording import Wording, calendar_shape
from garant_compiler import ir

_MOST_CLAUSES = 8


def section(data: ReportData, words: Wording) -> Section:
    t, found, layout = words.t, data.structures, _Layout(data, words)
    parts = [layout.part(f"structure-{at}", each) for at, each in enumerate(_together(found.subjects), 1)]
    if found.equipment:
        parts.append(layout.equipment(found.equipment))
    blocks: list[Block] = [*_introduction(data, words), *parts] if parts else []
    return Section("structures", t("Formulas, with the numbers put in"), blocks)


def _introduction(data: ReportData, words: Wording) -> Iterator[Paragraph]:
    t, found = words.t, data.structures
    sentences: list[Inline] = [
        t("Times are in hours and rates are per hour, unless a unit is given. A year is 8760 h, or 525600 min.")
    ]
    if found.equipment or any(not each.reason for subject in found.subjects for each in subject.workings):
        yield Paragraph(
            t(
                "Each figure is worked from the stated data, block by block. A block is an item or a structure, and "
                "its number is the index of its symbols. Equal blocks are worked once. The members of a block are "
                "independent: what they share is taken out and put in series, or else taken in two cases."
            )
        )
        sentences.append(
            t(
                "Each step uses the rounded numbers printed before it. A last step shows the digits that agree with "
                "the computed result."
            )
        )
        if _has_certain_members(data):
            sentences.append(
                t.rich(
                    "What never fails, is always down, or is held by a `given` is taken out first, so a block may have "
                    "fewer members than its structure."
                )
            )
        if data.scope.topologies:
            sentences.append(
                t(
                    "Where a network has no meshes, its nodes and links are blocks too. A ring joins the nodes on it "
                    "while at most one stretch between them is down."
                )
            )
    sentences += [t("The unknowns are taken at their means.")] if data.model.unknowns else []
    yield Paragraph(joined(sentences, " "))
    if found.subjects_left_out:
        yield Paragraph(
            t(
                "This section is cut: it has {shown} of {total} services and structures. Those of unmet clauses come "
                "first, and of a repeated clause the worst.",
                shown=len(found.subjects),
                total=len(found.subjects) + found.subjects_left_out,
            )
        )


def _has_certain_members(data: ReportData) -> bool:
    has_given = any(isinstance(data.model.gate(at), ir.Given) for at in data.scope.gates)
    return has_given or any(kind.law.is_always_down or not kind.law.can_fail for kind in data.scope.kinds)


def _together(subjects: Sequence[WorkedSubject]) -> list[list[WorkedSubject]]:
    """Subjects share a part if they are equal, or if they have no formula for the same reason."""
    parts: dict[object, list[WorkedSubject]] = {}
    for at, subject in enumerate(subjects):
        first = subject.workings[0]
        same: object = at
        if not any(each.reason for each in subject.workings):
            same = repr([(each.time, each.figures) for each in subject.workings])
        elif len(subject.workings) == 1:
            same = first.reason, first.methods
        parts.setdefault(same, []).append(subject)
    return list(parts.values())


class _Layout:
    def __init__(self, data: ReportData, words: Wording) -> None:
        self._data, self._words, self._steps = data, words, Steps(words)
        self._anchors = anchors(data.check)

    def _clauses(self, subject: WorkedSubject) -> Inline:
        clauses = [self._data.check.requirements[at] for at in subject.clauses]
        links: list[Inline] = [Span("link", each.name, self._anchors[id(each)]) for each in clauses[:_MOST_CLAUSES]]
        more = [self._words.t("and {count} more", count=len(clauses) - len(links))] if clauses[len(links) :] else []
        return joined([*links, *more], "; ")

    def _figures(self, subject: WorkedSubject, working: Working) -> str:
        """What a working gives, and over what time."""
        words = self._words
        titles = "; ".join(figure_title(words, each, subject.counts_planned_work) for each in working.figures)
        if working.time is None:
            return titles
        return f"{titles}, t\u00a0=\u00a0{words.amount(working.time, calendar_shape(working.time))}"

    def part(self, anchor: str, subjects: list[WorkedSubject]) -> Section:
        t, (first, *others) = self._words.t, subjects
        definitions = self._steps.definitions([each for subject in subjects for each in subject.workings])
        if others and (reason := first.workings[0].reason):
            blocks: list[Block] = [Paragraph(why(self._words, reason, first.workings[0].methods)), definitions]
            blocks += map(self._as_found, subjects)
        else:
            blocks = (
                [Paragraph(t.rich("It decides: {clauses}.", clauses=self._clauses(first)))] if first.clauses else []
            )
            blocks += [definitions, *(block for each in first.workings for block in self._working(first, each))]
            if others:
                equal = [[code(each.name), [" (", self._clauses(each), ")"] if each.clauses else ""] for each in others]
                blocks += [Paragraph(t("These are equal to it, and have the same figures:")), Bullets(equal)]
        more = [" ", t("and {count} more", count=len(others))] if others else []
        return Section(anchor, [code(first.name), *more], blocks)

    def _as_found(self, subject: WorkedSubject) -> Block:
        (working,) = subject.workings
        title: list[Inline] = [code(subject.name), self._figures(subject, working), self._clauses(subject)]
        return self._steps.of_found(joined(list(filter(None, title)), BREAK), working)

    def _working(self, subject: WorkedSubject, working: Working) -> Iterator[Block]:
        words, steps = self._words, self._steps
        if working.reason:
            yield steps.of_found(self._figures(subject, working), working)
            yield Paragraph(Span("note", why(words, working.reason, working.methods)))
            return
        if working.time is not None:
            yield Paragraph([self._figures(subject, working), ":"])
        yield from steps.of_blocks(working.blocks, working.earlier)
        for each in working.figures:
            yield steps.of_figure(figure_title(words, each, subject.counts_planned_work), each)

    def equipment(self, workings: Sequence[Working]) -> Section:
        t, (shown, total) = self._words.t, self._data.structures.equipment_kinds
        new = [block for each in workings for block in each.blocks]
        keys = {each.key for each in new}
        earlier = {block.key: block for each in workings for block in each.earlier if block.key not in keys}
        blocks: list[Block] = [self._steps.definitions(workings), *self._steps.of_blocks(new, list(earlier.values()))]
        if shown < total:
            note = t(
                "This part is cut: it has {shown} of {total} kinds of nodes and links. Structures come first, and then "
                "the variants of each single item that are down most.",
                shown=shown,
                total=total,
            )
            blocks.append(Paragraph(Span("note", note)))
        return Section("equipment-formulas", t("Other equipment of nodes and links"), blocks)
