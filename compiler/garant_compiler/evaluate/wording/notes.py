"""What the evaluator notes of where each value came from, so that a clause can later be taken apart."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from garant_compiler import ir
from garant_compiler.evaluate.values import Computed, Quantity, Value
from garant_dsl import syntax

Variables = Mapping[str, Value | None]


class Place(NamedTuple):
    """The variables around an expression, and the arguments of the function whose body it is in."""

    variables: Variables
    arguments: Mapping[str, Argument]


@dataclass(slots=True)
class Argument:
    """What a parameter was given, and how the caller wrote it. `text` keeps that with the caller's values put in."""

    value: Value | None
    expression: syntax.Expr
    place: Place
    text: str | None = None


class Origin(NamedTuple):
    """The innermost expression that gave a query."""

    value: Computed
    expression: syntax.Expr
    place: Place


class Shortcut(NamedTuple):
    """An `and` or `or` whose left side is a constant that decides nothing, so that it has its right side's query."""

    written: syntax.Binary
    place: Place


class Notes:
    """The notes on the declarations are kept. Those on a `require` or `show` last for one repetition of it."""

    def __init__(self) -> None:
        self.arguments: Mapping[str, Argument] = {}  # of the innermost open call
        self.in_requirement = False  # only there are constants noted
        self._kept: dict[int, Origin] = {}
        self._origins = self._kept  # by the identity of the query
        self._constants: dict[syntax.Expr, dict[int, tuple[Quantity, Place]]] = {}  # then by that of the variables
        # The branch that each decided `if` took. The variables are held so that no identity is used again.
        self._branches: dict[tuple[syntax.Expr, Hashable], tuple[syntax.Expr, Variables]] = {}
        self._fixed_branches: dict[syntax.Expr, syntax.Expr] = {}  # of those outside any loop or call
        self._shortcuts: dict[int, list[Shortcut]] = {}  # by the identity of the query, the innermost first

    def start_repetition(self, is_requirement: bool) -> None:
        self._origins, self._constants, self.in_requirement = {}, {}, is_requirement
        self._branches, self._shortcuts = {}, {}

    def end_repetition(self) -> None:
        """What is noted next is kept, such as the elements of the list that a loop runs over."""
        self._origins, self._constants, self.in_requirement = self._kept, {}, False

    def add_query(self, value: Computed, expression: syntax.Expr, variables: Variables) -> None:
        if (key := id(value.query)) not in self._origins and key not in self._kept:
            self._origins[key] = Origin(value, expression, Place(variables, self.arguments))

    def add_constant(self, value: Quantity, expression: syntax.Expr, variables: Variables) -> None:
        self._constants.setdefault(expression, {})[id(variables)] = value, Place(variables, self.arguments)

    def add_branch(self, choice: syntax.Conditional, branch: syntax.Expr, variables: Variables) -> None:
        if not variables:
            self._fixed_branches[choice] = branch
        elif self.in_requirement:
            self._branches[choice, _key(variables)] = branch, variables

    def add_shortcut(self, value: Computed, written: syntax.Binary, variables: Variables) -> None:
        if self.in_requirement:
            self.add_query(value, written.right, variables)  # which keeps the query, and so its identity, in use
            self._shortcuts.setdefault(id(value.query), []).append(Shortcut(written, Place(variables, self.arguments)))

    def shortcuts(self, query: ir.Query) -> list[Shortcut]:
        return self._shortcuts.get(id(query), [])

    def branch(self, choice: syntax.Conditional, place: Place) -> syntax.Expr | None:
        """The branch that an `if` took at this place, if the compiler could decide it."""
        found = self._branches.get((choice, _key(place.variables)))
        return found[0] if found else self._fixed_branches.get(choice)

    def origin_of(self, query: ir.Query) -> Origin | None:
        return self._origins.get(id(query)) or self._kept.get(id(query))

    def constant(self, expression: syntax.Expr, place: Place) -> Quantity | None:
        """The number that an expression gave at this place, if it gave one."""
        found = self._constants.get(expression, {}).get(id(place.variables))
        return found[0] if found else None

    def constants_within(self, expression: syntax.Expr, place: Place) -> list[tuple[Quantity, Place]]:
        """The numbers that an expression gave in the rounds of the loops that run at this place."""
        outer = place.variables.items()
        return [
            (value, inner)
            for value, inner in self._constants.get(expression, {}).values()
            if inner.arguments is place.arguments and all(inner.variables.get(name) is each for name, each in outer)
        ]


def _key(variables: Variables) -> Hashable:
    """Equal for a call's parameters as they were evaluated, and as they are found again to write out its body."""
    return frozenset((name, each if isinstance(each, Quantity | str) else id(each)) for name, each in variables.items())
