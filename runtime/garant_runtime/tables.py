"""Evaluates the queries that make tables: a record, a `for` over a computed list, and its `if`."""

from collections.abc import Callable

from garant_compiler import ir
from garant_compiler.ir.queries import resting_on
from garant_runtime.numbers import selections
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.outcomes import Missing, Outcome
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.resources.budget import Budget

Parts = dict[int, Outcome]  # the outcomes of a query's subqueries, by their identity
_FIELD_SHARE = 0.9  # a field that is out of reach must leave some time for the others


class Tables:
    """`evaluate` gives the outcome of a subquery, and `all_rows` the whole of a list that was cut short."""

    def __init__(
        self, budget: Budget, evaluate: Callable[[ir.Query, Parts], Outcome], all_rows: Callable[[Outcome], Outcome]
    ) -> None:
        self._budget, self._evaluate, self._all_rows = budget, evaluate, all_rows
        # By the identity of a loop, which is kept: the subqueries that differ from one of its rounds to the next.
        self._varying: dict[int, tuple[ir.Query, list[int]]] = {}
        self.operators = {"record": self._record, "for": self._for_each, "where": self._where}

    def _record(self, query: ir.Operation, memo: Parts) -> Outcome:
        """A field that is refused is left empty, and the others are kept."""
        fields: dict[str, Outcome] = {}
        for name, value in zip(query.operands[::2], query.operands[1::2], strict=True):
            assert isinstance(name, ir.Constant)
            try:
                with self._budget.share(_FIELD_SHARE):
                    fields[str(name.value)] = self._evaluate(value, memo)
            except Refusal as refusal:
                fields[str(name.value)] = Missing.of(refusal)
        return fields

    def _for_each(self, query: ir.Operation, memo: Parts) -> Outcome:
        over, variable, body = query.operands
        rows = self._all_rows(self._evaluate(over, memo))
        assert isinstance(rows, list)
        if id(query) not in self._varying:
            self._varying[id(query)] = query, [id(variable), *map(id, resting_on(body, variable))]
        source = selections.as_selection(rows)
        lists: list[list[Outcome]] = []
        for row, doubt in zip(source, source.doubts, strict=True):
            self._budget.check_limit()
            if not len(lists) & 4095:
                self._budget.check_memory(len(lists) * 300 * (1 + len(lists[-1] if lists else ())))
            memo[id(variable)] = row
            try:
                lists.append(self._list(body, doubt, memo))
            finally:
                for key in self._varying[id(query)][1]:
                    memo.pop(key, None)
        return selections.joined(lists, source)

    def _where(self, query: ir.Operation, memo: Parts) -> Outcome:
        """What a decided condition rules out is not computed, so it can guard an undefined value."""
        test = self._evaluate(query.operands[0], memo)
        assert isinstance(test, Estimate)
        doubt = test if test.low != test.high else None
        return selections.where(test, self._list(query.operands[1], doubt, memo) if test.high else [])

    def _list(self, query: ir.Query, doubt: Estimate | None, memo: Parts) -> list[Outcome]:
        """The elements for one row. If that row may yet be ruled out, a refusal in it waits for narrower bounds."""
        try:
            found = self._evaluate(query, memo)
        except Refusal as refusal:
            refusal.doubt = refusal.doubt or doubt
            raise
        assert isinstance(found, list)
        return found
