"""Traffic: delay against load, the most loaded links, and how often the load is not carried."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from garant.core.results import Result
from garant.report.context import Context
from garant.report.document import BREAK, Block, Inline, Paragraph, Section, Table, code, joined
from garant.report.methods.steps import as_far_as_possible
from garant.report.plots import Curve, plot
from garant.report.weak_points import causes_table
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_dsl.source import Span
from garant_runtime.numbers import arithmetic, estimates

_PERCENT = shapes.Numeric(shown=units.unit("%"))


def section(context: Context) -> Section:
    t, blocks = context.t, list[Block]()
    traffics = [(at, each) for at, each in enumerate(context.model.traffics) if "not stated" not in each.capacities][:6]
    for done, (at, traffic) in enumerate(traffics):
        found: list[Block] = [Paragraph(traffic.about)] if traffic.about else []
        with context.run.budget.share(0.6 / (len(traffics) - done)):
            for part in (_figures, _delay, _links, _outages, _profile):
                with context.run.budget.share(0.9 if part is _profile else 0.4):
                    found += as_far_as_possible(context, part(context, at, traffic))
                if found and isinstance(found[-1], Paragraph) and part is _figures:
                    break
        title = t.rich(
            "`{name}` on `{topology}`", name=traffic.name, topology=context.model.topologies[traffic.topology].name
        )
        blocks.append(Section(f"traffic-{at}", title, found))
    return Section("traffic", t("Traffic"), blocks)


def _figures(context: Context, at: int, traffic: ir.Traffic) -> Iterator[Block]:
    t = context.t
    context.value("traffic.level", at)
    rows: list[list[Inline]] = []
    for label, name in [
        (t("Offered traffic"), "total"),
        (t("Mean number of hops"), "mean_hops"),
        (t("Mean delay"), "delay"),
        (t("Throughput"), "throughput"),
        (t("Throughput over offered traffic"), "level"),
    ]:
        if isinstance(result := context.measure(f"traffic.{name}", at), Result):
            bound = (
                context.cell(context.measure(f"traffic.{name}_bound", at))
                if name in ("delay", "throughput", "level")
                else ""
            )
            rows.append(
                [joined([label, *context.remarks(result)[: name == "level"]], BREAK), context.cell(result), bound]
            )
    yield Table([t("Indicator"), t("Value"), t("Analytic bound")], rows, "lrr")


def _delay(context: Context, at: int, traffic: ir.Traffic) -> Iterator[Block]:
    t, shares = context.t, (0.05, 0.2, 0.4, 0.55, 0.7, 0.8, 0.88, 0.94, 0.97)
    if found := context.run.session.workings.delay_against_load(at, shares):
        levels = found.levels
        curves: list[Curve] = [(t("Computed"), levels, found.computed), (t("Analytic bound"), levels, found.bound)]
        if traffic.max_mean_delay and traffic.max_mean_delay < 20 * curves[0][2][-1].value:
            curves.append((t("Limit"), [levels[0], levels[-1]], [estimates.exact(traffic.max_mean_delay)] * 2))
        yield plot(
            context,
            curves,
            (t("Load, as a multiple of the offered traffic"), shapes.NUMBER),
            (t("Mean delay"), shapes.TIME),
            t("Mean delay against load, with everything up."),
        )


def _links(context: Context, at: int, traffic: ir.Traffic) -> Iterator[Block]:
    t, seen = context.t, dict[str, Any]()
    for row in context.value("traffic.utilisation", at):
        seen.setdefault(row["link"], row)
    rows: list[list[Inline]] = [
        [code(row["link"]), [row["from"], " → ", row["to"]], context.notation.quantity(row["utilisation"], _PERCENT, 3)]
        for row in list(seen.values())[:6]
    ]
    yield Table([t("Most loaded links"), t("Direction"), t("Utilisation")], rows, "llr")


def _carried(context: Context, at: int) -> dict[int, ir.Carried]:
    return {
        each: gate
        for each in context.gates
        if isinstance(gate := context.model.gate(each), ir.Carried) and gate.traffic == at
    }


def _outages(context: Context, at: int, traffic: ir.Traffic) -> Iterator[Block]:
    t, quantity, session = context.t, context.notation.quantity, context.run.session
    if not (gates := list(_carried(context, at))[:4]):
        return
    cut = session.evaluate(
        context.run.compile([f"{traffic.name}.carried(drop: 100 %, by: bound).unavailability"])[0].query, False, 0.4
    )
    assert isinstance(cut, estimates.Estimate)
    rows: list[list[Inline]] = []
    for gate in gates:
        down = context.value("system.unavailability", gate)
        overload = arithmetic.extreme(max, [arithmetic.subtract(down, cut), estimates.exact(0.0)])
        overload = replace(overload, value=0.0, low=0.0, high=0.0) if overload.high < 1e-12 * down.high else overload
        rows.append([code(context.label(gate)), *(quantity(each, shapes.NUMBER) for each in (down, cut, overload))])
    yield Table([t("Service"), t("Unavailability"), t("From disconnection"), t("From overload")], rows, "lrrr")
    measure = ir.Measure(
        indicator="system.unavailability", subject=gates[0], arguments=(), span=Span(context.run.source, 0, 0)
    )
    if causes := session.causes(measure, 6):
        yield causes_table(context, causes)


def _profile(context: Context, at: int, traffic: ir.Traffic) -> Iterator[Block]:
    t, gates = context.t, list(_carried(context, at))
    if not gates:
        return
    drops = [step / 10 for step in range(1, 11)]
    has_rates, points = context.run.session.workings.against_permitted_drop(gates[0], drops)
    y = (t("MTBF"), shapes.TIME) if has_rates else (t("Unavailability"), shapes.NUMBER)
    caption = t(
        "The network counts as failed once its throughput has dropped by more than this share. At 100 %, "
        "only disconnection counts. Bars show bounds."
    )
    yield plot(context, [("", drops, points)], (t("Permitted drop in throughput"), _PERCENT), y, caption)
