"""What a report says of the cut sets behind a system's downtime or failures."""

from collections.abc import Iterator, Sequence

from garant.core.results import Clause
from garant.report.data.report import ReportData
from garant.report.document import Block, Inline, Paragraph, Table
from garant.report.sections.parts_lists import rows_of_items
from garant.report.sections.wording import Wording, as_note
from garant_compiler.ir import shapes
from garant_runtime.session import Cause, Explanation

_MOST_NODES = 6
_DOMINANT = 0.3  # the share from which one cut set is worth a conclusion


def first_cause(words: Wording, cause: Cause) -> Inline:
    """A sentence that claims no more for the first cause of a list than is known."""
    t, cut, share = words.t, cut_of(words, cause), share_of(words, cause)
    if cause.is_main:
        return t.rich("Main cause: {cut}, {share}.", cut=cut, share=share)
    if cause.is_weighed:
        return t.rich("One cause: {cut}, {share}.", cut=cut, share=share)
    return t.rich("A possible cause: {cut}, {share}.", cut=cut, share=share)


def cut_short_note(words: Wording) -> Inline:
    return words.t.rich("Not all causes were weighed within the budget (allow more with `--budget`).")


def causes_blocks(words: Wording, found: Explanation, caption: Inline = "") -> Iterator[Block]:
    rows: list[list[Inline]] = [[cut_of(words, cause), share_of(words, cause)] for cause in found.causes]
    if rows:
        yield Table([words.t("Failures that together bring it down"), words.t("Share")], rows, "lr", caption)
    if found.is_cut_short:
        yield Paragraph(cut_short_note(words))


def in_summary(data: ReportData, words: Wording, clause: Clause) -> Iterator[Inline]:
    """The lines on a clause's causes that stand under its name on the first screen."""
    for cause in clause.causes[:1]:
        yield first_cause(words, cause)
        yield from rows_of_items(data, words, cause.items)
    for cause in (each for each in clause.causes[1:] if each.through):
        yield words.t.rich("Due to {cut}: {share}.", cut=cut_of(words, cause), share=share_of(words, cause))
    if clause.causes_cut_short:
        yield as_note(cut_short_note(words))


def in_conclusions(words: Wording, clause: Clause) -> Iterator[Inline]:
    t = words.t
    for cause in clause.causes[:1]:
        if cause.is_main:
            cut, share = cut_of(words, cause), share_of(words, cause)
            yield t.rich("The first thing to improve is {cut}, with {share}.", cut=cut, share=share)
        else:
            yield first_cause(words, cause)
    if clause.causes_cut_short:
        yield cut_short_note(words)


def of_structure(data: ReportData, words: Wording) -> Iterator[Inline]:
    t = words.t
    # By gate, since two services may be one and the same.
    services = {each.gate: (each.name, each.points.found) for each in data.weak_points if each.points.found}.values()
    for name, points in services:
        for cause in (each for each in points.explanation.causes[:1] if each.share >= _DOMINANT):
            cut, share = cut_of(words, cause), share_of(words, cause)
            yield t.rich("For `{name}`, {cut} accounts for {share}.", name=name, cut=cut, share=share)
    if exposed := [name for name, points in services if points.single_points]:
        yield t.rich("One failure is enough to bring down {names}.", names=words.names(exposed))


def cut_of(words: Wording, cause: Cause) -> Inline:
    """A cut set, or a mechanism with the places where it acts."""
    if not cause.through:
        return [words.items(cause.items), *([" (", _outlasting(words, *each), ")"] for each in cause.holdups)]
    t = words.t
    name = {
        "planned work": t("planned work"),
        "switchover": t("switchover time"),
        "failed switch": t("failed switchovers"),
        "uncovered failure": t("uncovered failures"),
        "spares": t("waiting for spares"),
        "crews": t("waiting for a crew"),
    }[cause.through]
    return [name, " (", words.items(cause.items, ", "), ")"] if cause.items else name


def _outlasting(words: Wording, hours: float, nodes: Sequence[str]) -> Inline:
    time = words.amount(hours, shapes.TIME)
    if not nodes:
        return words.t("outlasting a hold-up of {time}", time=time)
    return words.t.rich("outlasting a hold-up of {time} at {nodes}", time=time, nodes=words.names(nodes, _MOST_NODES))


def share_of(words: Wording, cause: Cause) -> str:
    """What a cut set accounts for, as `40 % of the downtime`."""
    if not cause.is_weighed:
        return words.t("an unknown share")
    t = words.t
    if cause.is_range:
        share = words.notation.percent_range(cause.low, cause.high)
    elif cause.approximate:
        share = f"≈\u00a0{words.percent(float(f'{cause.share:.2g}'))}"
    else:
        share = words.percent(cause.share)
    return {
        "downtime": t("{share} of the downtime", share=share),
        "failures": t("{share} of the failures", share=share),
        "risk": t("{share} of the risk", share=share),
    }[cause.of]
