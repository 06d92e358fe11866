"""The functional reliability of tasks, and their levels of protection."""

from collections.abc import Iterator, Sequence
from functools import partial

from garant.report.data.protection import LevelLimits, ProtectionSteps, TaskSteps
from garant.report.data.report import ReportData
from garant.report.document import Block, Inline, Paragraph, Section, Span, Step, Table, code
from garant.report.sections.methods.tex import Tex, fraction, step
from garant.report.sections.plots import plot
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate

_SECONDS = 3600  # in an hour
_MOST_TERMS = 6


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    blocks: list[Block] = []
    for at, (task, study) in enumerate(zip(data.model.tasks, data.tasks, strict=True)):
        title = (
            t.rich("Protection `{name}` of `{task}`", name=task.name, task=task.guards)
            if task.guards
            else t.rich("Task `{name}`", name=task.name)
        )
        steps = words.as_far_as_found(study, partial(_steps, words, task))
        blocks.append(Section(f"task-{at}", title, [Paragraph(task.about), *steps] if task.about else steps))
    return Section("protection", t("Tasks and their protection"), blocks)


def _steps(words: Wording, task: ir.Task, found: TaskSteps | ProtectionSteps) -> Iterator[Block]:
    return _task(words, task, found) if isinstance(found, TaskSteps) else _protection(words, task, found)


def _task(words: Wording, task: ir.Task, found: TaskSteps) -> Iterator[Block]:
    t, tex = words.t, Tex(words.notation)
    one_fails = tex(task.step_failure[0])
    if task.form == "mix":
        terms = [rf"{tex(each.share)} \cdot {tex(each.failure_probability)}" for each in task.instructions]
        yield step(t("One instruction fails"), "1 - p", r"\sum v_i (1 - p_i)", tex.sum(terms), one_fails)
    formula = {"mix": r"1 - p^{\lceil I \rceil}", "message": r"1 - (1 - \text{BER})^{L}", "stated": ""}[task.form]
    numbers = f"1 - (1 - {one_fails})^{{{tex(task.steps)}}}" if formula else ""
    yield step(t("One request fails"), "g_0", formula, numbers, tex(found.failure))
    if found.duration:
        terms = [rf"{tex(each.share)} \cdot {tex((each.time or 0) * _SECONDS)}" for each in task.instructions]
        mean = " + ".join(terms if len(terms) <= _MOST_TERMS else [*terms[:_MOST_TERMS], "…"])
        result = tex(found.duration.value * _SECONDS) + tex.unit("s")
        yield step(t("Running time"), r"\tau", r"I \sum v_i \tau_i", rf"{tex(task.steps)} \cdot ({mean})", result)
    if task.rate and found.mttf:
        yield _mttf(words, task.rate, found.failure, found.mttf)


def _mttf(words: Wording, rate: float, failure: Estimate, mttf: Estimate) -> Step:
    tex = Tex(words.notation)
    formula, numbers = fraction(1, r"\eta g"), fraction(1, rf"{tex(rate)} \cdot {tex(failure)}")
    return step(words.t("Mean time to a failed request"), "T", formula, numbers, tex(mttf) + tex.unit("h"))


def _protection(words: Wording, task: ir.Task, found: ProtectionSteps) -> Iterator[Block]:
    t, tex, g = words.t, Tex(words.notation), found.own_failures
    for number, (level, beta) in enumerate(zip(task.levels, found.adaptations, strict=True), 1):
        title = t.rich("Adaptation of `{level}`", level=level.name)
        yield step(title, rf"\beta_{{{number}}}", *_adaptation_formula(words, level, number, g), tex(beta))
    if found.failure is None:
        return
    factors = [f"(1 - {tex(g[-1])})"]
    for own, beta in zip(g, found.adaptations, strict=False):
        assert beta.complement
        factors.append(rf"(1 - {tex(own)} \cdot {tex(beta.complement)})")
    formula = r"(1 - g_n) \prod_{i<n} (1 - g_i (1 - \beta_{i+1}))"
    yield step(t("One request succeeds"), "P", formula, r" \allowbreak ".join(factors), f"1 - {tex(found.failure)}")
    if found.gain:
        yield step(t("Gain"), fraction("g_0", "1 - P"), fraction(tex(g[0]), tex(found.failure)), tex(found.gain))
    if task.rate and found.mttf:
        yield _mttf(words, task.rate, found.failure, found.mttf)
    if found.levels is not None:
        yield _levels_table(words, task.levels, found.levels)
    for curve in found.curves:
        caption = t.rich(
            "The gain of the whole protection against the size of `{level}`. A larger level catches "
            "more, and fails more often itself.",
            level=curve.level,
        )
        x, y = (t("Its failure probability"), shapes.NUMBER), (t("Gain"), shapes.NUMBER)
        yield plot(words, [("", curve.sizes, curve.gains)], x, y, caption)


def _adaptation_formula(words: Wording, level: ir.Level, number: int, g: Sequence[float]) -> list[str]:
    """The sides of the equation between β and its value. There are none if the spec states β."""
    tex = Tex(words.notation)
    if level.delta:
        own, guarded = f"g_{{{number}}}", f"g_{{{number - 1}}}"
        numbers = fraction(rf"{tex(level.delta)} \cdot {tex(g[number])}", f"{tex(g[number])} + {tex(g[number - 1])}")
        return [
            rf"1 - \exp \left( -\frac{{\delta {own}}}{{{own} + {guarded}}} \right)",
            rf"1 - \exp \left( -{numbers} \right)",
        ]
    if level.recovery and level.deadline:
        return [rf"\Pr \{{ {_distribution(words, level.recovery)} \le {_distribution(words, level.deadline)} \}}"]
    return []


def _distribution(words: Wording, law: ir.Distribution) -> str:
    tex = Tex(words.notation)
    unitless = {"gamma": 0, "weibull": 0, "lognormal": 1}.get(law.family)  # the position of the one that is no time
    listed = r";\ ".join(
        tex(x) if at == unitless else tex(x * _SECONDS) + tex.unit("s") for at, x in enumerate(law.parameters)
    )
    return listed if law.family == "fixed" else rf"\text{{{words.t(law.family)}}}({listed})"


def _levels_table(words: Wording, levels: Sequence[ir.Level], found: Sequence[LevelLimits]) -> Table:
    t = words.t
    rows: list[list[Inline]] = [
        [
            code(level.name),
            words.amount(level.failure_probability),
            *map(words.cell, each.limits),
            Span("pass", t("yes")) if each.pays_for_itself else Span("fail", t("no")),
        ]
        for level, each in zip(levels, found, strict=True)
    ]
    header = [
        t("Level"),
        t("Its failure probability"),
        t("Limit"),
        t("Chain limit"),
        t("Optimum"),
        t("Break-even"),
        t("Pays for itself"),
    ]
    caption = t("A level pays for itself if it fails less often than its limit: the failures that it recovers from.")
    return Table(header, rows, "lrrrrrl", caption)
