"""Answers the question at one point after another, in this process."""

import time
from collections.abc import Iterable

from garant.core.judgements import clause_of, diagnostic_of, gaps_in, warnings_of
from garant.core.naming import clause_names
from garant.core.results import Result, result_of
from garant.explore.points import Point, Question, Values, summarise
from garant.explore.rebinding import Compiled, PointSessions
from garant_compiler.ir.depth import deep_stack
from garant_compiler.sources.files import Files
from garant_dsl.diagnostics import SpecError
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.resources.bundle import Resources
from garant_runtime.session import DiagramCache, Refused, Session


class PointComputer:
    """Computes points. From one to the next it keeps the parsed files, the diagrams and, if it can, the model."""

    def __init__(self, question: Question, files: Files) -> None:
        self._question = question
        self.refused: Refused = {}  # the modules that proved too large for a diagram
        self.diagrams = DiagramCache(self.refused)
        self.sessions = PointSessions(question, files, self.diagrams)

    def compute(
        self, values: Values, following: Iterable[Values], resources: Resources, allowance: float
    ) -> Point | None:
        """The point at these values, or None if the budget ends before the spec is compiled.

        `following` are the points that will be asked for next, which may be solved in one batch with this one. An
        exact value may take all of the budget, since later points reuse its diagram. Bounds get `allowance` seconds.
        """
        try:
            compiled, session = self.sessions.open(values, following, resources)
        except OutOfReach:
            return None
        except SpecError as fault:
            return Point(False, faults=tuple(each for each in fault.diagnostics if each.severity == "error"))
        return self._answer(compiled, session, allowance)

    def _answer(self, compiled: Compiled, session: Session, allowance: float) -> Point:
        """Evaluates the expressions and judges the requirements. Each gets an equal part of the allowance."""
        requirements = compiled.model.requirements if self._question.judged else ()
        seconds_each = allowance / max(len(compiled.figures) + len(requirements), 1)
        results: list[Result | None] = []
        clauses, faults, warnings, needs_more_time = [], [], list(compiled.compilation.warnings), False

        def share() -> float:
            return min(1.0, seconds_each / max(session.resources.budget.left, 1e-9))

        for figure in compiled.figures:
            deadline = time.monotonic() + seconds_each
            try:
                result = result_of(figure.label, session.evaluate(figure.query, share=share()), figure.shape)
                results.append(result)
                warnings += warnings_of([result], figure.span)
                faults += gaps_in(result, figure)
                needs_more_time |= result.certainty != "exact" and time.monotonic() >= deadline
            except Refusal as refusal:
                results.append(None)
                faults.append(diagnostic_of(refusal, figure))
        for requirement, name in zip(requirements, clause_names(requirements), strict=True):
            session.make_room()
            deadline = time.monotonic() + seconds_each
            judgement = session.judge(requirement, share())
            clause = clause_of(requirement, judgement, name)
            with deep_stack():
                clauses.append(summarise(clause, [each.comparison for each in judgement.comparisons]))
            faults += [clause.reason] if clause.reason else []
            sides = [side for each in clause.comparisons for side in (each.left, each.right)]
            warnings += warnings_of(sides, requirement.condition.span)
            needs_more_time |= clause.verdict == "inconclusive" and time.monotonic() >= deadline
        return Point(True, tuple(results), tuple(clauses), tuple(faults), tuple(warnings), needs_more_time)
