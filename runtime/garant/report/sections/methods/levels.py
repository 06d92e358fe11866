"""Whether each level of a protection pays for itself, and how large it had best be."""

from collections.abc import Iterator, Sequence

from garant.report.data.protection import LevelLimits, ProtectionSteps
from garant.report.document import Block, Definitions, Inline, Span, Step, Table, code, symbol
from garant.report.sections.methods.tex import Tex, equation, fraction
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_runtime.numbers.estimates import Estimate


def blocks(words: Wording, levels: Sequence[ir.Level], found: ProtectionSteps) -> Iterator[Block]:
    t, limits, g = words.t, found.levels or (), found.own_failures
    yield _table(words, levels, limits)
    yield Definitions(
        [
            (
                [t("Limit of a level"), ", ", symbol("L_i")],
                t(
                    "The failures that the level recovers from, for each request. It pays for itself if its own "
                    "failure probability is below this."
                ),
            ),
            (
                [t("Chain limit"), ", ", symbol("K_i")],
                t(
                    "The most that the limit can be while each level before it pays for itself: the task's failure "
                    "probability, times the adaptations of all levels up to this one."
                ),
            ),
        ]
    )
    for number, (level, each) in enumerate(zip(levels, limits, strict=True), 1):
        yield _limits(words, level, number, each, found)
        if level.delta and level.delta > 1 and g[number - 1] and each.optimum and each.break_even:
            yield from _sizes(words, level.name, level.delta, number, g[number - 1], each.optimum, each.break_even)


def _table(words: Wording, levels: Sequence[ir.Level], limits: Sequence[LevelLimits]) -> Table:
    t = words.t
    cells = words.amounts(
        number
        for level, each in zip(levels, limits, strict=True)
        for number in (level.failure_probability, each.limit.value, each.chain_limit.value)
    )
    rows: list[list[Inline]] = [
        [
            code(level.name),
            *cells[3 * at : 3 * at + 3],
            Span("pass", t("yes")) if each.pays_for_itself else Span("fail", t("no")),
        ]
        for at, (level, each) in enumerate(zip(levels, limits, strict=True))
    ]
    header = [t("Level"), t("Its failure probability"), t("Limit"), t("Chain limit"), t("Pays for itself")]
    caption = t("A level pays for itself if it fails less often than its limit: the failures that it recovers from.")
    return Table(header, rows, "lrrrl", caption)


def _limits(words: Wording, level: ir.Level, number: int, limits: LevelLimits, found: ProtectionSteps) -> Step:
    tex, g, betas = Tex(words.notation), found.own_failures, found.adaptations[:number]
    own, limit = g[number], limits.limit.value
    digits = next((each for each in range(6, 17) if tex(own, each) != tex(limit, each)), 6)
    sign = "<" if limits.pays_for_itself else r"\ge"
    chain = " ".join(rf"\beta_{{{at}}}" for at in range(1, number + 1))
    factors = r" \allowbreak \cdot ".join([tex(g[0]), *map(tex, betas)])
    lines = [
        equation(
            f"L_{{{number}}}",
            rf"g_{{{number - 1}}} \beta_{{{number}}}",
            rf"{tex(g[number - 1], digits)} \cdot {tex(betas[-1], digits)}",
            tex(limit, digits),
        ),
        rf"g_{{{number}}} = {tex(own, digits)} {sign} L_{{{number}}}",
    ]
    if number > 1:  # the first level's chain limit is its limit
        lines.append(equation(f"K_{{{number}}}", f"g_0 {chain}", factors, tex(limits.chain_limit.value)))
    return Step(words.t.rich("The limits of `{level}`", level=level.name), lines)


def _sizes(
    words: Wording, name: str, delta: float, number: int, guarded: float, optimum: Estimate, break_even: Estimate
) -> Iterator[Block]:
    """Each is the root of an equation in x, which the first line checks."""
    t, tex = words.t, Tex(words.notation)

    def missed(delta: str, x: str) -> str:
        exponent = fraction(rf"{delta} \cdot {x}", f"1 + {x}")
        return rf"\exp \left( -{exponent} \right)"

    def size(mark: str, x: float) -> str:
        numbers = rf"{tex(x)} \cdot {tex(guarded)}"
        return equation(f"g_{{{number}}}^{{{mark}}}", f"x g_{{{number - 1}}}", numbers, tex(x * guarded))

    x = optimum.value / guarded
    lines = [
        equation("(1 + x)^2", r"\delta " + missed(r"\delta", "x")),
        equation(f"(1 + {tex(x)})^2", rf"{tex(delta)} \cdot {missed(tex(delta), tex(x))}", tex((1 + x) ** 2)),
        size("*", x),
    ]
    yield Step(t.rich("The optimum of `{level}`", level=name), lines)
    x = break_even.value / guarded
    lines = [equation("x", "1 - " + missed(r"\delta", "x"), f"1 - {missed(tex(delta), tex(x))}", tex(x)), size("**", x)]
    yield Step(t.rich("The break-even of `{level}`", level=name), lines)
    yield Definitions(
        [
            (
                [t("Optimum"), ", ", symbol("g_i^{*}")],
                t(
                    "The level's failure probability, and so its size, at which its own failures and those that it "
                    "misses are together fewest."
                ),
            ),
            (
                [t("Break-even"), ", ", symbol("g_i^{**}")],
                t("The failure probability above which the level adds more failures than it recovers from."),
            ),
            (
                symbol("x"),
                t("The level's failure probability over that of what it guards. It is the root of the first equation."),
            ),
        ]
    )
