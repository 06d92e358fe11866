"""The spec's own names. Each declaration is evaluated once, when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import fields
from fractions import Fraction
from typing import Any

from garant_compiler import combinators, distributions
from garant_compiler.arguments import bind
from garant_compiler.declarations import DECLARERS
from garant_compiler.evaluate.values import (
    Computed,
    Entity,
    Items,
    Quantity,
    Value,
    as_text,
    describe,
    number_text,
    size_of,
)
from garant_compiler.evaluator import Evaluator, Scope
from garant_compiler.faults import Faults, reworded
from garant_compiler.functions import FUNCTIONS
from garant_compiler.importers.cells import Numeral
from garant_compiler.ir import shapes
from garant_compiler.kinds import PERFECT, UNLIMITED
from garant_compiler.places import Element
from garant_compiler.spellings import Spellings
from garant_compiler.workspace import Workspace
from garant_dsl import syntax, units
from garant_dsl.diagnostics import Diagnostic, SpecError, did_you_mean, error
from garant_dsl.source import Span, name_key

BUILT_IN_CALLS: dict[str, Callable[[Evaluator, str, syntax.Call, Scope], Value]] = {
    **FUNCTIONS,
    **combinators.COMBINATORS,
    **dict.fromkeys(distributions.FAMILIES, distributions.distribution),
}
BUILT_IN_VALUES: dict[str, Value] = {"perfect": PERFECT, "unlimited": UNLIMITED}


class Names:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.evaluator = Evaluator(self, workspace)
        self.declarations: dict[str, syntax.Declaration] = {}
        self.incomplete = False  # an import failed, so an unknown name may be one of its own
        self._values: dict[tuple[str, Hashable], Value | None] = {}
        self._failed: set[str] = set()
        self._active: list[str] = []
        self._spellings = Spellings(workspace)

    def declare(self, declaration: syntax.Declaration) -> None:
        name = declaration.name
        first = self.declarations.setdefault(name.text, declaration)
        if first is not declaration and not isinstance(declaration, syntax.Unreadable):
            place = f"line {first.span.line}"
            if first.span.source is not name.span.source:
                place += f" of `{first.span.source.name}`"
            raise error("repeated", name.span, f"`{name.text}` is already declared, on {place}", "rename one of them")

    def is_let(self, name: str) -> bool:
        return name in self.declarations and self.declarations[name].keyword == "let"

    def is_active(self, name: str) -> bool:
        return name in self._active

    def check(self, name: str, span: Span) -> Value | None:
        """Evaluates a declaration. One with parameters is evaluated as far as it can be without them."""
        declaration = self.declarations[name]
        if name in self._failed or isinstance(declaration, syntax.Unreadable):
            raise SpecError
        if name in self._active:
            cycle = " → ".join([*self._active[self._active.index(name) :], name])
            raise error("cycle", span, f"`{name}` depends on itself: {cycle}", "give one of these a value of its own")
        if (name, ()) not in self._values:
            unknown = Scope(dict.fromkeys(parameter.text for parameter in declaration.parameters))
            faults = Faults()
            with faults.caught():
                try:
                    self._values[name, ()] = None
                    value = self._declare(declaration, name, unknown)
                    self._values[name, ()] = None if declaration.parameters else value
                except SpecError:
                    self._failed.add(name)
                    raise
            if not any(each.code == "unknown-name" for each in faults.found):
                faults.add(*self.unknown_names(declaration, set(unknown.variables)), *_repeats(declaration))
            if declaration.parameters and not faults.found:
                self._failed.discard(name)
            elif faults.failed:
                self._failed.add(name)
                self.workspace.faults.add(*faults.found)
                raise SpecError
        return self._values[name, ()]

    def _declare(self, declaration: syntax.Declaration, label: str, scope: Scope) -> Value:
        self._active.append(declaration.name.text)
        try:
            return DECLARERS[declaration.keyword](self.evaluator, declaration, label, scope)
        finally:
            self._active.pop()

    def look_up(self, name: syntax.Name, scope: Scope) -> Value:
        word = name.text
        if scope.places and (place := scope.places.look_up(self, name, scope)) is not None:
            return place
        if word in scope.variables:
            value = scope.variables[word]
            if value is None:
                raise SpecError
            return value
        if word in self.declarations:
            if (value := self.check(word, name.span)) is None:
                form = f"{word}({', '.join(each.text for each in self.declarations[word].parameters)})"
                raise error("arguments", name.span, f"`{word}` needs its arguments", f"the form is `{form}`")
            return value
        if word in BUILT_IN_VALUES:
            return BUILT_IN_VALUES[word]
        if word in BUILT_IN_CALLS:
            raise error("arguments", name.span, f"`{word}` needs its arguments", f"write `{word}(…)`")
        raise SpecError(*self._unknown(name, list(scope.variables)))

    def call(self, name: syntax.Name, call: syntax.Call, scope: Scope) -> Value:
        word = name.text
        declaration = None if word in scope.variables else self.declarations.get(word)
        if word not in scope.variables and not declaration and word in BUILT_IN_CALLS:
            return BUILT_IN_CALLS[word](self.evaluator, word, call, scope)
        if not declaration or not declaration.parameters:
            what = describe(self.look_up(name, scope))
            hint = (
                f"your `{word}` hides the built-in one: rename it"
                if word in BUILT_IN_CALLS
                else f"write `{word}` alone"
            )
            raise error("arguments", call.span, f"`{word}` is {what} with no parameters", hint)
        parameters = [parameter.text for parameter in declaration.parameters]
        bound = bind(word, call, parameters)
        self.check(word, name.span)
        values = self.evaluator.evaluate_all([bound[parameter] for parameter in parameters], scope)
        self.workspace.work(sum(map(size_of, values)), call.span)
        if declaration.keyword == "part":
            self._spellings.check(word, values, call.span)
        key = word, tuple(_identity(value, call.span, declaration.keyword == "part") for value in values)
        if (known := self._values.get(key)) is None:
            self.workspace.work(50, call.span)
            label = f"{word}({', '.join(_label(value, call.span) for value in values)})"
            try:
                known = self._declare(declaration, label, Scope(dict(zip(parameters, values, strict=True))))
            except SpecError as fault:
                # The declaration passed its own check, so the arguments are at fault.
                if any(each.code in ("limit", "cycle") for each in fault.diagnostics):
                    raise
                raise reworded(fault, f"in `{label}`", call.span) from None
            self._values[key] = known
        return known

    def vote(self, vote: syntax.Vote, scope: Scope) -> Value:
        return combinators.vote(self.evaluator, vote, scope)

    def _unknown(self, name: syntax.Name, variables: list[str]) -> list[Diagnostic]:
        if self.incomplete:
            return []
        word = name.text
        hint = did_you_mean(word, [*variables, *self.declarations, *BUILT_IN_CALLS, *BUILT_IN_VALUES])
        if home := next((each.name for each in self.workspace.drafts if each.find(word)), None):
            hint = f'`{word}` belongs to the topology `{home}`: here write `"{word}"` or `{home}.node({word})`'
        elif word in units.UNITS and not hint:
            hint = f"a unit follows a number: `1 {word}`"
        elif word == "row":
            hint = '`row` is known only after `from "file" :`'
        hint = hint or "declare it with `let`, `channel`, `component` or `part`; a node's name needs quotes here"
        return [Diagnostic("unknown-name", f"`{word}` is not declared", hint, name.span)]

    def unknown_names(self, node: Any, variables: set[str]) -> Iterator[Diagnostic]:
        """Finds misspelt names where evaluation does not go: untaken branches, empty loops, unused bodies."""
        stack = [(node, variables)]
        while stack:
            node, variables = stack.pop()
            if isinstance(node, syntax.Name):
                tables = (variables, self.declarations, BUILT_IN_CALLS, BUILT_IN_VALUES)
                if not any(node.text in table for table in tables):
                    yield from self._unknown(node, list(variables))
            elif isinstance(node, syntax.Node):
                variables = variables | {loop.variable.text for loop in getattr(node, "loops", ())}
                variables = variables | {"row"} if isinstance(node, syntax.FileLine) else variables
                stack += [(child, variables) for child in _evaluated_children(node)]


# Fields that hold labels, or may hold a topology's names.
_NOT_LOOKED_UP = {"name", "parameters", "variable", "slashed", "base", "names", "route", "members", "targets", "stops"}


def _evaluated_children(node: syntax.Node) -> list[Any]:
    if isinstance(node, syntax.Call) and isinstance(node.callee, syntax.Member):
        return [node.callee]
    if isinstance(node, syntax.DemandLine):
        return [node.amount]
    if isinstance(node, syntax.Matrix) or (isinstance(node, syntax.Property) and node.name.text == "routing"):
        return []
    skipped = _NOT_LOOKED_UP | ({"loops"} if "Line" in type(node).__name__ else set())
    values = [getattr(node, field.name) for field in fields(node) if field.name not in skipped]
    return [child for value in values for child in (value if type(value) is tuple else [value])][::-1]


def _repeats(declaration: syntax.Declaration) -> Iterator[Diagnostic]:
    seen = set()
    for parameter in declaration.parameters:
        if parameter.text in seen:
            yield Diagnostic("repeated", f"the parameter `{parameter.text}` is repeated", "rename one", parameter.span)
        seen.add(parameter.text)


def _identity(value: Value, span: Span, of_part: bool) -> Hashable:
    """Calls whose arguments have one identity give the same kind or part."""
    if isinstance(value, Computed):
        hint = "indicators can be used in `let`, `require` and `show`; write the number here"
        raise error("computed", span, "the argument of a kind or part cannot be a computed indicator", hint)
    if of_part and (isinstance(value, Element) or (isinstance(value, Quantity) and value.shape == shapes.NUMBER)):
        # `duct(7)` from a file and `duct("7")` are one duct, as are a node and its name.
        exact = not isinstance(value, Quantity) or Fraction(as_text(value, span)) == value.value
        value = as_text(value, span) if exact else value
    if isinstance(value, Quantity):
        # A kind may pass its argument on to a part or to `split`, where the spelling counts.
        spelling = (value.value.spelling, value.value.is_text) if isinstance(value.value, Numeral) else None
        has_own_spelling = spelling and not of_part and spelling[0] != number_text(value.value)
        return "number", value.value, value.shape.dimension, spelling if has_own_spelling else None
    if isinstance(value, Items):
        return tuple(_identity(element, span, of_part) for element in value.elements)
    return name_key(value) if isinstance(value, str) else value


def _label(value: Value, span: Span) -> str:
    if isinstance(value, Items):
        return f"[{', '.join(_label(element, span) for element in value.elements[:10])}]"[:100]
    if isinstance(value, Entity) and not isinstance(value, Element):
        return str(getattr(value, "label", "…"))[:100]
    return as_text(value, span)
