"""Computes a spec at one set of values after another, keeping the parsed files and the diagrams."""

import threading
import time
from collections.abc import Mapping
from typing import NamedTuple

from garant.core.naming import clause_names
from garant.core.results import Result, clause_of, diagnostic_of, result_of, warnings_of
from garant.explore.points import Point, summarise
from garant.workers.file_copies import CopiedFiles, FileCopies, NotCopied
from garant_compiler import ir
from garant_compiler.compile import Compilation
from garant_compiler.ir.depth import deep_stack
from garant_compiler.sources.files import Files
from garant_dsl.diagnostics import SpecError
from garant_dsl.source import Source
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.watchdog import within
from garant_runtime.resources.workers import Workers
from garant_runtime.session import DiagramCache, Refused, Session


class Question(NamedTuple):
    """What is asked at every point."""

    source: Source
    settings: dict[str, str]
    expressions: tuple[str, ...]
    judged: bool  # the requirements are wanted


class PointComputer:
    def __init__(self, question: Question, files: Files) -> None:
        self.question, self._files = question, files
        self.refused: Refused = {}
        self.diagrams = DiagramCache(self.refused)

    def _compile(self, values: Mapping[str, str]) -> tuple[Compilation, list[ir.Figure], ir.Model]:
        compilation = Compilation(self.question.source, {**self.question.settings, **values}, self._files)
        return compilation, compilation.expressions(self.question.expressions), compilation.model

    def compute(self, values: Mapping[str, str], resources: Resources, allowance: float) -> Point | None:
        """An exact value may take all of the budget, since later points reuse it. Bounds get `allowance` seconds.

        None if the budget ends before the point is compiled.
        """
        budget = resources.budget
        try:
            compilation, figures, model = within(budget, lambda: self._compile(values))
        except OutOfReach:
            return None
        except SpecError as fault:
            return Point(False, faults=tuple(each for each in fault.diagnostics if each.severity == "error"))
        session, started = Session(model, resources, self.diagrams), time.monotonic()
        requirements = session.model.requirements if self.question.judged else ()
        each_gets = allowance / max(len(figures) + len(requirements), 1)
        results: list[Result | None] = []
        clauses, faults, warnings, needs_more_time = [], [], list(compilation.warnings), False

        def share() -> float:
            nonlocal started
            started = time.monotonic()
            return min(1.0, each_gets / max(budget.left, 1e-9))

        for figure in figures:
            try:
                result = result_of(figure.label, session.evaluate(figure.query, share=share()), figure.shape)
                results.append(result)
                warnings += warnings_of([result], figure.span)
                needs_more_time |= result.certainty != "exact" and time.monotonic() - started >= each_gets
            except Refusal as refusal:
                results.append(None)
                faults.append(diagnostic_of(refusal, figure))
        for requirement, name in zip(requirements, clause_names(requirements), strict=True):
            session.make_room()
            judgement = session.judge(requirement, share())
            clause = clause_of(requirement, judgement, name)
            with deep_stack():
                clauses.append(summarise(clause, [each.comparison for each in judgement.comparisons]))
            faults += [clause.reason] if clause.reason else []
            sides = [side for each in clause.comparisons for side in (each.left, each.right)]
            warnings += warnings_of(sides, requirement.condition.span)
            needs_more_time |= clause.verdict == "inconclusive" and time.monotonic() - started >= each_gets
        return Point(True, tuple(results), tuple(clauses), tuple(faults), tuple(warnings), needs_more_time)


class WorkerTask(NamedTuple):
    """Some points for a worker, with all that it needs."""

    token: str  # the same for all tasks of a question
    question: Question
    copies: FileCopies
    refused: Refused
    points: list[Mapping[str, str]]
    seconds: float  # the whole budget, on which the choice of method rests
    left: float
    allowance: float
    memory: int
    seed: int


_kept = threading.local()


def run_task(task: WorkerTask) -> list[Point | None]:
    """None stands for a point that the sender must compute itself."""
    if getattr(_kept, "token", None) != task.token:
        _kept.token, _kept.files = task.token, CopiedFiles()
        _kept.computer = PointComputer(task.question, _kept.files)
    _kept.files.copies = task.copies
    _kept.computer.refused.update(task.refused)
    budget = Budget(task.seconds, task.memory)
    resources = Resources(budget, Workers(jobs=1), seed=task.seed)
    budget.deadline = time.monotonic() + task.left
    found: list[Point | None] = []
    for values in task.points:
        try:
            found.append(_kept.computer.compute(values, resources, task.allowance) if budget.left > 0 else None)
        except NotCopied:
            found.append(None)
    return found
