"""Chooses what to ask of both versions, so that the answers can be set side by side."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from garant.diff.clauses import ClausePair, StatedClause, gate_measures
from garant.diff.inventory import Property, as_written
from garant.diff.versions import Version
from garant.terms.pairing import paired
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in
from garant_dsl.diagnostics import SpecError
from garant_dsl.parser import parse_expression
from garant_dsl.source import Source, Span

# The indicators that are compared even if no clause asks for them, in the order in which they are shown.
_OF_SYSTEMS = [BY_KEY[f"system.{name}"] for name in ("availability", "downtime", "mtbf", "mttr", "cost")]
_OF_TRAFFIC = [BY_KEY[f"traffic.{name}"] for name in ("total", "level", "delay")]
_OF_TASKS = [BY_KEY[f"task.{name}"] for name in ("failure_probability", "mttf")]


@dataclass(frozen=True)
class Question:
    """An expression to compute in both versions. `figures` holds it as compiled in each, or None where it cannot be."""

    expression: str
    figures: tuple[ir.Figure | None, ir.Figure | None]
    clause: str | None = None  # the label of its clause, if the expression has a meaning only in that clause's loop
    clause_name: str = ""  # that clause's unique name
    omit_if_zero: bool = False  # as in the indicator's row, unless a clause asks for it


class Questions:
    """Compiles the questions for two versions whose clauses are paired."""

    def __init__(self, old: Version, new: Version, clauses: list[ClausePair]) -> None:
        self._versions, self._clauses = (old, new), clauses
        self._in_both = cache(self._compile)
        self._wording = cache(lambda span: as_written(parse_expression(span)))
        # A `let` may hold a structure. One that does not has no such indicators, and drops out.
        self._systems = dict.fromkeys(
            [
                *(
                    subject.name
                    for version in (new, old)
                    for subject in version.run.model.subjects
                    if subject.keyword in ("service", "redundancy", "let") and not subject.has_parameters
                ),
                *(f"{each.name}.connected" for version in (new, old) for each in version.run.model.topologies),
            ]
        )

    def _compile(self, text: str, sort: type = shapes.Numeric) -> tuple[ir.Figure | None, ir.Figure | None]:
        old, new = (_compile_in(version, text, sort) for version in self._versions)
        return old, new

    def indicators(self) -> list[Question]:
        """Lists the computed sides of the clauses, and then the usual indicators of what is declared, each once."""
        found: dict[Hashable, Question] = {}
        for pair in self._clauses:
            for key, question in self._of_clause(pair):
                found.setdefault(key, question)
        models = [version.run.model for version in self._versions[::-1]]
        usual = [(system, row) for system in self._systems for row in _OF_SYSTEMS]
        usual += [(each.name, row) for model in models for each in model.traffics for row in _OF_TRAFFIC]
        usual += [(each.name, row) for model in models for each in model.tasks for row in _OF_TASKS]
        texts = [(f"{subject}.{row.name}", row.omit_if_zero) for subject, row in usual]
        texts += [(f"{name}.worst_utilisation(order: {order})", False) for name, order in self._sweeps()]
        for text, omit_if_zero in texts:
            if any(figures := self._in_both(text)):
                key = self._wording(Span(Source("", text), 0, len(text))).meaning
                found.setdefault(key, Question(text, figures, omit_if_zero=omit_if_zero))
        return list(found.values())

    def _sweeps(self) -> list[tuple[str, int]]:
        """The traffics and orders of the failure sweeps that either version asks for, or order 1 under `igp`."""
        orders: dict[str, set[int]] = {}
        for model in (version.run.model for version in self._versions[::-1]):
            orders |= {each.name: set() for each in model.traffics if each.routing == "igp" and each.name not in orders}
            figures = [*(each.condition for each in model.requirements), *model.figures]
            for measure in measures_in(each.query for each in figures):
                if BY_KEY[measure.indicator].subject == "traffic" and (order := dict(measure.arguments).get("order")):
                    orders.setdefault(model.traffics[measure.subject].name, set()).add(order)
        return [(name, order) for name, asked in orders.items() for order in sorted(asked or {1})]

    def worst_cases(self) -> dict[tuple[str, int], Question]:
        """Asks for each link's worst case, by traffic and order, where both versions have that traffic."""
        found = {}
        for name, order in self._sweeps():
            if all(figures := self._compile(text := f"{name}.worst_case(order: {order})", shapes.Listed)):
                found[name, order] = Question(text, figures)
        return found

    def _computed_sides(self, stated: StatedClause | None) -> list[tuple[Property, ir.Figure]]:
        """Lists the sides of a clause's comparisons that hold an indicator, each with its wording."""
        comparisons = stated.requirement.comparisons if stated else ()
        sides = [side for each in comparisons for side in (each.left, each.right) if measures_in([side.query])]
        return [(self._wording_of(side), side) for side in sides]

    def _wording_of(self, side: ir.Figure) -> Property:
        """The wording of a side. Inside a function, it is that of its label, which has the call's arguments."""
        if side.label != " ".join(side.span.text.split()):
            with suppress(SpecError):
                return self._wording(Span(Source("", side.label), 0, len(side.label)))
        return self._wording(side.span)

    def _of_clause(self, pair: ClausePair) -> Iterator[tuple[Hashable, Question]]:
        """Yields the questions of one clause, each under a key that is equal for questions that ask the same."""
        stated = [each for each in pair if each]
        for sides in paired(self._computed_sides(pair[0]), self._computed_sides(pair[1]), lambda side: side[0].meaning):
            wording = next(side[0] for side in sides[::-1] if side)
            old, new = (side[1] if side else None for side in sides)
            if any(each.repeated for each in stated) or not any(anywhere := self._in_both(wording.shown)):
                yield object(), Question(wording.shown, (old, new), stated[-1].label, stated[-1].name)
            else:
                # The version that does not ask it may still be able to answer.
                yield wording.meaning, Question(wording.shown, (old or anywhere[0], new or anywhere[1]))

    def single_points(self) -> list[Question]:
        """Asks for the single points of what is declared, and of what a clause names in both versions."""
        found = [Question(name, self._compile(f"{name}.single_points", shapes.Listed)) for name in self._systems]
        found = [question for question in found if any(question.figures)]
        asked = []
        for side, version in enumerate(self._versions):
            figures = [figure for question in found if (figure := question.figures[side])]
            declared = {measure.subject for measure in measures_in(figure.query for figure in figures)}
            model = version.run.model
            measures = [each for requirement in model.requirements for each in gate_measures(requirement)]
            asked.append(
                {
                    label: _single_points_figure(label, each)
                    for each in measures
                    if each.subject not in declared and (label := model.labels.get(each.subject))
                }
            )
        return found + [Question(label, (asked[0][label], asked[1][label])) for label in asked[1] if label in asked[0]]


def _compile_in(version: Version, text: str, sort: type) -> ir.Figure | None:
    """Compiles an expression in one version. Gives None if it is invalid there, or has another sort of shape."""
    try:
        figure = version.run.compilation.expressions([text])[0]
    except SpecError:
        return None  # this version has no such thing
    return figure if isinstance(figure.shape, sort) else None


def _single_points_figure(label: str, beside: ir.Measure) -> ir.Figure:
    """Makes the figure for the single points of the subject of another measure."""
    query = ir.Measure(indicator="system.single_points", subject=beside.subject, arguments=(), span=beside.span)
    return ir.Figure(label=f"{label}.single_points", query=query, shape=shapes.Listed(shapes.TEXT), span=beside.span)
