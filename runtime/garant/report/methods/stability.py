"""Functional stability: the pair matrix, its weights, and the best new links."""

from collections.abc import Iterator

import numpy as np

from garant.figures.heat_map import heat_map
from garant.report.context import Context
from garant.report.document import Block, Inline, Paragraph, Picture, Section, Step, Table, code
from garant.report.methods.steps import Tex, as_far_as_possible, equation, fraction, step
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import exact_probability
from garant_runtime.session import Workings

_KEYS = ("traffic.stability", "traffic.relative_stability", "traffic.delivered")
_LARGEST_MATRIX = 7


def section(context: Context) -> Section:
    t, model = context.t, context.model
    traffics = {each.subject: None for each in context.asked if each.indicator in _KEYS}
    topologies = {model.traffics[at].topology for at in traffics}
    topologies |= {each.subject for each in context.asked if each.indicator == "topology.pair_availability"}
    topologies |= {
        gate.topology
        for gate in map(model.gate, context.gates)
        if isinstance(gate, ir.Connectivity) and gate.test == "worst_pair"
    }
    additions = {
        each.subject: dict(each.arguments)["kind"]
        for each in context.asked
        if each.indicator in ("system.sensitivity", "system.best_links")
    }
    parts = [
        *(
            (
                f"pairs-{at}",
                t.rich("Pair availabilities of `{name}`", name=model.topologies[at].name),
                _pairs(context, at),
            )
            for at in sorted(topologies)
        ),
        *(
            (
                f"stability-{at}",
                t.rich("Stability under `{name}`", name=model.traffics[at].name),
                _stability(context, at),
            )
            for at in traffics
        ),
        *(
            (f"links-{at}", t.rich("One more link for `{name}`", name=context.label(at)), _new_links(context, at, kind))
            for at, kind in additions.items()
        ),
    ]
    blocks: list[Block] = [
        Section(anchor, title, list(as_far_as_possible(context, steps))) for anchor, title, steps in parts
    ]
    return Section("stability", t("Functional stability"), blocks)


def _pairs(context: Context, at: int) -> Iterator[Block]:
    t, names = context.t, [node.name for node in context.model.topologies[at].nodes]
    down, up = context.run.session.workings.pair_chances(at)

    def cell(a: int, b: int) -> str:
        return "—" if a == b else context.notation.quantity(exact_probability(up[a, b], down[a, b]), shapes.PROBABILITY)

    yield Picture(
        heat_map(down, names, t("Unavailability"), context.notation),
        t("Each pair of nodes, in the order declared. Darker is worse."),
    )
    if len(names) <= _LARGEST_MATRIX:
        rows: list[list[Inline]] = [
            [code(name), *(cell(a, b) for b in range(len(names)))] for a, name in enumerate(names)
        ]
        yield Table(["", *map(code, names)], rows, "l" + "r" * len(names))
        return
    worst = np.argsort(-np.triu(down + 1e-300, 1), axis=None, kind="stable")[:10]
    rows = [
        [code(names[a]), code(names[b]), cell(a, b)] for a, b in zip(*np.unravel_index(worst, down.shape), strict=True)
    ]
    yield Table([t("From"), t("To"), t("Availability")], rows, "llr", t("The least available pairs."))


def _stability(context: Context, at: int) -> Iterator[Block]:
    t, tex, traffic = context.t, Tex(context), context.model.traffics[at]
    stability, relative, delivered = (context.value(key, at) for key in _KEYS)
    demands = context.run.session.workings.demands(at) / 3600
    up = context.run.session.workings.pair_chances(traffic.topology)[1]
    pairs, by = len(up) * (len(up) - 1), Workings.demand_weights(demands)
    unit = tex.unit("packet/s" if traffic.in_packets else "bit/s")
    yield step(
        t("The mean demand"),
        "M",
        fraction(r"\sum \rho_{ij}", "n (n-1)"),
        fraction(tex(demands.sum()), pairs),
        tex(Workings.mean_demand(demands)) + unit,
    )
    classes = [
        (2.0, r"\rho_{ij} \ge M"),
        (1.0, rf"{tex(0.1)} M \le \rho_{{ij}} < M"),
        (0.5, rf"\rho_{{ij}} < {tex(0.1)} M"),
    ]
    lines = [
        rf"w_{{ij}} = {tex(w)}: \quad {rule}, \allowbreak \quad N = {(by == w).sum()}, "
        rf"\quad \sum P_{{ij}} = {tex(up[by == w].sum(), 12)}"
        for w, rule in classes
    ]
    yield Step(t("The weights, and the ordered pairs that have each"), lines)
    terms = [rf"{tex(w)} \cdot {tex(up[by == w].sum(), 12)}" for w, _ in classes]
    yield step(t("Stability"), "F", r"\sum w_{ij} P_{ij}", tex.sum(terms), tex(stability, 12))
    yield step(
        t("Relative stability"),
        fraction("F", r"\sum w_{ij}"),
        fraction(tex(stability, 12), tex(by.sum())),
        tex(relative),
    )
    line = equation(
        fraction(r"\sum \rho_{ij} P_{ij}", r"\sum \rho_{ij}"),
        fraction(tex((demands * up).sum(), 12), tex(demands.sum())),
        tex(delivered),
    )
    yield Step(t("The delivered share"), [line])


def _new_links(context: Context, at: int, kind: int) -> Iterator[Block]:
    t, tex, quantity = context.t, Tex(context), context.notation.quantity
    ranking, sensitivity = (context.value(f"system.{name}", at, kind=kind) for name in ("best_links", "sensitivity"))
    total = sum(row["gain"].value for row in ranking)
    if not total:
        yield Paragraph(t("No new link would help."))
        return
    numbers = rf"{round(sensitivity.value * len(ranking) / total)} \cdot {fraction(tex(total), len(ranking))}"
    yield step(
        t("Sensitivity, over the K pairs not yet linked"),
        r"\xi",
        r"n \frac{\sum \Delta P}{K}",
        numbers,
        tex(sensitivity),
    )
    rows: list[list[Inline]] = [
        [code(row["link"]), quantity(row["gain"], shapes.NUMBER), quantity(row["availability"], shapes.PROBABILITY)]
        for row in ranking[:10]
    ]
    yield Table([t("New link"), t("Gain in availability"), t("Availability with it")], rows, "lrr")
