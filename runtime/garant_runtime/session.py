"""Answers queries about one model. It owns the budget and all that has been solved."""

import gc
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from garant_compiler import ir
from garant_compiler.ir.depth import deep_stack
from garant_runtime.analyses.steady_state import SteadyState
from garant_runtime.analyses.transient import Snapshots
from garant_runtime.diagrams.composing import Diagrams
from garant_runtime.indicators.registry import measure, solver
from garant_runtime.numbers.estimates import Estimate, Refiner, derived, exact, is_loose, smaller_side
from garant_runtime.numbers.operations import OPERATIONS, either
from garant_runtime.numbers.outcomes import Outcome, numbers_in, with_remark, without_refiners
from garant_runtime.numbers.refusals import OutOfReach, Refusal, undefined
from garant_runtime.numbers.remarks import CUT_SHORT
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.watchdog import within
from garant_runtime.solvers.engine import Engine

Parts = dict[int, Outcome]  # of a query, by their identity
_FIRST_SHARE = 0.9  # an exact answer may take most of the time, but must leave some for the quick questions after it
_LEAST_ROOM = 8 * 2**20
_REARRANGING = ("list", "count", "index", "field")  # these pass an undefined number on


class Session:
    def __init__(self, model: ir.Model, resources: Resources, diagrams: Diagrams | None = None) -> None:
        self.model, self.resources, self.budget = model, resources, resources.budget
        self._diagrams = diagrams or Diagrams(resources)
        self._diagrams.resources = resources  # they may come from an earlier session
        self._spent: set[Refiner] = set()
        self.solvers: dict[Hashable, Any] = {}
        self._measured: dict[Hashable, Outcome] = {}
        self._first_size = 0.0  # of what the solvers kept after their first question
        self.budget.kept = 0

    @cached_property
    def engine(self) -> Engine:
        engine = Engine(
            self.model, self._diagrams, lambda part: solver(self, "traffic", part.traffic).carrier(part.by_bound)
        )
        engine.lowering.worst_pair = lambda topology: solver(self, "topology", topology).worst_pair()
        return engine

    @cached_property
    def steady(self) -> SteadyState:
        return SteadyState(self.engine)

    @cached_property
    def snapshots(self) -> Snapshots:
        return Snapshots(self.engine)

    def extend(self, model: ir.Model) -> None:
        """Takes a later model of the same compilation, which has only gained gates."""
        self.model = self.engine.lowering.model = model

    def make_room(self) -> None:
        """Drops the solvers, but not their results, once they keep too much. No solver or wire may be in use."""
        if self.budget.is_abandoned:
            return
        size = self.budget.kept + self.engine.circuit.nbytes
        self._first_size = self._first_size or self.engine.circuit.nbytes
        if size > max(self.budget.memory / 4, 2 * self._first_size, _LEAST_ROOM):
            for name in ("engine", "steady", "snapshots"):
                self.__dict__.pop(name, None)
            self.solvers, self._spent, self._first_size, self.budget.kept = {}, set(), 0, 0
            gc.collect()  # solvers refer to each other

    def afresh(self, resources: Resources) -> "Session":
        """A session that keeps only the exact results, since all else may rest on time having run out."""
        other = Session(self.model, resources)
        for key, outcome in list(self._measured.items()):
            if all(number.certainty == "exact" for number in numbers_in(outcome)):
                other._measured[key] = outcome
        return other

    def current(self, query: ir.Query, parts: Parts | None = None) -> Outcome:
        """The outcome with the bounds reached so far. What `parts` holds is taken from there, and the rest is added."""
        parts = {} if parts is None else parts
        if id(query) in parts or isinstance(query, ir.Constant):
            return self._evaluate(query, parts)
        with deep_stack():
            return within(self.budget, lambda: self._evaluate(query, parts))

    def evaluate(
        self, query: ir.Query, exact_if_cheap: bool = True, share: float = 1, parts: Parts | None = None
    ) -> Outcome:
        """Narrows the bounds until a truth is decided or a number is known to 1 %, within a share of the time left.

        `parts` receives the outcomes that the last one rests on.
        """

        def current() -> Outcome:
            found: Parts = {}
            outcome = self.current(query, found)
            if parts is not None:
                parts.update({key: without_refiners(each) for key, each in found.items()})
            return outcome

        return without_refiners(self.refine(current, exact_if_cheap, share))

    def refine(self, current: Callable[[], Outcome], exact_if_cheap: bool, share: float) -> Outcome:
        budget = self.budget
        with budget.share(1 if share == 1 else _FIRST_SHARE):
            outcome = current()
        with budget.share(share):
            while sources := self._worth_improving(outcome, exact_if_cheap):
                if budget.is_spent() or (better := self._improved(sources, current)) is None:
                    outcome = with_remark(outcome, CUT_SHORT) if budget.is_spent() else outcome
                    break
                outcome = better
        self.resources.progress.clear()
        return outcome

    def _improved(self, sources: list[Refiner], current: Callable[[], Outcome]) -> Outcome | None:
        """The outcome after one more step of each source. None if it could not be put together."""
        for source in sources:
            if self.budget.is_spent():
                break
            try:
                if not within(self.budget, source.improve):
                    self._spent.add(source)
            except OutOfReach:
                if not self.budget.is_spent():
                    self._spent.add(source)
        with suppress(OutOfReach), self.budget.grace():
            return current()
        return None

    def _worth_improving(self, outcome: Outcome, exact_if_cheap: bool) -> list[Refiner]:
        found: dict[Refiner, None] = {}
        for number in numbers_in(outcome):
            if number.refiners and number.low < number.high:
                loose = is_loose(number)
                found |= {each: None for each in number.refiners if loose or (exact_if_cheap and each.ends_soon)}
                if loose and not isinstance(number.low, bool):
                    self.resources.progress.bounds = (
                        f"between {smaller_side(number).low:.4g} and {smaller_side(number).high:.4g}"
                    )
        return [source for source in found if source not in self._spent]

    def _evaluate(self, query: ir.Query, memo: Parts) -> Outcome:
        if id(query) not in memo:
            memo[id(query)] = self._constant(query) if isinstance(query, ir.Constant) else self._compute(query, memo)
        return memo[id(query)]

    def _constant(self, query: ir.Constant) -> Outcome:
        if isinstance(query.value, str):
            return query.value
        return replace(exact(query.value), complement=None if query.complement is None else exact(query.complement))

    def _compute(self, query: ir.Query, memo: Parts) -> Outcome:
        assert isinstance(query, ir.Measure | ir.Operation)
        try:
            if isinstance(query, ir.Measure):
                key = query.indicator, query.subject, query.arguments
                if key in self._measured:
                    return self._measured[key]
                self.budget.check_limit()
                outcome = measure(self, query.indicator, query.subject, dict(query.arguments))
                if not any(number.refiners for number in numbers_in(outcome)):
                    self._measured[key] = outcome
                return outcome
            return self._operate(query, memo)
        except MemoryError:
            refusal: Refusal = OutOfReach("this machine ran out of memory", "lower `--memory`, or use a larger machine")
        except Refusal as raised:
            refusal = raised
        refusal.query = refusal.query or query
        raise refusal

    def _operate(self, query: ir.Operation, memo: Parts) -> Outcome:
        if query.operator in ("if", "and", "or"):
            # What a decided condition rules out is not computed, so it can guard an undefined value.
            test = self._evaluate(query.operands[0], memo)
            assert isinstance(test, Estimate)
            if test.low == test.high and query.operator == "if":
                chosen = self._evaluate(query.operands[1 if test.value else 2], memo)
                if isinstance(chosen, Estimate):
                    merged = derived(chosen.value, chosen.low, chosen.high, chosen, test)
                    return replace(merged, complement=chosen.complement)
                return chosen
            if test.low == test.high == (query.operator == "or"):
                return test
        operands = [self._evaluate(operand, memo) for operand in query.operands]
        if query.operator not in _REARRANGING and any(number.value != number.value for number in numbers_in(operands)):
            raise undefined("0/0")
        return either(*operands) if query.operator == "if" else OPERATIONS[query.operator](*operands)
