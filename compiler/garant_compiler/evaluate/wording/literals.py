"""Writes a value as a spec would, and reads the fields of a variable without evaluating anything."""

import operator
from collections.abc import Collection, Sequence

from garant_compiler.evaluate.cell_texts import as_number
from garant_compiler.evaluate.rows import Row
from garant_compiler.evaluate.tables.records import Record
from garant_compiler.evaluate.topologies import Element, Link, Node, Topology
from garant_compiler.evaluate.values import Items, Quantity, Value, as_text
from garant_compiler.evaluate.wording.notes import Variables
from garant_compiler.importers.cells import is_text_numeral
from garant_compiler.ir import shapes
from garant_dsl import syntax
from garant_dsl.source import Span, name_key, quoted
from garant_dsl.tokens import RESERVED

_LONGEST_LIST = 8
_NEARLY_ONE = 1e-9  # the digits of a text would misstate what such a number lacks of 1
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def peek(expression: syntax.Expr, variables: Variables) -> Value | None:
    """The value of a variable, of a field of one, or of a name that is made of these. None for anything else."""
    match expression:
        case syntax.Name():
            return variables.get(expression.text)
        case syntax.Number() if not expression.unit.text:
            return Quantity(expression.value)
        case syntax.Text():
            pieces = [each if isinstance(each, str) else inserted(each, variables) for each in expression.parts]
            return None if None in pieces else "".join(filter(None, pieces))
        case syntax.Member():
            return _field(peek(expression.owner, variables), expression.name.text, expression.span)
        case syntax.Index():
            owner, key = peek(expression.owner, variables), peek(expression.index, variables)
            if isinstance(owner, Items) and isinstance(key, Quantity) and 0 <= key.value < len(owner.elements):
                return owner.elements[int(key.value)]
            return _field(owner, key, expression.span) if isinstance(key, str) else None
        case syntax.Binary() if expression.operator in _ARITHMETIC and not isinstance(expression.left, syntax.Binary):
            a, b = peek(expression.left, variables), peek(expression.right, variables)
            if isinstance(a, Quantity) and isinstance(b, Quantity) and _is_bare(a) and _is_bare(b):
                return Quantity(_ARITHMETIC[expression.operator](a.value, b.value))
    return None


def _is_bare(number: Quantity) -> bool:
    return number.shape == shapes.NUMBER and not number.typed


def inserted(expression: syntax.Expr, variables: Variables) -> str | None:
    """What `{…}` puts in a string, if `peek` can tell."""
    value = peek(expression, variables)
    return as_text(value, expression.span) if isinstance(value, str | bool | Quantity | Element) else None


def _field(owner: Value | None, name: str, span: Span) -> Value | None:
    if isinstance(owner, Row):
        return owner.peek(name, span)
    if isinstance(owner, Element):
        return owner.label if name == "name" else owner.row if name == "row" else None
    return owner.fields.get(name) if isinstance(owner, Record) else None


class Literals:
    """`declared` are the spec's own names, from which that of a node must be told by quotes."""

    def __init__(self, topologies: Sequence[Topology], declared: Collection[str]) -> None:
        self._topologies, self._declared = topologies, declared

    def text(self, value: Value | None, span: Span, is_owner: bool = False) -> str | None:
        """None if the value has no short form. With `is_owner` a dot follows, so a node needs its topology."""
        if isinstance(value, Element):
            return self._element(value, is_owner)
        if isinstance(value, str):
            return value if isinstance(as_number(value), Quantity) else quoted(value)
        if (
            isinstance(value, Quantity)
            and value.shape.dimension == shapes.NUMBER.dimension
            and 0 < abs(1 - value.value) < _NEARLY_ONE
        ):
            return None
        if isinstance(value, Quantity | bool):
            is_text = isinstance(value, Quantity) and is_text_numeral(value.value) and value.shape == shapes.NUMBER
            return quoted(as_text(value, span)) if is_text else as_text(value, span)
        if isinstance(value, Items) and value.size <= _LONGEST_LIST:
            parts = [self.text(each, span) for each in value.elements]
            return None if None in parts else f"[{', '.join(filter(None, parts))}]"
        return value.name if isinstance(value, Topology) else getattr(value, "label", None)

    def _name(self, name: str) -> str:
        return name if name.isidentifier() and name not in RESERVED and name not in self._declared else quoted(name)

    def _element(self, element: Element, is_owner: bool) -> str:
        is_chain = isinstance(element, Link) and not element.named
        home = self._home(element) if is_owner or is_chain else None
        if home and isinstance(element, Link) and is_chain:
            name = " -- ".join(self._name(home.nodes[end].label) for end in element.ends)
        else:
            name = self._name(element.label)
        return f"{home.name}.{element.what}({name})" if home and is_owner else name

    def _home(self, element: Element) -> Topology | None:
        key = name_key(element.label)
        for each in self._topologies:
            if (each.nodes.get(key) if isinstance(element, Node) else each.links.get(element.origin)) is element:
                return each
        return None
