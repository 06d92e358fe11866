"""Functional stability: the pair matrix, its weights, and the best new links."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from garant.figures.heat_map import heat_map
from garant.report.data.planned_work import counts_planned_work
from garant.report.data.report import ReportData
from garant.report.data.scope import name_of
from garant.report.data.stability import NewLinks, PairMatrices, StabilitySteps
from garant.report.document import Block, Inline, Paragraph, Picture, Section, Step, Table, code
from garant.report.sections.methods.tex import Tex, fraction, step
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import exact_probability

_LARGEST_MATRIX, _MOST_PAIRS = 7, 10


def section(data: ReportData, words: Wording) -> Section:
    t, model = words.t, data.model
    blocks: list[Block] = []
    for at, held, matrices in data.stability.pairs:
        title = t.rich("Pair availabilities of `{name}`", name=model.topologies[at].name)
        is_counted = counts_planned_work(model, model.topologies[at].element_gates, held)
        found = words.as_far_as_found(matrices, partial(_pairs, words, model.topologies[at], is_counted))
        blocks.append(
            Section(f"pairs-{at}" + f"-{len(blocks)}" * any(held), words.under_condition(title, model, held), found)
        )
    for at, held, steps in data.stability.traffics:
        title = t.rich("Stability under `{name}`", name=model.traffics[at].name)
        found = words.as_far_as_found(steps, partial(_stability, words, model.traffics[at]))
        blocks.append(
            Section(f"stability-{at}" + f"-{len(blocks)}" * any(held), words.under_condition(title, model, held), found)
        )
    for at, links in data.stability.new_links:
        title = t.rich("One more link for `{name}`", name=name_of(model, at))
        found = words.as_far_as_found(links, partial(_new_links, words, counts_planned_work(model, [at])))
        blocks.append(Section(f"links-{at}", title, found))
    return Section("stability", t("Functional stability"), blocks)


def _pairs(words: Wording, topology: ir.Topology, has_planned_work: bool, matrices: PairMatrices) -> Iterator[Block]:
    """A heat map, and then the whole matrix if it is small, or else its worst pairs."""
    t, names, down, up = words.t, [node.name for node in topology.nodes], matrices.down, matrices.up

    def cell(a: int, b: int) -> str:
        return "—" if a == b else words.notation.quantity(exact_probability(up[a, b], down[a, b]), shapes.PROBABILITY)

    if has_planned_work:
        yield Paragraph(t("Planned work counts as down time, so these are technical utilisation factors."))
    svg = heat_map(down, names, t("Unavailability"), words.notation)
    yield Picture(svg, t("Each pair of nodes, in the order declared. Darker is worse."))
    rows: list[list[Inline]]
    if len(names) <= _LARGEST_MATRIX:
        rows = [[code(name), *(cell(a, b) for b in range(len(names)))] for a, name in enumerate(names)]
        yield Table(["", *map(code, names)], rows, "l" + "r" * len(names))
    else:
        # The 1e-300 ranks a pair that never fails above the zeros outside the upper triangle.
        worst = np.argsort(-np.triu(down + 1e-300, 1), axis=None, kind="stable")[:_MOST_PAIRS]
        pairs = zip(*np.unravel_index(worst, down.shape), strict=True)
        rows = [[code(names[a]), code(names[b]), cell(a, b)] for a, b in pairs]
        yield Table(
            [t("From"), t("To"), words.availability(has_planned_work)], rows, "llr", t("The least available pairs.")
        )


def _stability(words: Wording, traffic: ir.Traffic, found: StabilitySteps) -> Iterator[Block]:
    t, tex = words.t, Tex(words.notation)
    yield step(
        t("The mean demand"),
        "M",
        fraction(r"\sum \rho_{ij}", "n (n-1)"),
        fraction(tex(found.total_demand), found.pairs),
        tex(found.mean_demand) + tex.unit("packet/s" if traffic.in_packets else "bit/s"),
    )
    rules = r"\rho_{ij} \ge M", rf"{tex(0.1)} M \le \rho_{{ij}} < M", rf"\rho_{{ij}} < {tex(0.1)} M"
    lines = [
        rf"w_{{ij}} = {tex(each.weight)}: \quad {rule}, \allowbreak \quad N = {each.pairs}, "
        rf"\quad \sum P_{{ij}} = {tex(each.summed_availability, 12)}"
        for each, rule in zip(found.classes, rules, strict=True)
    ]
    yield Step(t("The weights, and the ordered pairs that have each"), lines)
    terms = [rf"{tex(each.weight)} \cdot {tex(each.summed_availability, 12)}" for each in found.classes]
    yield step(t("Stability"), "F", r"\sum w_{ij} P_{ij}", tex.sum(terms), tex(found.stability, 12))
    yield step(
        t("Relative stability"),
        fraction("F", r"\sum w_{ij}"),
        fraction(tex(found.stability, 12), tex(found.total_weight)),
        tex(found.relative_stability),
    )
    yield step(
        t("The delivered share"),
        fraction(r"\sum \rho_{ij} P_{ij}", r"\sum \rho_{ij}"),
        fraction(tex(found.delivered_demand, 12), tex(found.total_demand)),
        tex(found.delivered_share),
    )


def _new_links(words: Wording, has_planned_work: bool, found: NewLinks) -> Iterator[Block]:
    t, tex, quantity = words.t, Tex(words.notation), words.notation.quantity
    if not found.total_gain:
        yield Paragraph(t("No new link would help."))
        return
    n = round(found.sensitivity.value * found.candidates / found.total_gain)
    yield step(
        t("Sensitivity, over the K pairs not yet linked"),
        r"\xi",
        r"n \frac{\sum \Delta P}{K}",
        rf"{n} \cdot {fraction(tex(found.total_gain), found.candidates)}",
        tex(found.sensitivity),
    )
    rows: list[list[Inline]] = [
        [code(each.link), quantity(each.gain, shapes.NUMBER), quantity(each.availability, shapes.PROBABILITY)]
        for each in found.best
    ]
    if has_planned_work:
        yield Table(
            [t("New link"), t("Gain in technical utilisation"), t("Technical utilisation with it")], rows, "lrr"
        )
    else:
        yield Table([t("New link"), t("Gain in availability"), t("Availability with it")], rows, "lrr")
