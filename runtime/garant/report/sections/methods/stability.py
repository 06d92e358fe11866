"""Functional stability: the pair matrix, its weights, and the best new links."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from garant.core.labels import readable_label
from garant.figures.heat_map import heat_map
from garant.report.data.planned_work import counts_planned_work
from garant.report.data.report import ReportData
from garant.report.data.scope import name_of
from garant.report.data.stability import NewLinks, PairMatrices, StabilitySteps
from garant.report.document import Block, Definitions, Inline, Paragraph, Picture, Section, Table, code, symbol
from garant.report.sections.inputs.traffics import rate_unit
from garant.report.sections.methods.sums import in_unit
from garant.report.sections.methods.tex import Tex, fraction, step
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate, exact_probability

_LARGEST_MATRIX = 5
_MOST_PAIRS, _WORST_PAIRS = 120, 20  # up to so many are all listed, and of more only so many
_SECONDS = 3600  # in an hour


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
        is_repeated = any(isinstance(each, Section) and each.anchor == f"links-{at}" for each in blocks)
        blocks.append(Section(f"links-{at}" + f"-{len(blocks)}" * is_repeated, title, found))
    if count := data.stability.left_out:
        text = t.rich("Further `given` conditions, whose steps are left out: {count}.", count=count)
        blocks.insert(0, Paragraph(text))
    if blocks:
        about = t(
            "Functional stability, by Starkova's method, judges a network by how well each pair of its nodes stays "
            "connected, and gives more weight to the pairs that send more. Capacities play no part in it."
        )
        blocks.insert(0, Paragraph(about))
    return Section("stability", t("Functional stability"), blocks)


def _pairs(words: Wording, topology: ir.Topology, has_planned_work: bool, matrices: PairMatrices) -> Iterator[Block]:
    """A heat map, and then the whole matrix if it is small, or else a list with the worst pairs first."""
    t, names, down, up = words.t, [node.name for node in topology.nodes], matrices.down, matrices.up
    count = len(names)

    def chance(a: int, b: int) -> Estimate | None:
        return None if a == b else exact_probability(up[a, b], down[a, b])

    if has_planned_work:
        yield Paragraph(t("Planned work counts as down time, so these are technical utilisation factors."))
    meaning = t("The pair availability: the probability that nodes i and j are both up, and some path joins them.")
    yield Definitions([(symbol("P_{ij}"), meaning)])
    svg = heat_map(down, names, t("Unavailability"), words.notation)
    yield Picture(svg, t("Each pair of nodes, in the order declared. Darker is worse."))
    total = count * (count - 1) // 2
    # The 1e-300 ranks a pair that never fails above the zeros outside the upper triangle.
    ranked = np.argsort(-np.triu(down + 1e-300, 1), axis=None, kind="stable")
    pairs = [divmod(int(at), count) for at in ranked[: total if total <= _MOST_PAIRS else _WORST_PAIRS]]
    texts = words.amounts([chance(*pair) for pair in pairs], shapes.PROBABILITY, 7)
    rows: list[list[Inline]]
    if count <= _LARGEST_MATRIX:
        cells = {ends: text for pair, text in zip(pairs, texts, strict=True) for ends in (pair, pair[::-1])}
        rows = [[code(name), *(cells.get((a, b), "—") for b in range(count))] for a, name in enumerate(names)]
        yield Table([symbol("P_{ij}"), *map(code, names)], rows, "l" + "r" * count)
    else:
        rows = [[code(names[a]), code(names[b]), text] for (a, b), text in zip(pairs, texts, strict=True)]
        header: list[Inline] = [t("From"), t("To"), [words.availability(has_planned_work), ", ", symbol("P_{ij}")]]
        caption = t("The least available pairs come first. Each is the same in both directions.")
        yield Table(header, rows, "llr", caption, words.left_out(len(rows), total))
    if pairs:
        first, second = (names[at] for at in pairs[0])
        text = t.rich(
            "No pair is worse than `{first}` and `{second}`: {value}.", first=first, second=second, value=texts[0]
        )
        yield Paragraph(text)


def _stability(words: Wording, traffic: ir.Traffic, found: StabilitySteps) -> Iterator[Block]:
    t, tex = words.t, Tex(words.notation)
    unit = rate_unit(traffic, [traffic.others, *(amount for _, _, amount in traffic.demands)])  # as in the input data
    total, delivered = (each * _SECONDS / float(unit.scale) for each in (found.total_demand, found.delivered_demand))
    mean = in_unit(words, found.mean_demand * _SECONDS, unit)
    formula = fraction(r"\sum \rho_{ij}", "n (n-1)")
    yield step(t("The mean demand"), "M", formula, fraction(tex(total), found.pairs), mean)
    yield Definitions(
        [
            (symbol(r"\rho_{ij}"), t("The demand from node i to node j, in the unit of M.")),
            (
                symbol("n"),
                t("The number of nodes. Sums run over the n(n − 1) ordered pairs: each pair in both directions."),
            ),
            (symbol("M"), t("The mean demand of an ordered pair.")),
            (symbol("w_{ij}"), t("The weight of a pair, which its demand decides.")),
        ]
    )
    yield _weights(words, found)
    terms = [rf"{tex(each.weight)} \cdot {tex(each.summed_availability, 12)}" for each in found.classes]
    yield step(t("Stability"), "F", r"\sum w_{ij} P_{ij}", tex.sum(terms), tex(found.stability, 12))
    terms = [rf"{tex(each.weight)} \cdot {each.pairs}" for each in found.classes]
    weight = tex(found.total_weight, 12)
    yield step(t("The sum of the weights"), r"\sum w_{ij}", tex.sum(terms), weight)
    yield step(
        t("Relative stability"),
        fraction("F", r"\sum w_{ij}"),
        fraction(tex(found.stability, 12), weight),
        tex(found.relative_stability),
    )
    yield step(
        t("The delivered share"),
        fraction(r"\sum \rho_{ij} P_{ij}", r"\sum \rho_{ij}"),
        fraction(tex(delivered, 12), tex(total, 12)),
        tex(found.delivered_share),
    )
    yield Definitions(
        [
            ([t("Stability"), ", ", symbol("F")], t("The weighted sum of the pair availabilities.")),
            (t("Relative stability"), t("Their weighted mean. It is 1 for a network that never fails.")),
            (t("The delivered share"), t("The share of all demands that has a path, on average over time.")),
        ]
    )


def _weights(words: Wording, found: StabilitySteps) -> Table:
    t, tenth = words.t, Tex(words.notation)(0.1)
    rules = r"\rho_{ij} \ge M", rf"{tenth} M \le \rho_{{ij}} < M", rf"\rho_{{ij}} < {tenth} M"
    sums = words.amounts([each.summed_availability for each in found.classes], digits=12)
    rows: list[list[Inline]] = [
        [symbol(rule), words.notation.number(each.weight), words.notation.number(each.pairs), summed]
        for each, rule, summed in zip(found.classes, rules, sums, strict=True)
    ]
    header: list[Inline] = [t("Demand"), symbol("w_{ij}"), t("Ordered pairs"), symbol(r"\sum P_{ij}")]
    return Table(header, rows, "lrrr", t("The weights, and the ordered pairs that have each"))


def _new_links(words: Wording, has_planned_work: bool, found: NewLinks) -> Iterator[Block]:
    t, tex = words.t, Tex(words.notation)
    if found.kind:
        yield Paragraph(t.rich("The new link is of the kind `{kind}`.", kind=readable_label(found.kind)))
    if not found.total_gain:
        yield Paragraph(t("No new link would help."))
        return
    columns = (
        [code(each.link) for each in found.best],
        words.amounts([each.gain for each in found.best], digits=6),
        words.amounts([each.availability for each in found.best], shapes.PROBABILITY),
    )
    gain, result = t("Gain in availability"), t("Availability with it")
    if has_planned_work:
        gain, result = t("Gain in technical utilisation"), t("Technical utilisation with it")
    note = ""
    if len(found.best) < found.candidates:
        note = t(
            "The table is cut: it shows the best {shown} of {total} rows.",
            shown=len(found.best),
            total=found.candidates,
        )
    header: list[Inline] = [t("New link"), [gain, ", ", symbol(r"\Delta P")], result]
    yield Table(header, list(zip(*columns, strict=True)), "lrr", note=note)
    n = round(found.sensitivity.value * found.candidates / found.total_gain)
    yield step(
        t("Sensitivity, over the K pairs not yet linked"),
        r"\xi",
        r"n \frac{\sum \Delta P}{K}",
        rf"{n} \cdot {fraction(tex(found.total_gain), found.candidates)}",
        tex(found.sensitivity),
    )
    sensitivity = t(
        "The sensitivity: the mean gain from one new link, times the number of nodes n. The larger it is, the more "
        "the network stands to gain from new links."
    )
    yield Definitions(
        [
            (symbol(r"\Delta P"), t("By how much the service's availability rises with this one link added.")),
            (symbol("K"), t("The number of pairs of nodes that no link joins yet.")),
            (symbol(r"\xi"), sensitivity),
        ]
    )
