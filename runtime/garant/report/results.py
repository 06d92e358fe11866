"""The results: each clause's working, the usual indicators of what the spec declares, and its own figures."""

from collections.abc import Iterator

from garant.core.naming import distinct_names
from garant.core.repeats import repeats
from garant.core.results import Clause, Result
from garant.report.context import Context
from garant.report.document import BREAK, Block, Bullets, Inline, Paragraph, Section, Span, Table, code, joined
from garant.report.lists import list_blocks
from garant.report.summary import SIGNS, badge, equality_note
from garant_compiler.ir.indicators import BY_KEY
from garant_runtime.numbers.refusals import OutOfReach, Refusal

_MOST_REPEATS = 1000
_USUAL = ("availability", "unavailability", "downtime", "mtbf", "mttr")


def section(context: Context) -> Section:
    t = context.t
    parts = [_working(context), _figures(context), _indicators(context)]
    return Section("results", t("Results"), [part for part in parts if part.blocks])


def accuracy(context: Context, result: Result) -> Inline:
    t = context.t
    certainty = {"exact": t("exact"), "bounded": t("guaranteed bounds"), "sampled": t("99 % confidence interval")}
    context.methods.update(result.method.split(", "))
    return [certainty[result.certainty], BREAK, Span("note", ", ".join(map(t, result.method.split(", "))))]


def _working(context: Context) -> Section:
    t = context.t
    numbers = {id(clause): number for number, clause in enumerate(context.check.requirements, 1)}
    listed = [clause for repeat in repeats(context.check.requirements) for clause in repeat.clauses[:_MOST_REPEATS]]
    rows = [_clause(context, numbers[id(clause)], clause) for clause in listed]
    cut_short = (
        t("Of a clause that is repeated more than {count} times, the worst are listed.", count=_MOST_REPEATS)
        if len(listed) < len(numbers)
        else ""
    )
    table = Table(
        [t("Clause and condition"), t("Computed"), t("Accuracy and method"), t("Verdict")], rows, "lrll", cut_short
    )
    return Section("working", t("How each verdict was reached"), [table] if rows else [])


def _clause(context: Context, number: int, clause: Clause) -> list[Inline]:
    about = clause.requirement.condition.about
    title: list[Inline] = [Span("strong", clause.name, f"clause-{number}"), BREAK, code(clause.expression)]
    title += [BREAK, Span("note", about)] if about else []
    if clause.refusal:
        return [title, "—", context.why(clause.refusal), badge(context, clause.verdict)]
    computed: list[Inline] = []
    comparisons = [each.subject_first() for each in clause.comparisons]
    for comparison in comparisons:
        left, right = context.precise.sides(comparison)
        computed += [left, Span("note", f"{SIGNS[comparison.operator]}\u00a0{right}")]
    title += [[BREAK, piece] for each in comparisons for piece in context.remarks(each.left)]
    title += [[BREAK, note] for note in equality_note(context, clause)]
    methods = [accuracy(context, each.left) for each in comparisons]
    return [title, joined(computed, BREAK), joined(methods, BREAK), badge(context, clause.verdict)]


def _indicators(context: Context) -> Section:
    t = context.t
    subjects = [
        (each.name, each.gate)
        for keyword in ("service", "redundancy")
        for each in context.model.subjects
        if each.keyword == keyword and each.gate is not None
    ]
    named = {gate for _, gate in subjects}
    for measure in [*context.main_subjects, *context.asked]:
        if BY_KEY[measure.indicator].subject == "system" and measure.subject not in named:
            named.add(measure.subject)
            subjects.append((context.model.labels.get(measure.subject, ""), measure.subject))
    rows: list[list[Inline]] = []
    notes: dict[str, Inline] = {}
    for name, gate in subjects[:25]:
        results = [context.measure(f"system.{indicator}", gate) for indicator in _USUAL]
        notes |= {each.message: context.why(each) for each in results if isinstance(each, Refusal)}
        if not all(isinstance(each, Refusal) and not isinstance(each, OutOfReach) for each in results):
            rows.append([code(name), *map(context.cell, results)])
    header = [t("Service or structure"), t("Availability"), t("Unavailability"), t("Downtime"), t("MTBF"), t("MTTR")]
    blocks: list[Block] = [Table(header, rows, "lrrrrr"), Bullets(list(notes.values()))] if rows else []
    return Section("indicators", t("Steady-state indicators"), blocks)


def _figures(context: Context) -> Section:
    t = context.t
    rows: list[list[Inline]] = []
    lists: list[Block] = []
    figures = context.model.figures
    for number, (figure, name) in enumerate(zip(figures, distinct_names(figures), strict=True), 1):
        result = context.compute(figure)
        title: Inline = [name, BREAK, code(" ".join(figure.span.text.split()))]
        if isinstance(result, Refusal):
            rows.append([title, "—", context.why(result)])
        elif isinstance(result.outcome, list) and result.outcome:
            about = [code(" ".join(figure.span.text.split())), BREAK, Span("note", figure.about)][
                : 3 if figure.about else 1
            ]
            lists.append(Section(f"figure-{number}", name, [Paragraph(about), *list_blocks(context, figure, result)]))
        else:
            rows.append(
                [joined([title, *context.remarks(result)], BREAK), context.cell(result), accuracy(context, result)]
            )
    table = Table([t("Figure"), t("Value"), t("Accuracy and method")], rows, "lrl")
    return Section("figures", t("Further figures"), [table, *lists] if rows else lists)


def _explanations(context: Context) -> Iterator[tuple[str, str]]:
    t = context.t
    yield "forecast", t("The value of an approximating formula. The true gain stands beside it.")
    yield (
        "Markov chain",
        t(
            "The states and their transition rates are solved as a linear system. Where not all states fit, "
            "the rest goes into guaranteed bounds."
        ),
    )
    yield (
        "state search",
        t("States are judged one by one, the most probable first. What is not visited goes into guaranteed bounds."),
    )
    yield (
        "narrower networks",
        t("The network lies between one whose far parts never fail and one without them. Both are solved exactly."),
    )
    yield (
        "rare-event sampling",
        t("Permutation Monte Carlo. The interval holds the true value with a confidence of 99 %."),
    )
    yield "optimal routing", t("The best routing found gives one bound, and its link prices prove the other.")
    yield (
        "linear program",
        t("The largest multiple of the traffic that fits the capacities. A routing and its link prices prove it."),
    )
    yield "numerical integration", t("An integral is summed with ever finer steps until its error is below rounding.")
    yield "numerical search", t("The root or the peak of an exact formula is enclosed until no doubt is left.")
    yield "ECMP routing", t("Traffic takes the fewest hops, and is split evenly at each node.")
    yield (
        "closed form",
        t("The exact formula for independent items, with sums arranged so that small probabilities keep their digits."),
    )
    yield (
        "decision diagram",
        t(
            "Every combination of failures is counted exactly, with combinations that leave the same choices "
            "merged. Whatever is shared counts once."
        ),
    )


def methods_section(context: Context) -> Section:
    t = context.t
    entries: list[Inline] = [
        [Span("strong", t(name)[0].upper() + t(name)[1:] + "."), " ", text]
        for name, text in _explanations(context)
        if name in context.methods
    ]
    rule = t(
        "A clause is met or not met only where the bounds of its result decide that. Values within a "
        "relative 10⁻¹² count as equal."
    )
    return Section("methods", t("Methods and accuracy"), [Bullets(entries), Paragraph(rule)] if entries else [])
