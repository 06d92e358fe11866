"""Puts the collectors' questions to the session."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from garant.core.results import Result, result_of
from garant.core.run import Run
from garant.core.selection.narrowing import to_show, with_masked_cells
from garant.report.data.answers import Answer, Estimates, Partial, Refused
from garant.report.data.scope import scope_of
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY, shape_of
from garant_compiler.ir.parts_lists import ListedStructure
from garant_dsl.source import Span
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.resources.watchdog import within
from garant_runtime.session import Workings

T = TypeVar("T")

_SHARE = 0.25  # of the time left, for any one question


class Questions:
    """Asks a run for indicators, and keeps note of the methods that answered.

    An indicator is named by its key in the table, and its subject by its position in the model. `answer` gives a
    refusal as data, for one cell of a table. The others raise it, which ends a calculation in `as_far_as_possible`.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        self._narrowed: tuple[ir.Model, ir.Model] | None = None  # the session's model, and what is shown of it
        self.scope = scope_of(self.model)
        self.methods: set[Method] = set()

    @property
    def model(self) -> ir.Model:
        """As much of the model as the report may show. It gains gates whenever a collector compiles an expression."""
        solved, selection = self.run.model, self.run.selection
        if selection is None:
            return solved
        if self._narrowed is None or self._narrowed[0] is not solved:
            self._narrowed = solved, to_show(solved, selection)
        return self._narrowed[1]

    @property
    def listed_structures(self) -> Mapping[int, ListedStructure]:
        """The structures that are built from the rows of tables, by gate."""
        listed = self.run.compilation.listed_structures
        return with_masked_cells(listed, self.run.selection) if self.run.selection else listed

    @property
    def workings(self) -> Workings:
        return self.run.session.workings

    def result(self, figure: ir.Figure, exact_if_cheap: bool = False) -> Result:
        """`exact_if_cheap` is for what the spec itself shows."""
        outcome = self.run.session.evaluate(figure.query, exact_if_cheap, _SHARE, not exact_if_cheap)
        result = result_of(figure.label, outcome, figure.shape)
        self.methods.update(result.methods)
        return result

    def measure(self, key: str, subject: int, held: ir.Held = ir.NOTHING_HELD, **arguments: Any) -> ir.Measure:
        """The query for an indicator that the spec itself may not ask for. `held` is a traffic's `given`."""
        # In the order of the compiler, so that the session knows a question that it has answered.
        given = tuple((({"held": held} if any(held) else {}) | BY_KEY[key].defaults | arguments).items())
        return ir.Measure(indicator=key, subject=subject, arguments=given, span=Span(self.run.source, 0, 0))

    def _indicator(self, key: str, subject: int, **arguments: Any) -> Result:
        row, query = BY_KEY[key], self.measure(key, subject, **arguments)
        shape = shape_of(row, subject, self.model)
        return self.result(ir.Figure(label=row.name, query=query, shape=shape, span=query.span))

    def answer(self, key: str, subject: int, **arguments: Any) -> Answer:
        try:
            return self._indicator(key, subject, **arguments)
        except Refusal as refusal:
            return Refused.of(refusal)

    def number(self, key: str, subject: int, **arguments: Any) -> Estimate:
        outcome = self._indicator(key, subject, **arguments).outcome
        assert isinstance(outcome, Estimate)
        return outcome

    def numbers(self, key: str, subject: int, **arguments: Any) -> Estimates:
        return self.elements(key, subject, **arguments)

    def elements(self, key: str, subject: int, **arguments: Any) -> tuple[Any, ...]:
        """The elements of an indicator that gives a list. A record is a dict by the names of its fields."""
        outcome = self._indicator(key, subject, **arguments).outcome
        assert isinstance(outcome, list)
        return tuple(outcome)

    def as_far_as_possible(self, stages: Iterator[T]) -> Partial[T]:
        """Runs a calculation until it ends or is refused. After each stage, it must yield all that it has so far.

        A stage may call the solvers directly, so each runs under the watchdog.
        """
        found = None
        try:
            while (further := within(self.run.budget, lambda: next(stages, None))) is not None:
                found = further
        except Refusal as refusal:
            return Partial(found, Refused.of(refusal))
        return Partial(found)
