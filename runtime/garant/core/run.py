"""A compiled spec joined to a session of the runtime. The API and the commands are built on it."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path

from garant.core.chances import with_chances
from garant.core.judgements import clause_of, diagnostic_of, gaps_in, warnings_of
from garant.core.naming import clause_names
from garant.core.repeats import repeats
from garant.core.results import Check, Clause, Result, result_of
from garant.core.selection.narrowing import to_solve, with_shown_nodes
from garant.core.selection.patterns import Patterns
from garant.core.selection.selection import Selection
from garant_compiler import ir
from garant_compiler.compile import Compilation
from garant_compiler.sources.collector import collector_paused
from garant_compiler.sources.files import Files
from garant_compiler.sources.loading import read_spec
from garant_dsl.diagnostics import Diagnostic, error
from garant_dsl.source import Source, Span
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.session import DiagramCache, Explanation, Judgement, Session

SECONDS_PER_CLAUSE = 1.5e-4  # the time that it takes to write out one verdict


class Run:
    """One spec, compiled with its `--set` values, and the session that answers questions about it.

    Making one compiles the spec, or raises SpecError, and then starts the budget. `warnings` grows as questions are
    asked.
    """

    def __init__(
        self, spec: Path | Source, settings: Mapping[str, str], resources: Resources, files: Files | None = None
    ) -> None:
        self.files = files = files or Files()
        self.source = spec if isinstance(spec, Source) else read_spec(spec, files)
        self.settings = settings
        self.compilation = Compilation(self.source, settings, files)
        self.warnings = list(self.compilation.warnings)
        self.selection: Selection | None = None
        self.session = Session(self.compilation.model, resources)
        self.budget.restart()

    def only(self, patterns: Sequence[str]) -> "Run":
        """A run on the clauses that match any of these patterns. Raises SpecError if a pattern matches none."""
        if not patterns:
            return self
        tried = Patterns(patterns)
        positions = sorted(set[int]().union(*tried.matched_in(self.model.requirements).values()))
        tried.require_all_matched()
        run = copy(self)
        run.selection = Selection(self.compilation, patterns, positions)
        run.warnings = run.selection.warnings(self.compilation.warnings)
        run.session = Session(to_solve(self.compilation.model, run.selection), self.resources)
        run.budget.restart()
        return run

    @property
    def resources(self) -> Resources:
        return self.session.resources

    @property
    def budget(self) -> Budget:
        return self.resources.budget

    @property
    def model(self) -> ir.Model:
        return self.session.model

    def reuse(self, diagrams: DiagramCache) -> None:
        """Takes the diagrams that were built for other values of the same spec."""
        self.session = Session(self.model, self.resources, diagrams)

    def restart(self) -> None:
        """Gives the next question the whole budget, and forgets whatever an earlier one had no time for."""
        if self.budget.cut_short:
            # Work that was left behind keeps the old budget, and so stops.
            self.session = self.session.afresh(replace(self.resources, budget=replace(self.budget)))
        self.budget.restart()

    def compile(self, expressions: Sequence[str]) -> list[ir.Figure]:
        """Compiles expressions in the spec's scope, and adds any gates that they need to the session's model."""
        known = len(self.compilation.warnings)
        figures = self.compilation.expressions(expressions)
        self.warnings += self.compilation.warnings[known:]
        model = self.compilation.model
        if self.selection:
            self.selection.support.extend(model, figures)
        self.session.extend(to_solve(model, self.selection) if self.selection else model)
        return figures

    def compute(self, figure: ir.Figure, share: float = 1) -> Result | Refusal:
        """Computes a figure within a share of the time left, and gives its value or the runtime's refusal."""
        self.session.make_room()
        try:
            result = result_of(figure.label, self.session.evaluate(figure.query, share=share), figure.shape)
        except Refusal as raised:
            refusal = raised.again()  # a copy, since the traceback would keep the solvers' memory alive
            refusal.query = raised.query
            return refusal
        self._warn([result], figure)
        self.warnings += [each for each in gaps_in(result, figure) if each not in self.warnings]
        return result

    def compute_all(self, figures: Sequence[ir.Figure]) -> list[Result | Refusal]:
        """Computes figures in turn. Each may take a third of the time left, and the last two a half and all of it."""
        return [self.compute(figure, 1 / min(len(figures) - at, 3)) for at, figure in enumerate(figures)]

    def attempt(self, figure: ir.Figure, share: float = 1) -> Result | Diagnostic:
        """Does as `compute`, but words a refusal as an error for the user."""
        return _worded(self.compute(figure, share), figure)

    def attempt_all(self, figures: Sequence[ir.Figure]) -> list[Result | Diagnostic]:
        """Does as `compute_all`, but words each refusal as an error for the user."""
        return list(map(_worded, self.compute_all(figures), figures))

    def _warn(self, results: list[Result], figure: ir.Figure) -> None:
        """Adds the warnings that these results carry, each only once."""
        self.warnings += [each for each in warnings_of(results, figure.span) if each not in self.warnings]

    def verdicts(self, narrow: bool = False, explain: bool = True, is_summary: bool = False) -> Check:
        """Judges every requirement, with causes if `explain`. With `narrow`, the sides are also found closely.

        With `is_summary`, a long loop of clauses has causes only for the worst few, which are all that is listed of it.
        """
        judgements = self.session.judge_all(narrow, explain, self._listed if is_summary else None)
        if self.selection:
            judgements = [each._replace(explanation=self._as_shown(each.explanation)) for each in judgements]
        for clause in (clauses := self._clauses(judgements)):
            for each in clause.comparisons:
                if each.left.remarks or each.right.remarks:
                    self._warn([each.left, each.right], clause.requirement.condition)
        if self.selection:
            masked = self.selection.hidden.masked_code
            clauses = [replace(each, expression=masked(each.expression)) for each in clauses]
        return Check(tuple(clauses))

    def _clauses(self, judgements: list[Judgement]) -> list[Clause]:
        requirements, clauses = self.model.requirements, list[Clause]()
        with collector_paused():
            names = self.selection.names if self.selection else clause_names(requirements)
            for judged in zip(requirements, judgements, names, strict=True):
                clauses.append(clause_of(*judged, clauses[-1] if clauses else None))
        return clauses

    def _listed(self, judgements: list[Judgement]) -> list[int]:
        clauses = self._clauses(judgements)
        listed = {id(each) for repeat in repeats(clauses) for each in repeat.listed}
        return [at for at, each in enumerate(clauses) if id(each) in listed]

    def causes(self, measure: ir.Measure, most: int) -> Explanation:
        """The cut sets that weigh most in an indicator."""
        return self._as_shown(self.session.causes(measure, most))

    def _as_shown(self, explanation: Explanation) -> Explanation:
        return with_shown_nodes(explanation, self.selection) if self.selection else explanation

    def check(self, is_summary: bool = False) -> Check:
        """Judges every requirement, and adds its chance of holding. Raises SpecError if there is no requirement."""
        if not self.model.requirements:
            hint = 'add one, such as `require "4.1": trunk.availability >= 99.9 %`, or use `garant eval`'
            raise error("no-requirements", Span(self.source, 0, 0), "the spec has no requirement to check", hint)
        self.budget.keep_back(SECONDS_PER_CLAUSE * len(self.model.requirements))
        return with_chances(self.verdicts(is_summary=is_summary), self.session)


def _worded(answer: Result | Refusal, figure: ir.Figure) -> Result | Diagnostic:
    return diagnostic_of(answer, figure) if isinstance(answer, Refusal) else answer
