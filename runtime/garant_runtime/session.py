"""The application's only way into the runtime. Beside it, the application may use `numbers` and `resources`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from garant_compiler import ir
from garant_runtime.analyses.analysis import Analysis, Solved, SteadyQuestion
from garant_runtime.analyses.batch import steady_states
from garant_runtime.clauses.causes import main_causes
from garant_runtime.clauses.explanation import Cause, CauseGroup, Explanation, Mechanism, Place
from garant_runtime.clauses.judgement import Chooser, Judgement, Verdict, verdict_of
from garant_runtime.clauses.places import ends_above, ends_of_links, struck_by
from garant_runtime.clauses.verdicts import judge, judge_all
from garant_runtime.diagrams.cache import DiagramCache, Refused
from garant_runtime.indicators.workings import Workings
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.queries import Evaluator
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.watchdog import within
from garant_runtime.solvers import refinement
from garant_runtime.uncertainty.dependence import Dependence
from garant_runtime.uncertainty.drivers import Driver, drivers
from garant_runtime.uncertainty.spreads import Spreads, spread_of

__all__ = [
    "Cause",
    "CauseGroup",
    "DiagramCache",
    "Driver",
    "Explanation",
    "Judgement",
    "Mechanism",
    "Place",
    "Refused",
    "Session",
    "Verdict",
    "Workings",
    "ends_above",
    "ends_of_links",
    "struck_by",
    "verdict_of",
]


class Session:
    """Answers questions about one model, within its resources, and keeps what it has solved for the next question.

    `diagrams` may come from an earlier session on the same spec. `rebound` is the way to pass `binding` and `solved`.
    """

    def __init__(
        self,
        model: ir.Model,
        resources: Resources,
        diagrams: DiagramCache | None = None,
        binding: ir.Binding | None = None,
        solved: Solved | None = None,
    ) -> None:
        self._compiled, self._binding, self.resources = model, binding, resources
        self._diagrams = diagrams or DiagramCache()
        self._opening: list[SteadyQuestion] = []  # the questions that `rebound` solves in batches
        self._evaluator = Evaluator(
            lambda: Analysis(lambda: self.model, resources, self._diagrams, solved or {}, lambda: self._compiled),
            self._spread,
        )
        self._kept_spreads: Spreads | None = None

    @property
    def _spreads(self) -> Spreads:
        """They are dropped together with the analysis."""
        if self._kept_spreads is None or self._kept_spreads.analysis is not self._evaluator.analysis:
            self._kept_spreads = Spreads(self._evaluator, self._diagrams)
        return self._kept_spreads

    def _spread(self, spread: ir.Spread) -> Outcome:
        return self._spreads.outcome(spread)

    @cached_property
    def model(self) -> ir.Model:
        return self._compiled.rebound(self._binding) if self._binding else self._compiled

    def extend(self, model: ir.Model) -> None:
        """Takes a later model of the same compilation, which has only gained gates."""
        self._compiled = model
        vars(self).pop("model", None)

    def evaluate(
        self, query: ir.Query, exact_if_cheap: bool = True, share: float = 1, for_a_report: bool = False
    ) -> Outcome:
        """Narrows the bounds until a truth is decided or a number is known to 1 %, within a share of the time left.

        For a figure that a report adds by itself, 5 % will do if it is simulated. Raises Refusal if there is no value.
        """
        goal = refinement.exact_if_cheap if exact_if_cheap else refinement.until_decided
        return self._evaluator.evaluate(query, refinement.for_a_report if for_a_report else goal, share)

    def judge(self, requirement: ir.Requirement, share: float = 1) -> Judgement:
        """The verdict on one requirement, without its causes."""
        return judge(self._evaluator, requirement, share)

    def judge_all(self, narrow: bool = False, explain: bool = True, choose: Chooser | None = None) -> list[Judgement]:
        """The verdicts on all requirements, with causes if `explain`. With `narrow`, their sides are found closely.

        `choose` picks from the judgements those whose causes are wanted, if not all are.
        """
        return judge_all(self._evaluator, self._compiled.requirements, narrow, explain, choose)

    def unknowns_of(self, query: ir.Query) -> list[ir.Unknown]:
        """Those that it differs with from draw to draw. What is inside a `chance` or its like does not count."""
        return Dependence(self.model, [query]).unknowns if self._compiled.unknowns else []

    def chance(self, condition: ir.Figure, share: float = 1) -> Estimate:
        """The chance that a condition holds, as roughly as will do beside a verdict. Raises Refusal."""
        return self._statistic(spread_of("chance", condition), refinement.to_a_few_points, share)

    def percentile(self, figure: ir.Figure, level: float, share: float = 1) -> Estimate:
        """A percentile of a number, as roughly as will do for a plot. Raises Refusal."""
        return self._statistic(spread_of("percentile", figure, level), refinement.for_a_plot, share)

    def _statistic(self, spread: ir.Spread, goal: refinement.Goal, share: float) -> Estimate:
        found = self._evaluator.evaluate(spread, goal, share)
        assert isinstance(found, Estimate)
        return found

    def drivers(self, figure: ir.Figure) -> list[Driver]:
        """The unknowns that a number's spread comes from, the largest share first. Raises Refusal."""
        return within(self.resources.budget, lambda: drivers(found) if (found := self._spreads.sample(figure)) else [])

    def causes(self, measure: ir.Measure, most: int) -> Explanation:
        """The cut sets that weigh most in an indicator whose row has a `blame`. Empty if they can have no shares."""
        found = main_causes(self._evaluator.analysis, measure, most)
        return found if found.is_cut_short or any(each.total.is_weighed for each in found.groups) else Explanation()

    @property
    def workings(self) -> Workings:
        """Figures behind the indicators, for a report's steps and plots. Do not keep it across `make_room`."""
        return Workings(self._evaluator.analysis)

    def make_room(self) -> None:
        """Between two questions, drops the solvers, but not their results, if they keep too much memory."""
        self._evaluator.make_room()

    def afresh(self, resources: Resources) -> "Session":
        """A session that keeps only the exact results, since all else may rest on time having run out."""
        other = Session(self._compiled, resources, binding=self._binding)
        other._evaluator.take_exact_results(self._evaluator)
        return other

    def rebound(self, bindings: Sequence[ir.Binding], resources: Resources | None = None) -> Iterator["Session"]:
        """A session for each binding of the model's parameters. They share this one's diagrams.

        Ask this session the questions first, and then ask the others in the same order. The steady states with which
        it began are found for them all at once, in one pass over each diagram. The rest they solve on their own. This
        session drops its solvers, to leave them the memory.
        """
        resources = resources or self.resources
        questions = self._opening = self._opening or list(self._evaluator.analysis.opening)
        self._evaluator.drop_analysis()

        def solve_batch() -> Sequence[Solved]:
            engine = Analysis(lambda: self._compiled, resources, self._diagrams, {}).engine
            return steady_states(engine, questions, bindings)

        answers: Sequence[Solved] = [{}] * len(bindings)
        if questions and len(bindings) > 1:
            with suppress(OutOfReach, MemoryError):
                answers = within(resources.budget, solve_batch)
        pairs = zip(bindings, answers, strict=True)
        return (Session(self._compiled, resources, self._diagrams, binding, solved) for binding, solved in pairs)
