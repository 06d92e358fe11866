"""Traffic: its figures, delay against load, the most loaded links, and how often the load is not carried."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from garant.report.data.report import ReportData
from garant.report.data.scope import held_in
from garant.report.data.traffic import DelayAgainstLoad, DropProfile, LinkLoad, Outages, TrafficFigure, TrafficStudy
from garant.report.document import BREAK, Block, Inline, Paragraph, Section, Table, code, joined
from garant.report.sections.plots import Curve, plot
from garant.report.sections.weaknesses.causes import causes_blocks
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import exact

_PERCENT = shapes.Numeric(shown=units.unit("%"))


def section(data: ReportData, words: Wording) -> Section:
    return Section("traffic", words.t("Traffic"), [_study(data, words, each) for each in data.traffics])


def _study(data: ReportData, words: Wording, study: TrafficStudy) -> Section:
    model, traffic = data.model, data.model.traffics[study.traffic]
    blocks: list[Block] = [Paragraph(traffic.about)] if traffic.about else []
    if notes := list(_notes(data, words, study.traffic)):
        blocks.append(Paragraph(joined(notes, " ")))
    blocks += words.as_far_as_found(study.figures, partial(_figures, words, traffic))
    blocks += words.as_far_as_found(study.delay, partial(_delay, words, traffic.max_mean_delay))
    blocks += words.as_far_as_found(study.busiest_links, partial(_busiest_links, words))
    blocks += words.as_far_as_found(study.outages, partial(_outages, model, words))
    blocks += words.as_far_as_found(study.drop_profile, partial(_drop_profile, model, words))
    topology = model.topologies[traffic.topology].name
    title = words.t.rich("`{name}` on `{topology}`", name=traffic.name, topology=topology)
    return Section(f"traffic-{study.traffic}", title, blocks)


def _notes(data: ReportData, words: Wording, position: int) -> Iterator[Inline]:
    """What a reader could not tell from the figures."""
    t, traffic = words.t, data.model.traffics[position]
    if traffic.routing == "igp":
        yield t("The traffic takes the routes of least total metric, which are found again after each failure.")
    if traffic.bundles:
        yield t("A bundle has the capacity of its members that are up.")
    is_swept = any(each.sweep.traffic == position for each in data.sweeps.listed)
    if is_swept or any(any(held_in(each)) for each in data.scope.asked_of("traffic") if each.subject == position):
        yield t("The indicators and the loads here are those of the intact network.")


def _figures(words: Wording, traffic: ir.Traffic, figures: Sequence[TrafficFigure]) -> Iterator[Block]:
    t = words.t
    labels = {
        "total": t("Offered traffic"),
        "mean_hops": t("Mean of the fewest hops, whatever the metrics")
        if traffic.routing == "igp"
        else t("Mean number of hops"),
        "delay": t("Mean delay"),
        "throughput": t("Throughput"),
        "level": t("Throughput over offered traffic"),
    }
    rows: list[list[Inline]] = []
    for each in figures:
        remarks = words.remarks(each.result)[:1] if each.indicator == "level" else []
        bound = "" if each.bound is None else words.cell(each.bound)
        rows.append([joined([labels[each.indicator], *remarks], BREAK), words.cell(each.result), bound])
    yield Table([t("Indicator"), t("Value"), t("Analytic bound")], rows, "lrr")


def _delay(words: Wording, limit: float | None, delay: DelayAgainstLoad) -> Iterator[Block]:
    t, levels = words.t, delay.levels
    curves: list[Curve] = [(t("Computed"), levels, delay.computed), (t("Analytic bound"), levels, delay.bound)]
    if limit and limit < 20 * delay.computed[-1].value:  # a far higher one would flatten the curves
        curves.append((t("Limit"), [levels[0], levels[-1]], [exact(limit)] * 2))
    x, y = (t("Load, as a multiple of the offered traffic"), shapes.NUMBER), (t("Mean delay"), shapes.TIME)
    yield plot(words, curves, x, y, t("Mean delay against load, with everything up."))


def _busiest_links(words: Wording, loads: Sequence[LinkLoad]) -> Iterator[Block]:
    t = words.t
    rows: list[list[Inline]] = [
        [code(each.link), [each.source, " → ", each.target], words.notation.quantity(each.utilisation, _PERCENT, 3)]
        for each in loads
    ]
    yield Table([t("Most loaded links"), t("Direction"), t("Utilisation")], rows, "llr")


def _outages(model: ir.Model, words: Wording, outages: Outages) -> Iterator[Block]:
    t = words.t
    rows: list[list[Inline]] = []
    for each in outages.services:
        figures = each.unavailability, each.from_disconnection, each.from_overload
        rows.append([code(each.name), *(words.notation.quantity(figure, shapes.NUMBER) for figure in figures)])
    gates = [model.gate_as(each.gate, ir.Carried) for each in outages.services]
    caption = t.rich("A load above a service's `limit` is an overload.") if any(each.limit for each in gates) else ""
    yield Table([t("Service"), t("Unavailability"), t("From disconnection"), t("From overload")], rows, "lrrr", caption)
    if outages.explanation:
        differ = len({(each.limit, each.survivors, each.held) for each in gates}) > 1
        yield from causes_blocks(words, outages.explanation, code(outages.services[0].name) if differ else "")


def _drop_profile(model: ir.Model, words: Wording, profile: DropProfile) -> Iterator[Block]:
    t = words.t
    x = t("Permitted drop in throughput"), _PERCENT
    y = (t("MTBF"), shapes.TIME) if profile.is_mtbf else (t("Unavailability"), shapes.NUMBER)
    caption = t(
        "The network counts as failed once its throughput has dropped by more than this share. At 100 %, "
        "only disconnection counts. Bars show bounds."
    )
    picture, gate = (
        plot(words, [("", profile.drops, profile.points)], x, y, caption),
        model.gate_as(profile.gate, ir.Carried),
    )
    notes: list[Inline] = [t("Demands to and from nodes that are down are left out.")] * gate.survivors
    if any(gate.held):
        notes.append([words.under_condition(code(model.traffics[gate.traffic].name), model, gate.held), "."])
    yield replace(picture, caption=joined([picture.caption, *notes], " "))
