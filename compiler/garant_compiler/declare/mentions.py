"""Finds what some of a spec's clauses name, and what only the others do. A report on those clauses needs both."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.rows import Row
from garant_compiler.evaluate.structures import Single
from garant_compiler.evaluate.tables.records import Record
from garant_compiler.evaluate.values import Items, Value
from garant_compiler.resolve.symbols import Resolution
from garant_dsl import syntax
from garant_dsl.diagnostics import SpecError
from garant_dsl.tree_walks import children_of, nodes_in


@dataclass
class Mentions:
    """Of an `if` whose condition is known, a chosen clause mentions only the branch that it takes."""

    statements: list[syntax.Statement] = field(default_factory=list)  # the lines that the chosen clauses come from
    declared: set[str] = field(default_factory=set)  # the declarations that they name
    texts: set[str] = field(default_factory=set)  # their other words and strings, and the values of their loops
    other_texts: set[str] = field(default_factory=set)  # the strings and the loops' values of all other lines
    uses: dict[str, set[str]] = field(default_factory=dict)  # by declaration: those that it names, but not by `extends`
    loops_use: set[str] = field(default_factory=set)  # the declarations that the loops of the chosen lines name
    picked_from: set[str] = field(default_factory=set)  # the `let`s that list values, of which a line takes one


def mentions_of(context: Context, resolution: Resolution, chosen: Collection[int]) -> Mentions:
    """`chosen` has positions among the requirements of a spec that has compiled."""
    found, position = Mentions(), 0
    for statement in (each for each in resolution.statements if isinstance(each, syntax.Statement)):
        found.other_texts.update(strings_in([statement.value, *statement.loops]))
        # A variable that the clause does not name may be a whole list, of which an inner loop takes one row.
        named = {each.text for each in nodes_in([statement.label, statement.value]) if isinstance(each, syntax.Name)}
        for scope in context.repeat(statement.loops, Scope()):
            is_chosen = statement.keyword == "require" and position in chosen
            position += statement.keyword == "require"
            for name, value in scope.variables.items():
                (found.texts if is_chosen and name in named else found.other_texts).update(_texts_in([value]))
            if is_chosen:
                found.statements += [statement] * (statement not in found.statements[-1:])
                _read(context, resolution, statement.value, scope, found)
    found.loops_use = _declared_in(resolution, [loop for each in found.statements for loop in each.loops])
    lets = [each for each in resolution.declarations.values() if each.keyword == "let"]
    found.picked_from = set(_picked_from(resolution, [*found.statements, *lets]))
    for name, declaration in resolution.declarations.items():
        parent = (
            declaration.base if isinstance(declaration, syntax.Block) and declaration.keyword == "topology" else None
        )
        found.uses[name] = _declared_in(resolution, [each for each in children_of(declaration) if each is not parent])
    return found


def strings_in(nodes: Iterable[syntax.Node]) -> Iterator[str]:
    """The strings that are written in these pieces of a spec, without those that have a `{…}`."""
    texts = (each.parts for each in nodes_in(nodes) if isinstance(each, syntax.Text))
    return (parts[0] for parts in texts if len(parts) == 1 and isinstance(parts[0], str))


def _picked_from(resolution: Resolution, nodes: Sequence[syntax.Node]) -> Iterator[str]:
    """The `levels` of `levels[0]` or `levels.gold`, if its definition writes out a list or a record."""
    for node in nodes_in(nodes):
        if isinstance(node, syntax.Index | syntax.Member) and isinstance(node.owner, syntax.Name):
            match resolution.declarations.get(node.owner.text), node:
                case syntax.Definition(value=syntax.ListOf(elements=(_, _, *_))), syntax.Index():
                    yield node.owner.text
                case syntax.Definition(value=syntax.Call(callee=syntax.Name(text="record"))), _:
                    yield node.owner.text


def _declared_in(resolution: Resolution, nodes: Sequence[syntax.Node]) -> set[str]:
    return {each.text for each in nodes_in(nodes) if isinstance(each, syntax.Name) and _is_declared(resolution, each)}


def _is_declared(resolution: Resolution, name: syntax.Name) -> bool:
    """False for a loop's variable, a node or a member that only has the name of a declaration."""
    symbol, declaration = resolution.references.get(name.span), resolution.declarations.get(name.text)
    return bool(symbol and declaration and symbol.role == declaration.keyword)


def _read(context: Context, resolution: Resolution, root: syntax.Node, scope: Scope, found: Mentions) -> None:
    def value_of(expression: syntax.Expr) -> Value | None:
        with suppress(SpecError):  # it may need the variable of a loop inside the clause
            return context.evaluate(expression, scope)
        return None

    stack = [root]
    while stack:
        children = children_of(node := stack.pop())
        match node:
            case syntax.Conditional() if isinstance(holds := value_of(node.condition), bool):
                children = [node.then if holds else node.otherwise]
            case syntax.Name(text=text):
                (found.declared if _is_declared(resolution, node) else found.texts).add(text)
            case syntax.Text(parts=(str(text),)):
                found.texts.add(text)
        stack += children


def _texts_in(values: Iterable[Value | None]) -> Iterator[str]:
    stack: list[object] = list(values)
    while stack:
        match value := stack.pop():
            case str():
                yield str(value)
            case Items(elements=inner) | tuple(inner):
                stack += inner
            case Row():
                stack += value.record.cells.values()
            case Record():
                stack += value.fields.values()
            case Single():
                yield value.label
