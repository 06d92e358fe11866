"""What the sections of one report share."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from garant.core.repeats import VERDICT_ORDER, repeats
from garant.core.results import Result, diagnostic_of, remarks_of, result_of
from garant.core.run import Run
from garant.report.document import Inline, Span, code, joined
from garant.report.languages.language import Language
from garant.terms.gates import GateTerms
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.indicators import BY_KEY, shape_of
from garant_compiler.ir.queries import measures_in
from garant_dsl.diagnostics import Diagnostic
from garant_dsl.source import Span as SourceSpan
from garant_runtime.numbers.estimates import exact, exact_probability
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.remarks import Remark
from garant_runtime.session import Cause


class Context:
    def __init__(self, run: Run, lang: str, template: Path | None) -> None:
        self.run = run
        self.template = template
        self.t = Language(lang)
        self.notation = self.t.notation
        self.precise = replace(self.notation, digits=7)
        with run.budget.share(0.7):
            self.check = run.verdicts(narrow=True)
        reasons = dict.fromkeys(clause.reason for clause in self.check.requirements if clause.reason)
        self.notes: list[Diagnostic] = [replace(reason, severity="warning") for reason in reasons]
        self.methods: set[str] = set()
        # What the weak points showed, for the map and the conclusions.
        self.causes: dict[int, list[Cause]] = {}
        self.single_points: dict[int, list[str]] = {}
        self.critical: dict[str, float] = {}

    @property
    def model(self) -> ir.Model:
        return self.run.model

    @cached_property
    def asked(self) -> list[ir.Measure]:
        """The indicators that the requirements and `show` lines ask for, less the points of plots."""
        figures = [*(each.condition for each in self.model.requirements), *self.model.figures]
        return measures_in(figure.query for figure in figures if not figure.axis)

    @cached_property
    def main_subjects(self) -> list[ir.Measure]:
        """One question about each system that matters: those of unmet clauses first, and of a repeat only the worst."""
        clauses = [
            clause
            for each in repeats(self.check.requirements)
            for clause in each.clauses[: 1 if len(each.clauses) > 3 else 3]
        ]
        clauses.sort(key=lambda clause: VERDICT_ORDER[clause.verdict])
        by_clause = [measures_in([clause.requirement.condition.query]) for clause in clauses]
        # A clause over many services, such as a minimum, has no one subject. If it fails, it names its own causes.
        asked = [each for measures in by_clause if len({one.subject for one in measures}) <= 2 for each in measures]
        found = {each.subject: each for each in reversed(asked) if BY_KEY[each.indicator].blame}
        order = dict.fromkeys(each.subject for each in asked if each.subject in found and BY_KEY[each.indicator].blame)
        declared = [each.gate for each in self.model.subjects if each.keyword == "service" and each.gate not in found]
        span = SourceSpan(self.run.source, 0, 0)
        extra = [
            ir.Measure(indicator="system.unavailability", subject=at, arguments=(), span=span)
            for at in declared
            if at is not None
        ]
        return [found[at] for at in order] + extra

    def item(self, path: str) -> Inline:
        return code(path.replace("/common cause", "/" + self.t("common cause")))

    def percent(self, share: float) -> str:
        """Never rounded up to the whole."""
        if share != share:
            return "—"
        return self.notation.number(100 * share if share > 0.9999 + 99e-6 or share < 0.999 else 99.9, 3) + "\u00a0%"

    @cached_property
    def gates(self) -> list[int]:
        """The gates that the report speaks of. A kind that nothing uses has none."""
        roots = [each.gate for each in self.model.subjects if each.keyword not in ("channel", "component")]
        asked = [*self.asked, *measures_in(figure.query for figure in self.model.figures)]
        roots += [each.subject for each in asked if BY_KEY[each.indicator].of_a_gate]
        roots += [element.gate for each in self.model.topologies for element in (*each.nodes, *each.links)]
        return self.model.below(*(root for root in roots if root is not None))

    @cached_property
    def items(self) -> list[ir.Item]:
        return [gate for gate in map(self.model.gate, self.gates) if isinstance(gate, ir.Item)]

    @cached_property
    def terms(self) -> GateTerms:
        return GateTerms(self.model)

    @cached_property
    def kinds(self) -> list[ir.Kind]:
        """Of the items, as they were stated: a common cause's two shares are one kind again."""
        stated = (item.kind.share_of[1] if item.kind.share_of else item.kind for item in self.items)
        return list({id(kind): kind for kind in stated}.values())

    def compute(self, figure: ir.Figure) -> Result | Refusal:
        try:
            result = result_of(
                figure.label,
                self.run.session.evaluate(figure.query, any(figure is each for each in self.model.figures), 0.25),
                figure.shape,
            )
        except Refusal as refusal:
            if any(figure is each for each in self.model.figures):
                self.notes.append(replace(diagnostic_of(refusal, figure), severity="warning"))
            return refusal
        self.methods.update(result.method.split(", "))
        return result

    def measure(self, key: str, subject: int, **arguments: Any) -> Result | Refusal:
        row, span = BY_KEY[key], SourceSpan(self.run.source, 0, 0)
        query = ir.Measure(
            indicator=key, subject=subject, arguments=tuple((row.defaults | arguments).items()), span=span
        )
        return self.compute(ir.Figure(label=row.name, query=query, shape=shape_of(row, subject, self.model), span=span))

    def cell(self, result: Result | Refusal) -> str:
        return "—" if isinstance(result, Refusal) else self.notation.result(result)

    def remarks(self, result: Result) -> list[Inline]:
        return [Span("note", self.remark(each)) for each in remarks_of(result.outcome)[:10]]

    def remark(self, remark: Remark) -> str:
        numbers = {
            name: str(value).replace(".", self.notation.point)
            for name, value in remark.fields
            if name in ("gain", "level")
        }
        text = self.t(remark.text, **dict(remark.fields) | numbers)
        return f"{text[0].upper()}{text[1:]}."

    def value(self, key: str, subject: int, **arguments: Any) -> Any:
        """The outcome of an indicator, for a method's steps. Raises its refusal."""
        result = self.measure(key, subject, **arguments)
        if isinstance(result, Refusal):
            raise result
        return result.outcome

    def label(self, gate: int) -> str:
        named = (each.name for each in self.model.subjects if each.gate == gate)
        return next(named, None) or self.model.labels.get(gate, "…")

    def asked_of(self, *subjects: str) -> list[ir.Measure]:
        return [each for each in self.asked if BY_KEY[each.indicator].subject in subjects]

    def why(self, refusal: Refusal) -> Inline:
        message, hint = (self.t.rich(text, **refusal.fields) for text in refusal.args)
        return self.t.rich("Not computed: {reason} ({hint}).", reason=message, hint=hint)

    def amount(self, number: float, shape: shapes.Numeric = shapes.NUMBER, digits: int | None = None) -> str:
        is_probability = shape.flavour == "probability"
        estimate = exact_probability(number, 1 - number) if is_probability else exact(number)
        return self.notation.quantity(estimate, shape, digits)

    def names(self, names: Iterable[str], most: int = 40) -> Inline:
        listed = list(names)
        rest = [Span("note", self.t("and {count} more", count=len(listed) - most))] if len(listed) > most else []
        return joined([*map(self.item, listed[:most]), *rest])
