"""The steps to a ZG(n, m) group's gain over a time with no repair."""

from collections.abc import Iterator, Sequence
from math import fsum

from garant.report.data.zg import Group, MissionGain
from garant.report.document import Block, Step
from garant.report.sections.methods.tex import Tex, equation, fraction
from garant.report.sections.methods.zg_symbols import defined
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes

_MOST_CHANNELS = 8


def blocks(words: Wording, group: Group, missions: Sequence[MissionGain]) -> Iterator[Block]:
    tex = Tex(words.notation)
    if missions:
        symbols = ["C_n^k"] if group.alike else ["q_{(i)}, q_{1,i}", "S"]
        yield defined(words, "q", "q_1", "Q", "W_q(t)", *symbols, *[r"\lambda"] * bool(missions[0].rate))
    for each in missions:
        lines = (_alike if group.alike else _unequal)(tex, group, each)
        title = words.t("Gain over {time} with no repair", time=words.amount(each.time, shapes.TIME))
        yield Step(title, [f"t = {tex(each.time)}{tex.unit('h')}", *lines])


def _alike(tex: Tex, group: Group, found: MissionGain) -> Iterator[str]:
    n, total, q, loaded = group.n, group.n + group.m, found.plain[0], found.loaded[0]
    laws: list[list[str]] = [[], []]
    if found.rate:
        hazard = rf"{tex(found.rate)} \cdot {tex(found.time)}"
        laws = [
            [r"1 - \exp(-\lambda t)", rf"1 - \exp(-{hazard})"],
            [r"1 - \exp(-\lambda t (n+m)/n)", rf"1 - \exp(-{hazard} \cdot {total}/{n})"],
        ]
    yield equation("q", *laws[0], tex(q))
    yield equation("q_1", *laws[1], tex(loaded))
    terms = [
        rf"C_{{{total}}}^{{{k}}} \cdot {tex.power(loaded, k)} \cdot (1 - {tex(loaded)})^{{{total - k}}}"
        for k in range(group.m + 1, total + 1)
    ]
    yield equation("Q", r"\sum_{k > m} C_{n+m}^{k} \, q_1^k (1-q_1)^{n+m-k}", tex.sum(terms), tex(found.group_down))
    numbers = fraction(rf"{n} \cdot {tex(q)}", tex(found.group_down))
    yield equation("W_q(t)", fraction("n q", "Q"), numbers, tex(found.gain))


def _unequal(tex: Tex, group: Group, found: MissionGain) -> Iterator[str]:
    pairs = enumerate(zip(found.plain, found.loaded, strict=True), 1)
    lines = [rf"q_{{({at})}} = {tex(q)}, \quad \allowbreak q_{{1,{at}}} = {tex(loaded)}" for at, (q, loaded) in pairs]
    yield from lines if len(lines) <= _MOST_CHANNELS else [*lines[:_MOST_CHANNELS], r"\ldots"]
    formula = r"\sum_{|S| > m} \prod_{i \in S} q_{1,i} \prod_{i \notin S} (1-q_{1,i})"
    yield equation("Q", formula, tex(found.group_down))
    numbers = fraction(tex(fsum(found.plain[: group.n])), tex(found.group_down))
    yield equation("W_q(t)", fraction(r"\sum_{i \le n} q_{(i)}", "Q"), numbers, tex(found.gain))
