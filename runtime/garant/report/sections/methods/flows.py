"""The steps from a traffic's demands and flows to its hops, utilisation, delay and throughput."""

import math
from collections.abc import Iterator

from garant.report.data.traffic import Routing, TrafficSteps
from garant.report.document import Block, Definitions, Paragraph, Step, symbol
from garant.report.sections.inputs import given
from garant.report.sections.methods import flow_bounds
from garant.report.sections.methods.loaded_links import LoadedLinks
from garant.report.sections.methods.sums import in_unit, readable_time, summed
from garant.report.sections.methods.tex import Tex, equation, fraction, step
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_dsl.units import Unit

_BITS = shapes.Numeric(units.BIT_RATE)


def steps(words: Wording, traffic: ir.Traffic, topology: ir.Topology, found: TrafficSteps) -> Iterator[Block]:
    """All amounts are in one unit. The formula of the delay needs packets a second."""
    sizes = [each for each in found.capacities if 0 < each < math.inf] or [math.fsum(found.by_hops)]
    unit = units.unit("packet/s") if traffic.in_packets else given.unit_for(sizes, _BITS)
    yield from _demands(words, traffic, found, unit)
    if found.offered:
        links = LoadedLinks(words, traffic, topology, found.capacities, found.offered.flows, unit)
        yield from _offered(words, found, found.offered, links)
    if found.fullest and 0 < found.fullest.level < math.inf:
        scale = found.fullest.level if traffic.max_mean_delay else 1
        flows = [scale * each for each in found.fullest.flows]
        links = LoadedLinks(words, traffic, topology, found.capacities, flows, unit)
        yield from _level(words, traffic, found, found.fullest, links)
    elif found.fullest and not found.fullest.level and traffic.max_mean_delay:
        yield Paragraph(
            words.t("The mean delay is above its limit under any load, so the level and the throughput are 0.")
        )
    yield from flow_bounds.steps(words, traffic, found, unit)


def _demands(words: Wording, traffic: ir.Traffic, found: TrafficSteps, unit: Unit) -> Iterator[Block]:
    t, tex, total = words.t, Tex(words.notation), math.fsum(found.by_hops)
    lost, *by_hops = (each / float(unit.scale) for each in found.by_hops)
    gamma, conversion = tex(total / float(unit.scale)), ""
    if traffic.packet:
        bits = in_unit(words, total * traffic.packet, given.unit_for([total * traffic.packet], _BITS))
        conversion = fraction(bits, in_unit(words, traffic.packet, units.unit("bit")))
    yield step(t("Offered traffic"), r"\gamma", conversion, in_unit(words, total, unit))
    meanings = [(symbol(r"\gamma"), t("The sum of all demands. The flows and the capacities are in its unit."))]
    if lost or "lost" in found.asked:
        share = tex(found.by_hops[0] / total)
        yield step(
            t("The share of the demand that has no path"),
            fraction(r"\gamma_0", r"\gamma"),
            fraction(tex(lost), gamma),
            share,
        )
        meanings.append((symbol(r"\gamma_0"), t("The sum of the demands that have no path.")))
    if not lost:
        terms = [(rf"{hops} \cdot {tex(each)}", hops * each) for hops, each in enumerate(by_hops, 1) if each]
        title, numbers = summed(words, t("Mean of the fewest hops"), terms)
        formula = fraction(r"\sum k \gamma_k", r"\gamma")
        yield step(title, "h", formula, f"({numbers}) / {gamma}", tex(flow_bounds.mean_hops(found)))
        meanings += [
            (symbol("h"), t("The fewest links between a pair of nodes, averaged with the demands as weights.")),
            (symbol(r"\gamma_k"), t("The sum of the demands between nodes that are k hops apart.")),
        ]
    yield Definitions(meanings)


def _offered(words: Wording, found: TrafficSteps, routing: Routing, links: LoadedLinks) -> Iterator[Block]:
    t, tex = words.t, Tex(words.notation)
    has_delay = found.has_delay and links.peak < 1
    yield from links.table(t("The flows of the offered traffic."), has_delay)
    if links.peak:
        title = t.rich("The highest utilisation, on {link}", link=links.busiest_name)
        yield step(title, r"\max \frac{f}{C}", fraction(*links.busiest), tex(links.peak))
    if has_delay:
        yield from links.packets_step()
        yield _delay(words, t("Mean delay"), r"\gamma", math.fsum(found.by_hops), links)
    elif found.has_delay:
        yield Paragraph(t("A flow reaches its link's capacity, so the queue grows without end: the delay is infinite."))
    if not routing.is_proved:
        yield _unproved(words)


def _delay(words: Wording, title: str, sent: str, total: float, links: LoadedLinks) -> Step:
    tex, packets = Tex(words.notation), links.all_packets
    numbers = fraction(tex(packets), tex(total / float(links.unit.scale)))
    times = in_unit(words, packets / total, units.unit("s")), readable_time(words, packets / total)
    return step(title, "T", fraction(r"\sum N", sent), numbers, *times)


def _unproved(words: Wording) -> Paragraph:
    return Paragraph(
        words.t("This is what the best routing found achieves. Where a result is a range, a better one may exist.")
    )


def _level(
    words: Wording, traffic: ir.Traffic, found: TrafficSteps, routing: Routing, links: LoadedLinks
) -> Iterator[Block]:
    """Under a limit on the delay, `links` has the flows at that level. Otherwise it has those of the demands."""
    t, tex, level, total = words.t, Tex(words.notation), routing.level, math.fsum(found.by_hops)
    limit, is_asked = traffic.max_mean_delay, not found.asked.isdisjoint(["level", "throughput"])
    is_listed = found.offered is not None and found.offered.flows == routing.flows and not limit
    if is_asked and not is_listed:
        caption = (
            t("The flows at the highest level.")
            if limit
            else t("The flows of the offered traffic, under the routing that leaves the most room.")
        )
        yield from links.table(caption, bool(limit))
    if limit:
        title = t("The level: the multiple of the demands at which the mean delay reaches its limit")
        check = _delay(words, title, r"\rho \gamma", level * total, links)
        yield Step(title, [equation(r"\rho", tex(level)), *check.lines])
    else:
        title = t("The level: the multiple of the demands at which the first link is full")
        if traffic.routing == "optimal":
            title = t(
                "The level: the multiple at which the first link is full, under the routing that leaves most room"
            )
        yield step(title, r"\rho", r"\min \frac{C}{f}", fraction(*links.busiest[::-1]), tex(level))
    numbers = rf"{tex(level)} \cdot {tex(total / float(links.unit.scale))}"
    result = in_unit(words, level * total, links.unit)
    lines = [equation(r"\rho \gamma", numbers, result)]
    if traffic.packet:
        bits, size = level * total * traffic.packet, in_unit(words, traffic.packet, units.unit("bit"))
        lines.append(equation(rf"{result} \cdot {size}", in_unit(words, bits, given.unit_for([bits], _BITS))))
    yield Step(t("Throughput"), lines)
    meaning = t("The traffic's level: how many times its demands the network carries. Below 1, it does not fit.")
    yield Definitions([(symbol(r"\rho"), meaning), *links.meanings(bool(limit))])
    if not routing.is_proved:
        yield _unproved(words)
