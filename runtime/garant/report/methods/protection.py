"""The functional reliability of tasks, and their levels of protection."""

from collections.abc import Iterator

from garant.report.context import Context
from garant.report.document import Block, Inline, Paragraph, Section, Span, Step, Table, code
from garant.report.methods.steps import Tex, as_far_as_possible, equation, fraction, step
from garant.report.plots import plot
from garant_compiler import ir
from garant_compiler.ir import shapes


def section(context: Context) -> Section:
    t = context.t
    blocks: list[Block] = []
    for at, task in enumerate(context.model.tasks):
        title = (
            t.rich("Protection `{name}` of `{task}`", name=task.name, task=task.guards)
            if task.guards
            else t.rich("Task `{name}`", name=task.name)
        )
        steps = as_far_as_possible(context, _protection(context, at, task) if task.guards else _task(context, at, task))
        blocks.append(Section(f"task-{at}", title, [*([Paragraph(task.about)] if task.about else []), *steps]))
    return Section("protection", t("Tasks and their protection"), blocks)


def _task(context: Context, at: int, task: ir.Task) -> Iterator[Block]:
    t, tex = context.t, Tex(context)
    failure, one = context.value("task.failure_probability", at), tex(task.step_failure[0])
    if task.form == "mix":
        terms = [rf"{tex(each.share)} \cdot {tex(each.failure_probability)}" for each in task.instructions]
        yield step(t("One instruction fails"), "1 - p", r"\sum v_i (1 - p_i)", tex.sum(terms), one)
    formula = {"mix": r"1 - p^{\lceil I \rceil}", "message": r"1 - (1 - \text{BER})^{L}", "stated": ""}[task.form]
    yield step(
        t("One request fails"), "g_0", formula, formula and f"1 - (1 - {one})^{{{tex(task.steps)}}}", tex(failure)
    )
    if task.instructions and all(each.time is not None for each in task.instructions):
        terms = [rf"{tex(each.share)} \cdot {tex((each.time or 0) * 3600)}" for each in task.instructions]
        seconds = context.value("task.duration", at).value * 3600
        yield step(
            t("Running time"),
            r"\tau",
            r"I \sum v_i \tau_i",
            rf"{tex(task.steps)} \cdot ({' + '.join(terms[:6])}{' + …' * (len(terms) > 6)})",
            tex(seconds) + tex.unit("s"),
        )
    yield from _mttf(context, at, task)


def _mttf(context: Context, at: int, task: ir.Task) -> Iterator[Block]:
    if task.rate:
        tex, failure = Tex(context), context.value("task.failure_probability", at)
        result = tex(context.value("task.mttf", at)) + tex.unit("h")
        yield step(
            context.t("Mean time to a failed request"),
            "T",
            fraction(1, r"\eta g"),
            fraction(1, rf"{tex(task.rate)} \cdot {tex(failure)}"),
            result,
        )


def _distribution(context: Context, tex: Tex, law: ir.Distribution) -> str:
    pure = {"gamma": 0, "weibull": 0, "lognormal": 1}.get(law.family)
    listed = r";\ ".join(tex(x) if at == pure else tex(x * 3600) + tex.unit("s") for at, x in enumerate(law.parameters))
    return listed if law.family == "fixed" else rf"\text{{{context.t(law.family)}}}({listed})"


def _protection(context: Context, at: int, task: ir.Task) -> Iterator[Block]:
    t, tex = context.t, Tex(context)
    bare = next(index for index, each in enumerate(context.model.tasks) if each.name == task.guards)
    g = [context.value("task.failure_probability", bare).value, *(level.failure_probability for level in task.levels)]
    betas = [context.value("level.adaptation", at, level=index) for index in range(len(task.levels))]
    for number, (level, beta) in enumerate(zip(task.levels, betas, strict=True), 1):
        sides = []
        if level.delta:
            own, guarded = f"g_{{{number}}}", f"g_{{{number - 1}}}"
            numbers = fraction(
                rf"{tex(level.delta)} \cdot {tex(g[number])}", f"{tex(g[number])} + {tex(g[number - 1])}"
            )
            sides = [
                rf"1 - \exp \left( -\frac{{\delta {own}}}{{{own} + {guarded}}} \right)",
                rf"1 - \exp \left( -{numbers} \right)",
            ]
        elif level.recovery and level.deadline:
            sides = [
                r"\Pr \{ "
                + r" \le ".join(_distribution(context, tex, each) for each in (level.recovery, level.deadline))
                + r" \}"
            ]
        yield step(t.rich("Adaptation of `{level}`", level=level.name), rf"\beta_{{{number}}}", *sides, tex(beta))
    failure = context.value("task.failure_probability", at)
    factors = [
        f"(1 - {tex(g[-1])})",
        *(rf"(1 - {tex(own)} \cdot {tex(beta.complement)})" for own, beta in zip(g, betas, strict=False)),
    ]
    success = equation(
        "P", r"(1 - g_n) \prod_{i<n} (1 - g_i (1 - \beta_{i+1}))", r" \allowbreak ".join(factors), f"1 - {tex(failure)}"
    )
    yield Step(t("One request succeeds"), [success])
    yield step(
        t("Gain"),
        fraction("g_0", "1 - P"),
        fraction(tex(g[0]), tex(failure)),
        tex(context.value("protection.gain", at)),
    )
    yield from _mttf(context, at, task)
    rows: list[list[Inline]] = []
    for index, level in enumerate(task.levels):
        cells = [
            context.cell(context.measure(f"level.{name}", at, level=index))
            for name in ("limit", "chain_limit", "optimum", "break_even")
        ]
        pays = (
            Span("pass", t("yes"))
            if context.value("level.worthwhile", at, level=index).value
            else Span("fail", t("no"))
        )
        rows.append([code(level.name), context.amount(level.failure_probability), *cells, pays])
    header = [
        t("Level"),
        t("Its failure probability"),
        t("Limit"),
        t("Chain limit"),
        t("Optimum"),
        t("Break-even"),
        t("Pays for itself"),
    ]
    yield Table(
        header,
        rows,
        "lrrrrrl",
        t("A level pays for itself if it fails less often than its limit: the failures that it recovers from."),
    )
    for index, level in enumerate(task.levels):
        if level.delta and g[index]:
            sizes = [g[index] * step / 20 for step in range(1, 25) if g[index] * step < 20]
            gains = context.run.session.workings.protection_gains(at, index, sizes)
            caption = t.rich(
                "The gain of the whole protection against the size of `{level}`. A larger level catches "
                "more, and fails more often itself.",
                level=level.name,
            )
            yield plot(
                context,
                [("", sizes, gains)],
                (t("Its failure probability"), shapes.NUMBER),
                (t("Gain"), shapes.NUMBER),
                caption,
            )
