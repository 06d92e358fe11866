"""The failure data of each kind: as stated, and the mean times that they come to."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from garant.core.labels import readable_label
from garant.figures.map_names import natural_order
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Block, Definitions, Inline, Span, Table, code, joined
from garant.report.languages.language import Language
from garant.report.sections.inputs import given
from garant.report.sections.wording import Wording, described
from garant_compiler import ir
from garant_compiler.ir import laws, shapes
from garant_dsl import units
from garant_dsl.units import Unit

_MOST_SOURCES, _MOST_CALLS = 10, 40


class _Means(NamedTuple):
    """Of one item, in hours. None where its law has no such figure."""

    up: float | None = None
    down: float | None = None
    unavailability: float | None = None


def _means(law: laws.FailureLaw) -> _Means:
    if not law.can_fail:
        return _Means()
    if not law.has_steady_state:
        timing = law.timing(1.0, repair=False)
        return _Means(timing.life.mean if timing.life and timing.replace_every > 1e300 else None)
    up, down = law.steady_state()
    with suppress(laws.Declined):
        if frequency := law.failure_frequency():
            return _Means(up / frequency, down / frequency, down)
    return _Means(unavailability=down)


def blocks(data: ReportData, words: Wording) -> Iterator[Block]:
    t = words.t
    used: defaultdict[str, list[ir.Kind]] = defaultdict(list)  # a kind with parameters has one for each call
    for kind in {(each.label, each.law): each for each in data.scope.kinds}.values():
        used[kind.name].append(kind)
    declared = [
        (subject, kinds)
        for subject in data.model.subjects
        if subject.keyword in ("channel", "component", "part") and (kinds := used.pop(subject.declared, None))
    ]
    if not declared:
        return
    rows = [_stated_row(words, *each) for each in declared]
    yield Table([t("Kind"), t("As stated"), t("Source")], rows, "lll", t("The data of each kind of equipment."))
    if meanings := _meanings(t, [pair for subject, _ in declared for pair in subject.properties]):
        yield Definitions(meanings)
    yield from _evaluated(words, declared)


def _name(subject: ir.Subject, kinds: Sequence[ir.Kind]) -> str:
    """A part is a subject once for each call, and the first of them must not stand for all."""
    return f"{subject.declared}(…)" if subject.keyword == "part" and len(kinds) > 1 else subject.name


def _stated_row(words: Wording, subject: ir.Subject, kinds: Sequence[ir.Kind]) -> list[Inline]:
    t = words.t
    stated = [code(f"{name}: {text}") for name, text in subject.properties if name != "source"]
    sources: list[Inline] = [*dict.fromkeys(kind.source for kind in kinds if kind.source)]
    if (rest := len(sources) - _MOST_SOURCES) > 0:
        sources[_MOST_SOURCES:] = [Span("note", t("and {count} more", count=rest))]
    return [
        described(_name(subject, kinds), subject.about),
        joined(stated, BREAK),
        joined(sources, BREAK) or Span("note", t("not stated")),
    ]


def _evaluated(words: Wording, declared: Sequence[tuple[ir.Subject, list[ir.Kind]]]) -> Iterator[Block]:
    """A row for each call of a kind with parameters, or one row of ranges if they are many."""
    t = words.t
    groups: list[tuple[Inline, list[ir.Kind]]] = []
    has_ranges = False
    for subject, kinds in declared:
        if len(kinds) > 1 and (len(kinds) > _MOST_CALLS or len({kind.law for kind in kinds}) == 1):
            groups.append((described(_name(subject, kinds), t("Variants: {count}.", count=len(kinds))), kinds))
            has_ranges |= len({kind.law for kind in kinds}) > 1
        else:
            groups += [
                (code(readable_label(kind.label)), [kind])
                for kind in sorted(kinds, key=lambda x: natural_order(x.label))
            ]
    means = [[_means(kind.law) for kind in kinds] for _, kinds in groups]
    ups, downs, shares = ([[x for each in group if (x := each[at]) is not None] for group in means] for at in range(3))
    up_unit, down_unit = _time_unit(ups), _time_unit(downs)
    columns = _cells(words, ups, up_unit), _cells(words, downs, down_unit), _cells(words, shares, units.ONE)
    rows: list[list[Inline]] = []
    for (name, kinds), up, down, share in zip(groups, *columns, strict=True):
        if any(kind.law.can_fail and not kind.law.has_steady_state for kind in kinds):
            share = t("not repaired")
        rows.append([name, up, down, share if any(kind.law.can_fail for kind in kinds) else t("never fails")])
    header = [t("Kind"), f"{t('MTBF')}, {given.name_of(words, up_unit)}"]
    header += [f"{t('MTTR')}, {given.name_of(words, down_unit)}", t("Unavailability")]
    caption = [t("What these data come to, for one item of each kind.")]
    if any(kind.uncertain_figures for _, kinds in declared for kind in kinds):
        caption.append(t("Each unknown is taken at its mean."))
    note = t("A range is from the least to the greatest of a kind's variants. Each follows from the stated formula.")
    yield Table(header, rows, "lrrr", " ".join(caption), note if has_ranges else "")
    yield Definitions(
        [
            (
                t("MTBF of an item"),
                t("The mean time for which it works until it fails. A constant failure rate λ is 1/MTBF."),
            ),
            (
                t("MTTR of an item"),
                t("The mean time from its failure until it works again, with any wait for a test."),
            ),
            (t("Unavailability of an item"), t("The share of time for which it is down: MTTR/(MTBF + MTTR).")),
        ]
    )


def _time_unit(groups: Sequence[Sequence[float]]) -> Unit:
    """Hours, in which the formulas count, unless the times are shorter."""
    unit, hour = given.unit_for((each for group in groups for each in group), shapes.TIME), units.unit("h")
    return unit if unit.scale < hour.scale else hour


def _cells(words: Wording, groups: Sequence[Sequence[float]], unit: Unit) -> list[str]:
    ends = [pick(group, default=None) for group in groups for pick in (min, max)]
    texts = given.bare(words, ends, unit)
    return [" … ".join(dict.fromkeys(pair)) for pair in zip(texts[::2], texts[1::2], strict=True)]


def _meanings(t: Language, stated: Sequence[tuple[str, str]]) -> list[tuple[Inline, Inline]]:
    """Of the properties, distributions and units in these statements."""
    meanings = {
        "failure_rate": t("How often an item fails while it works, λ."),
        "mtbf": t("Mean time between failures: how long it stays up, on average."),
        "repair_rate": t("The reciprocal of the mean time of a repair, μ."),
        "mttr": t("The mean time of a repair."),
        "availability": t("The share of time for which an item works."),
        "unavailability": t("The share of time for which an item is down."),
        "lifetime": t("The time from new to failure."),
        "repair_time": t("The time that one repair takes."),
        "replace_every": t("The age at which an item is replaced, although it has not failed."),
        "hidden": t("The share of the failures that only a test finds."),
        "test_every": t("The time between two proof tests, which find the hidden failures."),
        "test_offset": t("How much later than t = 0 the tests begin."),
        "planned": t("How long each spell of planned work lasts."),
        "every": t("The time between the starts of two spells of planned work."),
        "offset": t("When the first spell of planned work starts."),
        "capacity": t("The most traffic that a link carries in each direction."),
        "latency": t("The time that a signal takes along a link, with no queueing."),
        "error": t("The standard deviation of a channel's error, σ."),
        "cost": t("The cost of one item."),
    }
    names = {name for name, _ in stated}
    written = " ".join(text for name, text in stated if name != "source")
    found: list[tuple[Inline, Inline]] = [(code(name), meaning) for name, meaning in meanings.items() if name in names]
    if re.search(r"\b(FIT|ФИТ|ФІТ)\b", written):
        found.append((code("FIT"), t("One failure in 10⁹ hours.")))
    return found + given.meanings_of_families(t, re.findall(r"(\w+)\(", written))
