"""The boundary between the evaluator and the code that it calls.

Built-ins and declarers evaluate their own arguments, so they need the evaluator, and it needs them. Neither imports
the other: they see a `Context`, and the evaluator is given a `Language`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from garant_compiler.evaluate.topologies import Topology
from garant_compiler.evaluate.values import Value
from garant_compiler.evaluate.workspace import Workspace
from garant_dsl import syntax


class Scope(NamedTuple):
    """The local names at one place in an expression, and the modes that apply there."""

    # Parameters and loop variables. None means that a declaration is being checked without its arguments.
    variables: Mapping[str, Value | None] = {}
    elements: ElementNames | None = None  # set where a bare word may name a node, link or risk
    in_requirement: bool = False  # a comparison of constants is kept, so that its margin can be reported
    raw_cells: bool = False  # `split` reads a cell as it was typed

    def bound(self, name: str, value: Value | None) -> Scope:
        """This scope with one more variable."""
        return Scope({**self.variables, name: value}, self.elements, self.in_requirement, self.raw_cells)

    @property
    def plain(self) -> Scope:
        """The variables alone, for an operand or argument to which the modes do not pass."""
        return Scope(self.variables) if self.elements or self.in_requirement or self.raw_cells else self


class ElementNames(Protocol):
    """Gives words and `A -- B` their meaning where a topology's names are in scope."""

    def look_up(self, context: Context, name: syntax.Name, scope: Scope) -> Value | None:
        """The element of this name, or None if the word is a variable or a declaration."""

    def chain(self, context: Context, chain: syntax.Chain, scope: Scope) -> Value:
        """The link or links that a chain names."""


class Context(Protocol):
    """What a built-in or a declarer may ask of the evaluator."""

    workspace: Workspace
    topologies: list[Topology]  # all that have been started, including any that is still being built
    declarations: dict[str, syntax.Declaration]

    def evaluate(self, expression: syntax.Expr, scope: Scope) -> Value:
        """The value of an expression. Raises SpecError if it has none."""

    def evaluate_all(self, expressions: Sequence[syntax.Expr], scope: Scope) -> list[Value]:
        """The values of several expressions. The errors of all of them are raised together."""

    def repeat(self, loops: Sequence[syntax.Loop], scope: Scope) -> Iterator[Scope]:
        """A scope for each repetition of these loops, with their variables bound."""

    def text(self, text: syntax.Text, scope: Scope, is_caption: bool = False) -> str:
        """A string with the values of its `{…}` inserted. Only a caption may hold an unknown, and shows its mean."""

    def label(self, expression: syntax.Expr, scope: Scope) -> str:
        """A short text for an expression, with the values of its variables put in."""

    def is_let(self, name: str) -> bool:
        """Whether a `let` with no parameters declares this name."""

    def holds_node_names(self, name: syntax.Name) -> bool:
        """Whether a word is a `let` that stands for nodes, and so is not itself the name of one."""


# Takes the name that it was called by, so that one function can serve several.
BuiltInFunction = Callable[[Context, str, syntax.Call, Scope], Value]
# Takes a declaration and its label, such as `fibre(10 km)`. The scope holds the arguments.
Declarer = Callable[[Context, Any, str, Scope], Value]


class Language(NamedTuple):
    """The tables and rules that the evaluator calls."""

    functions: Mapping[str, BuiltInFunction]
    constants: Mapping[str, Value]
    declarers: Mapping[str, Declarer]  # by keyword
    member_of: Callable[[Context, syntax.Member, syntax.Call | None, Scope], Value]  # `a.b`, `a.b(…)`
    index_of: Callable[[Context, syntax.Index, Scope], Value]  # `a[b]`
    vote: Callable[[Context, syntax.Vote, Scope], Value]  # `k of (…)`
