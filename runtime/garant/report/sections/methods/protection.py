"""The functional reliability of tasks, and their levels of protection."""

import math
from collections.abc import Iterator
from functools import partial

from garant.report.data.protection import MOST_MISSIONS, ProtectionSteps, TaskSteps, mission_times
from garant.report.data.report import ReportData
from garant.report.document import Block, Definitions, Inline, Paragraph, Section, Step, symbol
from garant.report.sections.inputs.tasks import title_of
from garant.report.sections.methods import adaptation, levels
from garant.report.sections.methods.sums import in_unit, readable_time, summed
from garant.report.sections.methods.tex import Tex, equation, fraction, step
from garant.report.sections.plots import plot
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import Estimate

_SECONDS = 3600  # in an hour
_YEAR = units.unit("year")


def section(data: ReportData, words: Wording) -> Section:
    t, names = words.t, {data.model.tasks[at].name for at in data.scope.tasks}
    blocks: list[Block] = []
    for at, study in zip(data.scope.tasks, data.tasks, strict=True):
        task = data.model.tasks[at]
        steps = words.as_far_as_found(study, partial(_steps, words, task, task.guards not in names))
        if task.rate and (rest := mission_times(data.scope, at)[MOST_MISSIONS:]):
            steps.append(
                Paragraph(t("Further times, whose steps are alike and are left out: {count}.", count=len(rest)))
            )
        blocks.append(Section(f"task-{at}", title_of(words, task), steps))
    if blocks:
        text = t(
            "A task is a job that is requested again and again, and each request may fail. Levels of protection "
            "recover from those failures, but can fail themselves. The method is that of Malikov, Chudinov and "
            "Krivosheev."
        )
        blocks.insert(0, Paragraph(text))
    return Section("protection", t("Tasks and their protection"), blocks)


def _steps(words: Wording, task: ir.Task, stands_alone: bool, found: TaskSteps | ProtectionSteps) -> Iterator[Block]:
    """A protection `stands_alone` if its task has no section, and it then shows that task's steps too."""
    if isinstance(found, TaskSteps):
        yield from _request(words, task, found.failure.value, found.duration)
        yield from _over_time(words, task, "g_0", found.failure, found)
        return
    if stands_alone:
        yield from _request(words, task, found.own_failures[0], found.duration)
    yield from _protection(words, task, found)


def _request(words: Wording, task: ir.Task, failure: float, duration: Estimate | None) -> Iterator[Block]:
    t, tex = words.t, Tex(words.notation)
    one_fails, count = tex(task.step_failure[0]), tex(_whole_steps(task), 12)
    meanings: list[tuple[Inline, Inline]] = []
    if task.form == "mix":
        pairs = [(each.share, each.failure_probability) for each in task.instructions]
        title, numbers = summed(words, t("One instruction fails"), _products(tex, pairs))
        yield step(title, "q", r"\sum v_i q_i", numbers, one_fails)
        meanings += [
            (symbol("q"), t("The probability that one instruction fails, averaged over the mix.")),
            (
                [symbol("v_i"), ", ", symbol("q_i")],
                t("The share of one sort of instruction, and its failure probability."),
            ),
            (symbol("I"), t("The number of instructions in one request. For failures it is rounded up.")),
        ]
    elif task.form == "message":
        meanings += [
            (symbol(r"\text{BER}"), t("The bit error rate: the probability that one bit is wrong.")),
            (symbol("L"), t("The length of a message in bits. One wrong bit fails it.")),
        ]
    formula = {"mix": "1 - (1 - q)^{I}", "message": r"1 - (1 - \text{BER})^{L}", "stated": ""}[task.form]
    numbers = f"1 - (1 - {one_fails})^{{{count}}}" if formula else ""
    yield step(t("One request fails"), "g_0", formula, numbers, tex(failure))
    yield step(t("One request succeeds"), "P_0", "1 - g_0", f"1 - {tex(failure)}")
    meaning = t("The probabilities that one request fails and that it succeeds, with no protection.")
    meanings.append(([symbol("g_0"), ", ", symbol("P_0")], meaning))
    if duration:
        pairs = [(each.share, (each.time or 0) * _SECONDS) for each in task.instructions]
        title, mean = summed(words, t("Running time"), _products(tex, pairs))
        result = in_unit(words, duration.value, units.unit("s"))
        yield step(title, r"\tau", r"I \sum v_i \tau_i", rf"{tex(task.steps, 12)} \cdot ({mean})", result)
        meaning = t("The time that one request takes, and that of one instruction, in seconds.")
        meanings.append(([symbol(r"\tau"), ", ", symbol(r"\tau_i")], meaning))
    yield Definitions(meanings)


def _whole_steps(task: ir.Task) -> int:
    return round(task.steps) if math.isclose(task.steps, round(task.steps), rel_tol=1e-13) else math.ceil(task.steps)


def _products(tex: Tex, pairs: list[tuple[float, float]]) -> list[tuple[str, float]]:
    return [(rf"{tex(a)} \cdot {tex(b)}", a * b) for a, b in pairs]


def _over_time(
    words: Wording, task: ir.Task, g: str, failure: Estimate, found: TaskSteps | ProtectionSteps
) -> Iterator[Block]:
    """`g` is the symbol of the chance that one request fails."""
    t, tex = words.t, Tex(words.notation)
    if not (task.rate and found.mttf):
        return
    rate, mean = rf"{tex(task.rate)} \cdot {tex(failure.value)}", found.mttf.value
    times = [in_unit(words, mean, units.unit("h"))]
    if mean < math.inf:
        times.append(in_unit(words, mean, _YEAR) if mean >= _YEAR.scale else readable_time(words, mean))
    yield step(t("Mean time to a failed request"), "T", fraction(1, rf"\eta {g}"), fraction(1, rate), *times)
    meanings: list[tuple[Inline, Inline]] = [
        (symbol(r"\eta"), t("The mean number of requests in an hour.")),
        (symbol("T"), t.rich("The mean time until a request fails, which a spec calls `mttf`.")),
    ]
    for time, reliability in found.missions:
        assert reliability.complement
        numbers = rf"\exp \left( -{rate} \cdot {tex(time)} \right)"
        lines = [
            equation("R(t)", rf"\exp(-\eta {g} t)", numbers, tex(reliability)),
            equation("1 - R(t)", tex(reliability.complement.value)),
        ]
        hours = words.notation.with_unit(words.precise.number(time), units.unit("h"))
        yield Step(t("No request fails within t = {time}", time=hours), lines)
    if found.missions:
        meaning = t("The reliability: the probability that no request fails within t hours. The rest is unreliability.")
        meanings.append((symbol("R(t)"), meaning))
    yield Definitions(meanings)


def _protection(words: Wording, task: ir.Task, found: ProtectionSteps) -> Iterator[Block]:
    t, tex, g = words.t, Tex(words.notation), found.own_failures
    named = [rf"g_{{{number}}} = {tex(each)}" for number, each in enumerate(g)]
    yield Step(t("The task and its levels fail"), [r", \allowbreak \quad ".join(named)])
    yield Definitions(
        [
            (symbol("g_i"), t("The probability that level i itself fails in one request. Level 0 is the task.")),
            (
                [t("Adaptation"), ", ", symbol(r"\beta_i")],
                t("The probability that level i recovers in time from a failure of what it guards."),
            ),
        ]
    )
    for number, (level, beta) in enumerate(zip(task.levels, found.adaptations, strict=True), 1):
        yield from adaptation.blocks(words, level, number, g, beta)
    if found.failure is None:
        return
    yield from _whole(words, found, found.failure)
    yield from _over_time(words, task, "g", found.failure, found)
    if found.levels is not None:
        yield from levels.blocks(words, task.levels, found)
    for curve in found.curves:
        caption = t.rich(
            "The gain of the whole protection against the size of `{level}`. A larger level catches "
            "more, and fails more often itself. The peak need not be at the level's optimum, which takes no account of "
            "the other levels.",
            level=curve.level,
        )
        x, y = (t("Its failure probability"), shapes.NUMBER), (t("Gain"), shapes.NUMBER)
        yield plot(words, [("", curve.sizes, curve.gains)], x, y, caption)


def _whole(words: Wording, found: ProtectionSteps, failure: Estimate) -> Iterator[Block]:
    t, tex, g = words.t, Tex(words.notation), found.own_failures
    factors = [f"(1 - {tex(g[-1])})"]
    for own, beta in zip(g, found.adaptations, strict=False):
        assert beta.complement
        factors.append(rf"(1 - {tex(own)} \cdot {tex(beta.complement.value)})")
    formula = r"(1 - g_n) \prod_{i<n} (1 - g_i (1 - \beta_{i+1}))"
    lines = [
        equation("P", formula, r" \allowbreak ".join(factors), f"1 - {tex(failure.value)}"),
        equation("g", "1 - P", tex(failure.value)),
    ]
    yield Step(t("One request succeeds"), lines)
    meanings: list[tuple[Inline, Inline]] = [
        (
            [symbol("P"), ", ", symbol("g")],
            t(
                "The probabilities that one protected request succeeds, and that it fails. It succeeds if each failure "
                "is recovered from by the next level, and the last level does not fail."
            ),
        ),
        (symbol("n"), t("The number of levels.")),
    ]
    if found.gain:
        yield step(t("Gain"), fraction("g_0", "g"), fraction(tex(g[0]), tex(failure.value)), tex(found.gain))
        meanings.append((t("Gain of a protection"), t("How many times less often a request fails with it.")))
    yield Definitions(meanings)
