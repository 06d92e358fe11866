"""What is asked of both versions, so that the answers can be set side by side."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cache

from garant.diff.clauses import Stated, StatedPair, gates_asked
from garant.diff.inventory import Fact, written
from garant.diff.versions import Version
from garant.terms.pairing import paired
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.queries import measures_in
from garant_dsl.diagnostics import SpecError
from garant_dsl.parser import parse_expression
from garant_dsl.source import Source, Span

_STEADY = ("availability", "downtime", "mtbf", "mttr", "cost")
_OF_TRAFFIC = ("total", "level", "delay")
_OF_TASKS = ("failure_probability", "mttf")


@dataclass(frozen=True)
class Question:
    """`figures` are the old and the new version's. `clause` is given where a loop's variable is in the expression."""

    expression: str
    figures: tuple[ir.Figure | None, ir.Figure | None]
    clause: str | None = None
    required: bool = False
    clause_name: str = ""


class Questions:
    def __init__(self, old: Version, new: Version, clauses: list[StatedPair]) -> None:
        self._versions, self._clauses = (old, new), clauses
        self._in_both = cache(self._compile)
        self._written = cache(lambda span: written(parse_expression(span)))
        # A `let` may hold a structure. One that does not has no such indicators, and drops out.
        self._systems = dict.fromkeys(
            [
                *(
                    subject.name
                    for version in (new, old)
                    for subject in version.run.model.subjects
                    if subject.keyword in ("service", "redundancy", "let") and "(" not in subject.name
                ),
                *(f"{each.name}.connected" for version in (new, old) for each in version.run.model.topologies),
            ]
        )

    def _compile(self, text: str, sort: type = shapes.Numeric) -> tuple[ir.Figure | None, ir.Figure | None]:
        old, new = (_figure(version, text, sort) for version in self._versions)
        return old, new

    def indicators(self) -> list[Question]:
        found: dict[Hashable, Question] = {}
        for pair in self._clauses:
            for key, question in self._of_clause(pair):
                found.setdefault(key, question)
        models = [version.run.model for version in self._versions[::-1]]
        texts = [f"{system}.{name}" for system in self._systems for name in _STEADY]
        texts += [f"{each.name}.{name}" for model in models for each in model.traffics for name in _OF_TRAFFIC]
        texts += [f"{each.name}.{name}" for model in models for each in model.tasks for name in _OF_TASKS]
        for text in texts:
            if any(figures := self._in_both(text)):
                key = self._written(Span(Source("", text), 0, len(text))).meaning
                found.setdefault(key, Question(text, figures))
        return list(found.values())

    def _sides(self, stated: Stated | None) -> list[tuple[Fact, ir.Figure]]:
        comparisons = stated.requirement.comparisons if stated else ()
        sides = [side for each in comparisons for side in (each.left, each.right) if measures_in([side.query])]
        return [(self._written(side.span), side) for side in sides]

    def _of_clause(self, pair: StatedPair) -> Iterator[tuple[Hashable, Question]]:
        stated = [each for each in pair if each]
        for sides in paired(self._sides(pair[0]), self._sides(pair[1]), lambda side: side[0].meaning):
            fact = next(side[0] for side in sides[::-1] if side)
            old, new = (side[1] if side else None for side in sides)
            if any(each.repeated for each in stated) or not any(anywhere := self._in_both(fact.shown)):
                yield object(), Question(fact.shown, (old, new), stated[-1].label, True, stated[-1].name)
            else:
                # The version that does not ask it may still be able to answer.
                yield fact.meaning, Question(fact.shown, (old or anywhere[0], new or anywhere[1]), required=True)

    def single_points(self) -> list[Question]:
        """Of what is declared, and of what a clause names in both versions."""
        found = [Question(name, self._compile(f"{name}.single_points", shapes.Listed)) for name in self._systems]
        found = [question for question in found if any(question.figures)]
        asked = []
        for side, version in enumerate(self._versions):
            figures = [figure for question in found if (figure := question.figures[side])]
            declared = {measure.subject for measure in measures_in(figure.query for figure in figures)}
            model = version.run.model
            measures = [each for requirement in model.requirements for each in gates_asked(requirement)]
            asked.append(
                {
                    label: _single_points(label, each)
                    for each in measures
                    if each.subject not in declared and (label := model.labels.get(each.subject))
                }
            )
        return found + [Question(label, (asked[0][label], asked[1][label])) for label in asked[1] if label in asked[0]]


def _figure(version: Version, text: str, sort: type) -> ir.Figure | None:
    try:
        figure = version.run.compilation.expressions([text])[0]
    except SpecError:
        return None  # this version has no such thing
    return figure if isinstance(figure.shape, sort) else None


def _single_points(label: str, beside: ir.Measure) -> ir.Figure:
    query = ir.Measure(indicator="system.single_points", subject=beside.subject, arguments=(), span=beside.span)
    return ir.Figure(label=f"{label}.single_points", query=query, shape=shapes.Listed(shapes.TEXT), span=beside.span)
