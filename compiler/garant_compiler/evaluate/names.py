"""The spec's own names. Each declaration is evaluated once, when it is first needed."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import fields
from typing import Any

from garant_compiler.evaluate.arguments import bind
from garant_compiler.evaluate.calls import argument_key, argument_label
from garant_compiler.evaluate.context import Context, Language, Scope
from garant_compiler.evaluate.faults import Faults, with_prefix
from garant_compiler.evaluate.spellings import Spellings
from garant_compiler.evaluate.topologies import Node
from garant_compiler.evaluate.values import (
    Items,
    Value,
    describe,
    size_of,
)
from garant_dsl import syntax, units
from garant_dsl.diagnostics import Diagnostic, SpecError, did_you_mean, error
from garant_dsl.source import Span


class DeclaredValues:
    def __init__(self, context: Context, language: Language) -> None:
        self.context, self.workspace, self.declarations = context, context.workspace, context.declarations
        self._language = language
        self.incomplete = False  # an import failed, so an unknown name may be one of its own
        self._values: dict[tuple[str, Hashable], Value | None] = {}
        self._failed: set[str] = set()
        self._active: list[str] = []
        self._spellings = Spellings(context.workspace)

    def declare(self, declaration: syntax.Declaration) -> None:
        name = declaration.name
        first = self.declarations.setdefault(name.text, declaration)
        if first is not declaration and not isinstance(declaration, syntax.Unreadable):
            place = f"line {first.span.line}"
            if first.span.source is not name.span.source:
                place += f" of `{first.span.source.name}`"
            raise error("repeated", name.span, f"`{name.text}` is already declared, on {place}", "rename one of them")

    def holds_node_names(self, name: syntax.Name) -> bool:
        """Whether a `let` holds a node, a node's name or a list. One that is being evaluated does not."""
        if name.text in self._active:
            return False
        declaration = self.declarations[name.text]
        if isinstance(declaration, syntax.Definition) and isinstance(declaration.value, syntax.Member | syntax.Number):
            # Evaluating `let n = net.node_count` from inside `net` would be a cycle.
            return isinstance(declaration.value, syntax.Member) and declaration.value.name.text == "nodes"
        return isinstance(self.check(name.text, name.span), str | Items | Node)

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
            return self._language.declarers[declaration.keyword](self.context, declaration, label, scope)
        finally:
            self._active.pop()

    def look_up(self, name: syntax.Name, scope: Scope) -> Value:
        word = name.text
        if scope.elements and (place := scope.elements.look_up(self.context, name, scope)) is not None:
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
        if word in self._language.constants:
            return self._language.constants[word]
        if word in self._language.functions:
            raise error("arguments", name.span, f"`{word}` needs its arguments", f"write `{word}(…)`")
        raise SpecError(*self._unknown(name, list(scope.variables)))

    def call(self, name: syntax.Name, call: syntax.Call, scope: Scope) -> Value:
        word = name.text
        declaration = None if word in scope.variables else self.declarations.get(word)
        if word not in scope.variables and not declaration and word in self._language.functions:
            return self._language.functions[word](self.context, word, call, scope)
        if not declaration or not declaration.parameters:
            what = describe(self.look_up(name, scope))
            hint = (
                f"your `{word}` hides the built-in one: rename it"
                if word in self._language.functions
                else f"write `{word}` alone"
            )
            raise error("arguments", call.span, f"`{word}` is {what} with no parameters", hint)
        parameters = [parameter.text for parameter in declaration.parameters]
        bound = bind(word, call, parameters)
        self.check(word, name.span)
        values = self.context.evaluate_all([bound[parameter] for parameter in parameters], scope)
        self.workspace.count_steps(sum(map(size_of, values)), call.span)
        if declaration.keyword == "part":
            self._spellings.check(word, values, call.span)
        key = word, tuple(argument_key(value, call.span, declaration.keyword == "part") for value in values)
        if (known := self._values.get(key)) is None:
            self.workspace.count_steps(50, call.span)
            label = f"{word}({', '.join(argument_label(value, call.span) for value in values)})"
            try:
                known = self._declare(declaration, label, Scope(dict(zip(parameters, values, strict=True))))
            except SpecError as fault:
                # The declaration passed its own check, so the arguments are at fault.
                if any(each.code in ("limit", "cycle") for each in fault.diagnostics):
                    raise
                raise with_prefix(fault, f"in `{label}`", call.span) from None
            self._values[key] = known
        return known

    def _unknown(self, name: syntax.Name, variables: list[str]) -> list[Diagnostic]:
        if self.incomplete:
            return []
        word = name.text
        hint = did_you_mean(
            word, [*variables, *self.declarations, *self._language.functions, *self._language.constants]
        )
        if home := next((each.name for each in self.context.topologies if each.find(word)), None):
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
                tables = (variables, self.declarations, self._language.functions, self._language.constants)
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
