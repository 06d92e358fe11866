"""Computes a spec at one set of values after another, keeping the parsed files and the diagrams."""

import threading
import time
from collections.abc import Mapping
from typing import NamedTuple

from garant.core.naming import clause_names
from garant.core.results import clause_of, diagnostic_of, result_of, warnings_of
from garant.explore.points import Cell, Point, cell_of, ruling_of
from garant.workers.shipping import Cargo, NotShipped, ShippedFiles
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


class Study(NamedTuple):
    """What is asked at every point."""

    source: Source
    settings: dict[str, str]
    expressions: tuple[str, ...]
    judged: bool  # the requirements are wanted


class Bench:
    def __init__(self, study: Study, files: Files) -> None:
        self.study, self._files = study, files
        self.refused: Refused = {}
        self.diagrams = DiagramCache(self.refused)

    def _compile(self, values: Mapping[str, str]) -> tuple[Compilation, list[ir.Figure], ir.Model]:
        compilation = Compilation(self.study.source, {**self.study.settings, **values}, self._files)
        return compilation, compilation.expressions(self.study.expressions), compilation.model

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
        requirements = session.model.requirements if self.study.judged else ()
        each_gets = allowance / max(len(figures) + len(requirements), 1)
        cells: list[Cell | None] = []
        rulings, faults, warnings, hurried = [], [], list(compilation.warnings), False

        def share() -> float:
            nonlocal started
            started = time.monotonic()
            return min(1.0, each_gets / max(budget.left, 1e-9))

        for figure in figures:
            try:
                result = result_of(figure.label, session.evaluate(figure.query, share=share()), figure.shape)
                cells.append(cell_of(result))
                warnings += warnings_of([result], figure.span)
                hurried |= result.certainty != "exact" and time.monotonic() - started >= each_gets
            except Refusal as refusal:
                cells.append(None)
                faults.append(diagnostic_of(refusal, figure))
        for requirement, name in zip(requirements, clause_names(requirements), strict=True):
            session.make_room()
            judgement = session.judge(requirement, share())
            clause = clause_of(requirement, judgement, name)
            with deep_stack():
                rulings.append(ruling_of(clause, [each.comparison for each in judgement.comparisons]))
            faults += [clause.reason] if clause.reason else []
            sides = [side for each in clause.comparisons for side in (each.left, each.right)]
            warnings += warnings_of(sides, requirement.condition.span)
            hurried |= clause.verdict == "inconclusive" and time.monotonic() - started >= each_gets
        return Point(True, tuple(cells), tuple(rulings), tuple(faults), tuple(warnings), hurried)


class Parcel(NamedTuple):
    """Some points for a worker, with all that it needs."""

    token: str  # the same for all parcels of a study
    study: Study
    cargo: Cargo
    refused: Refused
    points: list[Mapping[str, str]]
    seconds: float  # the whole budget, on which the choice of method rests
    left: float
    allowance: float
    memory: int
    seed: int


_kept = threading.local()


def compute_parcel(parcel: Parcel) -> list[Point | None]:
    """None stands for a point that the sender must compute itself."""
    if getattr(_kept, "token", None) != parcel.token:
        _kept.token, _kept.files = parcel.token, ShippedFiles()
        _kept.bench = Bench(parcel.study, _kept.files)
    _kept.files.cargo = parcel.cargo
    _kept.bench.refused.update(parcel.refused)
    budget = Budget(parcel.seconds, parcel.memory)
    resources = Resources(budget, Workers(jobs=1), seed=parcel.seed)
    budget.deadline = time.monotonic() + parcel.left
    found: list[Point | None] = []
    for values in parcel.points:
        try:
            found.append(_kept.bench.compute(values, resources, parcel.allowance) if budget.left > 0 else None)
        except NotShipped:
            found.append(None)
    return found
