"""What a report says of the causes behind a system's downtime or failures."""

import math
from collections.abc import Iterable, Iterator

from garant.core.cause_words import is_small, subject_of
from garant.core.results import Clause
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Block, Definitions, Inline, Paragraph, Table, joined
from garant.report.sections.parts_lists import rows_of_items
from garant.report.sections.weaknesses.group_words import cut_of, detail_of, share_in_a_sentence, share_of, way_of
from garant.report.sections.wording import Wording, as_note
from garant_runtime.session import CauseGroup, Explanation

_DOMINANT = 0.3  # the share from which one cause is worth a conclusion
_MOST_MEMBERS, _MINOR = 30, 0.1  # names that are listed under a table, and the least share that is worth it
_ALL = 0.995


def first_cause(words: Wording, group: CauseGroup) -> Inline:
    """A sentence that claims no more for the first cause of a list than is known."""
    t, cut, share = words.t, cut_of(words, group), share_in_a_sentence(words, group)
    if group.total.is_main:
        return t.rich("Main cause: {cut}, {share}.", cut=cut, share=share)
    if group.total.is_weighed:
        return t.rich("One cause: {cut}, {share}.", cut=cut, share=share)
    return t.rich("A possible cause: {cut}, {share}.", cut=cut, share=share)


def cut_short_note(words: Wording) -> Inline:
    return words.t.rich("Not all causes were weighed within the budget (allow more with `--budget`).")


def definitions(words: Wording, explanations: Iterable[Explanation]) -> list[Block]:
    """What the shares of these causes mean."""
    t, used = words.t, {group.total.of for each in explanations for group in each.groups if group.total.is_weighed}
    meanings = {
        "downtime": (
            t("Share of the downtime"),
            t("Of the time that the service is down, the part in which this cause is present."),
        ),
        "failures": (
            t("Share of the failures"),
            t("Of the times that the service goes down, the part in which this cause brings it down."),
        ),
        "risk": (
            t("Share of the risk"),
            t("The chance that this cause alone brings about the unwanted event, over the whole chance of that event."),
        ),
    }
    return [Definitions([entry for of, entry in meanings.items() if of in used])] if used else []


def causes_blocks(words: Wording, found: Explanation, caption: Inline = "") -> Iterator[Block]:
    t, rows = words.t, list[list[Inline]]()
    for group in found.groups:
        detail = detail_of(words, group)
        rows.append([[cut_of(words, group), [BREAK, as_note(detail)] if detail else ""], share_of(words, group.total)])
    if rows:
        yield Table([t("Cause"), t("Share")], rows, "lr", caption, _table_note(words, found))
        yield from definitions(words, [found])
    for group in found.groups:
        if not (group.share < _MINOR or is_small(group) or group.has_all) and group.is_whole:
            yield from _members(words, group)
    if found.is_cut_short:
        yield Paragraph(cut_short_note(words))


def _table_note(words: Wording, found: Explanation) -> str:
    t, groups = words.t, found.groups
    explained = math.fsum(each.share for each in groups if each.ways and each.total.is_weighed)
    notes = [t("“+” joins what must be down at the same time.")] * any(
        len(way) > 1 for each in groups for way in each.ways
    )
    notes += [t("Only the heaviest causes are listed.")] * (explained < _ALL)
    notes += [t("Causes can overlap, so their shares need not sum to 100 %.")] * (len(groups) > 1)
    return " ".join(notes)


def _members(words: Wording, group: CauseGroup) -> Iterator[Block]:
    """All the members of a group that its row only counts, unless they are very many."""
    ways = [(place,) for place in group.places] if group.is_any_of_its_places else group.ways
    if sum(map(len, ways)) <= _MOST_MEMBERS:
        names = joined([way_of(words, way) for way in ways], "; ")
        yield Paragraph(as_note(words.t.rich("“{cut}” stands for: {names}.", cut=cut_of(words, group), names=names)))


def _by_service(clause: Clause) -> Iterable[list[CauseGroup]]:
    groups: dict[tuple[str, str], list[CauseGroup]] = {}
    for group in clause.explanation.groups:
        groups.setdefault((subject_of(clause.explanation, group), group.total.of), []).append(group)
    return groups.values()


def _of_its_service(words: Wording, clause: Clause, group: CauseGroup, sentence: Inline) -> Inline:
    t, name = words.t, subject_of(clause.explanation, group)
    if not name:
        return sentence
    subject = t.rich("Service `{name}`.", name=name) if name == group.service else t.rich("Figure `{name}`.", name=name)
    return [subject, " ", sentence]


def named_items(groups: Iterable[CauseGroup]) -> list[str]:
    """The paths of the items that these groups name one by one."""
    named = [each for group in groups for each in (group, group.largest) if each and is_small(each)]
    return [place.name for each in named for place in each.places] + [
        name for each in named if not each.ways for name in each.items
    ]


def in_summary(data: ReportData, words: Wording, clause: Clause) -> Iterator[Inline]:
    """The lines on a clause's causes that stand under its name on the first screen."""
    for first, *others in _by_service(clause):
        detail = detail_of(words, first) if first.largest else ""
        yield _of_its_service(words, clause, first, [first_cause(words, first), [" ", detail] if detail else ""])
        yield from rows_of_items(data, words, named_items([first]))
        for group in others:
            cut, share = cut_of(words, group), share_in_a_sentence(words, group)
            if group.total.through:
                yield words.t.rich("Due to {cut}: {share}.", cut=cut, share=share)
            elif math.isclose(group.share, first.share, rel_tol=1e-6):
                yield words.t.rich("An equal cause: {cut}, {share}.", cut=cut, share=share)
    if clause.explanation.omits_brief_outages:
        yield as_note(
            words.t("For the MTTR, only outages longer than the mean are named. Faster repair of the others helps too.")
        )
    if clause.causes_cut_short:
        yield as_note(cut_short_note(words))


def in_conclusions(words: Wording, clause: Clause) -> Iterator[Inline]:
    t = words.t
    for first, *_ in _by_service(clause):
        sentence = first_cause(words, first)
        if first.total.is_main and len(first.ways) < 2:  # to improve just one of many would do little
            cut, share = cut_of(words, first), share_of(words, first.total)
            sentence = t.rich("The first thing to improve is {cut}, with {share}.", cut=cut, share=share)
        yield _of_its_service(words, clause, first, sentence)
    if clause.causes_cut_short:
        yield cut_short_note(words)


def of_structure(data: ReportData, words: Wording) -> Iterator[Inline]:
    t = words.t
    # By gate, since two services may be one and the same.
    services = {each.gate: (each.name, each.points.found) for each in data.weak_points if each.points.found}.values()
    for name, points in services:
        for group in (each for each in points.explanation.groups[:1] if each.share >= _DOMINANT):
            cut, share = cut_of(words, group), share_in_a_sentence(words, group)
            if len(group.ways) > 1:
                yield t.rich("`{name}` is brought down by {cut}, {share}.", name=name, cut=cut, share=share)
            else:
                yield t.rich("For `{name}`, {cut} accounts for {share}.", name=name, cut=cut, share=share)
    if exposed := [name for name, points in services if points.single_points]:
        yield t.rich("One failure is enough to bring down {names}.", names=words.names(exposed))
