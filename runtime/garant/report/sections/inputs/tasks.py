"""All that is declared of each task and of each protection."""

from collections.abc import Iterator

from garant.report.data.report import ReportData
from garant.report.document import (
    BREAK,
    Block,
    Definitions,
    Inline,
    Paragraph,
    Section,
    Span,
    Table,
    code,
    symbol,
)
from garant.report.sections.inputs import given
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import exact_probability


def title_of(words: Wording, task: ir.Task) -> Inline:
    if task.guards:
        return words.t.rich("Protection `{name}` of `{task}`", name=task.name, task=task.guards)
    return words.t.rich("Task `{name}`", name=task.name)


def sections(data: ReportData, words: Wording) -> Iterator[Section]:
    """A protection also lists the task that it guards, if that has no section of its own."""
    tasks = {at: data.model.tasks[at] for at in data.scope.tasks}
    names = {each.name for each in tasks.values()}
    for at, task in tasks.items():
        blocks: list[Block] = [Paragraph(task.about)] if task.about else []
        if task.guards not in names:
            blocks += _task(words, task)
        if task.guards:
            blocks += _protection(words, task)
        if task.uncertain_figures:
            blocks.append(Paragraph(words.t("Each unknown is taken at its mean.")))
        yield Section(f"task-data-{at}", title_of(words, task), blocks)


def _task(words: Wording, task: ir.Task) -> Iterator[Block]:
    t = words.t
    rows: list[list[Inline]] = []

    def add(name: str, tex: str, value: str) -> None:
        rows.append([[name, ", ", symbol(tex)], value])

    if task.rate:
        add(t("Rate of requests"), r"\eta", given.one(words, task.rate, shapes.RATE))
    if task.form == "mix":
        add(t("Instructions in one request"), "I", given.one(words, task.steps))
    elif task.form == "message":
        bits = given.column(words, [task.steps], shapes.Numeric(units.SIZE), units.unit("bit"))[0]
        add(t("Length of one message"), "L", bits)
        add(t("Probability that one bit is wrong"), r"\text{BER}", given.one(words, task.step_failure[0]))
    else:
        add(t("Probability that one request fails"), "g_0", given.one(words, task.step_failure[0]))
    rows.append([t("Source"), task.source or Span("note", t("not stated"))])
    yield Table([t("Property"), t("Value")], rows, "lr")
    if task.instructions:
        yield _mix(words, task.instructions)


def _mix(words: Wording, mix: tuple[ir.Instruction, ...]) -> Table:
    t = words.t
    columns = (
        [code(each.name) for each in mix],
        given.column(words, [each.share for each in mix]),
        given.column(words, [each.failure_probability for each in mix]),
        given.column(words, [each.time for each in mix], shapes.TIME),
    )
    header: list[Inline] = [
        t("Instruction"),
        [t("Share of all instructions"), ", ", symbol("v_i")],
        [t("Probability that one fails"), ", ", symbol("q_i")],
        [t("Time that one takes"), ", ", symbol(r"\tau_i")],
    ]
    return Table(header, list(zip(*columns, strict=True)), "lrrr", t("The mix of instructions."))


def _protection(words: Wording, task: ir.Task) -> Iterator[Block]:
    t, levels = words.t, task.levels
    columns = (
        [str(number) for number in range(1, len(levels) + 1)],
        [code(each.name) for each in levels],
        [code(name) for name in (task.guards or "", *(each.name for each in levels[:-1]))],
        given.column(words, [each.failure_probability for each in levels]),
        [_adaptation(words, each) for each in levels],
    )
    own: Inline = [t("Its failure probability"), ", ", symbol("g_i")]
    header: list[Inline] = [symbol("i"), t("Level"), t("Guards"), own, t("Its adaptation is given by")]
    yield Table(header, list(zip(*columns, strict=True)), "lllrl")
    meanings: list[tuple[Inline, Inline]] = [
        (
            t("Level of protection"),
            t(
                "A means that finds a failure of what it guards, and recovers from it. It can fail itself, with the "
                "stated probability for each request."
            ),
        ),
        (
            [t("Adaptation"), ", ", symbol(r"\beta_i")],
            t("The probability that level i recovers in time from a failure of what it guards."),
        ),
    ]
    if any(each.delta for each in levels):
        meaning = t(
            "The method's coefficient, from 5 to 10, for a level whose adaptation grows with its size. A larger level "
            "fails more often, so its failure probability stands for its size."
        )
        meanings.append((symbol(r"\delta"), meaning))
    if laws := [law for each in levels for law in (each.recovery, each.deadline) if law]:
        meaning = t("The time that a level takes to recover, and the time that is allowed. Later is a failure.")
        meanings += [(t("Recovery and deadline"), meaning), *given.meanings_of_families(t, (x.family for x in laws))]
    yield Definitions(meanings)


def _adaptation(words: Wording, level: ir.Level) -> Inline:
    t = words.t
    if level.adaptation:
        chance = exact_probability(*level.adaptation)
        return [symbol(r"\beta"), " = ", words.notation.quantity(chance, shapes.PROBABILITY, 12, units.ONE)]
    if level.delta:
        return [symbol(r"\delta"), " = ", given.one(words, level.delta)]
    assert level.recovery and level.deadline
    return [
        t("Recovery: {time}.", time=given.random_time(words, level.recovery)),
        BREAK,
        t("Deadline: {time}.", time=given.random_time(words, level.deadline)),
    ]
