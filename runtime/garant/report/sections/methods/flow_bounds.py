"""The steps of the analytic bounds on a traffic's delay and level, where the spec asks for them."""

import math
from collections.abc import Iterator

from garant.report.data.traffic import TrafficSteps
from garant.report.document import Block, Definitions, Step, symbol
from garant.report.sections.methods.sums import digits_for_difference, in_unit
from garant.report.sections.methods.tex import Tex, equation, fraction, step
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_dsl import units
from garant_dsl.units import Unit

_SECONDS = 3600  # in an hour


def mean_hops(found: TrafficSteps) -> float:
    return math.fsum(hops * each for hops, each in enumerate(found.by_hops)) / math.fsum(found.by_hops)


def steps(words: Wording, traffic: ir.Traffic, found: TrafficSteps, unit: Unit) -> Iterator[Block]:
    t, tex, level = words.t, Tex(words.notation), found.level_bound
    if level is None or math.inf in found.capacities or not any(name.endswith("_bound") for name in found.asked):
        return
    total, scale = math.fsum(found.by_hops), float(unit.scale)
    has_delays = traffic.in_packets and "rerouted" not in traffic.latencies
    if "delay_bound" in found.asked and has_delays and (line := _least_delay(words, traffic, found, 1, r"\gamma")):
        yield Step(t("The analytic bound on the mean delay"), [line])
    if level and not found.asked.isdisjoint(["level_bound", "throughput_bound"]):
        gamma = tex(total / scale)
        if traffic.max_mean_delay:
            title = t("The analytic bound on the level: where that on the mean delay reaches its limit")
            check = _least_delay(words, traffic, found, level, r"\rho_b \gamma")
            yield Step(title, [equation(r"\rho_b", tex(level)), *([check] if check else [])])
        else:
            numbers = fraction(tex(2 * math.fsum(found.capacities) / scale), rf"{tex(mean_hops(found))} \cdot {gamma}")
            formula = fraction(r"\sum C", r"h \gamma")
            yield step(t("The analytic bound on the level"), r"\rho_b", formula, numbers, tex(level))
        result = in_unit(words, level * total, unit)
        yield step(t("The analytic bound on the throughput"), r"\rho_b \gamma", rf"{tex(level)} \cdot {gamma}", result)
    yield Definitions(
        [
            ([symbol("T_b"), ", ", symbol(r"\rho_b")], t("The analytic bounds on the mean delay and on the level.")),
            (
                symbol("M"),
                t(
                    "The number of directions of links that the sums of capacities C run over: two for each link, "
                    "without those too thin to be worth using."
                ),
            ),
            (symbol(r"\tau_{\min}"), t("The least latency of a link plus the processing time, in seconds.")),
        ]
    )


def _least_delay(words: Wording, traffic: ir.Traffic, found: TrafficSteps, level: float, sent: str) -> str | None:
    """The equation of the bound at a multiple of the demands. None if no spreading of the flow fits."""
    tex, hops, gamma = Tex(words.notation), mean_hops(found), level * math.fsum(found.by_hops) / _SECONDS
    capacities = sorted((each / _SECONDS for each in found.capacities if each for _ in range(2)), reverse=True)
    total, roots = math.fsum(capacities), math.fsum(map(math.sqrt, capacities))
    if total <= hops * gamma:
        return None
    while (total - hops * gamma) / roots > math.sqrt(capacities[-1]) * (1 + 1e-12):  # its flow would be negative
        thinnest = capacities.pop()
        total, roots = total - thinnest, roots - math.sqrt(thinnest)
    count, spare = len(capacities), total - hops * gamma
    queued = roots**2 / spare - count
    digits = min(digits_for_difference(total, spare) + digits_for_difference(count, queued) - 7, 16)
    live = (time for time, each in zip(traffic.latencies, found.capacities, strict=True) if each)
    tau = (traffic.processing + min(time for time in live if not isinstance(time, str))) * _SECONDS
    h, g = tex(hops, digits), tex(gamma, digits)
    formula = fraction(r"(\sum \sqrt{C})^2", rf"\sum C - h {sent}")
    numbers = fraction(f"({tex(roots, digits)})^2", rf"{tex(total, digits)} - {h} \cdot {g}")
    return equation(
        "T_b",
        rf"{fraction(1, sent)} \left( {formula} - M \right) + h \tau_{{\min}}",
        rf"{fraction(1, g)} \left( {numbers} - {count} \right) \allowbreak {{}}+ {tex(hops)} \cdot {tex(tau)}",
        in_unit(words, (queued / gamma + hops * tau) / _SECONDS, units.unit("s")),
    )
