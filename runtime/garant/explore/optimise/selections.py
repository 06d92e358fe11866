"""The lists that `--choose` takes some elements of: how each element is named, and how a choice is written."""

import itertools
import json
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from garant.explore.variables import let_named, literal, names_read_by
from garant_compiler.compile import Compilation
from garant_compiler.evaluate.rows import Row
from garant_compiler.evaluate.values import Entity, Items, Quantity, Value, as_text, describe, flattened
from garant_compiler.importers.plain_cells import plain_cells
from garant_compiler.ir import shapes
from garant_compiler.resolve.declarations import setting_span
from garant_dsl import syntax
from garant_dsl.diagnostics import SpecError, counted, error
from garant_dsl.lexer import tokenize
from garant_dsl.parser import parse_expression
from garant_dsl.source import Source, Span
from garant_dsl.tree_walks import nodes_in

_MOST_ELEMENTS = 1000
_LEAST_CELLS = 4  # that are shown of a row


class Element(NamedTuple):
    """One element of a list that is chosen from."""

    position: int  # in the list, from 0
    name: str  # its place in its file, such as `row 5`, or else its value
    file: str | None = None
    cells: dict[str, Any] | None = None  # of a row or a record, by column
    about: str = ""  # the cells that tell a row from the others


class Selection(NamedTuple):
    """A `let` that holds a list, of which one of `counts` elements are to be taken."""

    name: str
    counts: tuple[int, ...]
    elements: tuple[Element, ...]
    whole: str  # an expression for the list, which can take an index
    counter: str  # a name that the spec does not use
    listed: tuple[str, ...] | None  # the text of each element, if they are written out one by one

    def text(self, taken: Sequence[Element]) -> str:
        """An expression for a list of just these elements."""
        if self.listed is not None or not taken:
            return f"[{', '.join((self.listed or ())[each.position] for each in taken)}]"
        return f"[{self.whole}[{self.counter}] for {self.counter} in {[each.position for each in taken]}]"


def read_selections(
    compilation: Compilation, chosen: Sequence[tuple[str, str]], varied: Collection[str]
) -> list[Selection]:
    """The lists of the `--choose` options. `varied` are the names that `--vary` takes."""
    found: dict[str, Selection] = {}
    for typed, counts in chosen:
        name = let_named(compilation, typed, "choose from")
        if name in found:
            raise error("usage", None, f"`{name}` is chosen from twice", f"give one range, such as `{name}=0..3`")
        if name in varied:
            raise error("usage", None, f"`{name}` is both varied and chosen from", f"drop `--vary {name}=…`")
        found[name] = _selection(compilation, name, counts)
    meanings = {name: [each] for name, each in compilation.declarations.items() if name not in varied}
    for name in found:
        # The elements are named once, so they must be the same in every choice.
        tree = _definition(compilation, name)
        if others := sorted(names_read_by([tree], meanings) & {*varied, *found} - {name}):
            message = f"the list `{name}` depends on `{others[0]}`, which changes from choice to choice"
            raise error("usage", tree.span, message, "let it hold every candidate")
    return list(found.values())


def _definition(compilation: Compilation, name: str) -> syntax.Expr:
    """The expression of a `let`, after any `--set`."""
    declaration = compilation.declarations[name]
    assert isinstance(declaration, syntax.Definition)
    return declaration.value


def _selection(compilation: Compilation, name: str, counts: str) -> Selection:
    tree = _definition(compilation, name)
    over = compilation.value_of(parse_expression(setting_span(name, name)))
    if not isinstance(over, Items) or not over.elements:
        found = "an empty list" if isinstance(over, Items) else describe(over)
        hint = f'let it hold all the candidates, as in `let {name} = rows("candidates.csv")`'
        raise error("usage", tree.span, f"`--choose {name}` needs a list, but `{name}` is {found}", hint)
    if len(over.elements) > _MOST_ELEMENTS:
        message = f"`{name}` has {len(over.elements):,} elements, past the limit of {_MOST_ELEMENTS:,}"
        raise error("limit", tree.span, message, "keep the likely ones with `for … if`")
    _check_paths(compilation, name, tree)
    listed = None
    if isinstance(tree, syntax.ListOf) and not any(each.loops for each in tree.elements):
        listed = tuple(_on_one_line(each.value.span) for each in tree.elements)
    whole = _on_one_line(tree.span)
    if not isinstance(tree, syntax.Name | syntax.Call | syntax.Member | syntax.Index | syntax.ListOf | syntax.Group):
        whole = f"({whole})"
    used = {each.text for each in nodes_in([tree]) if isinstance(each, syntax.Name)}
    used |= compilation.declarations.keys()
    counter = next(each for number in itertools.count() if (each := f"i{number or ''}") not in used)
    elements = _elements(over.elements, listed, tree.span)
    return Selection(name, _counts(compilation, name, counts, len(elements)), elements, whole, counter, listed)


def _check_paths(compilation: Compilation, name: str, tree: syntax.Expr) -> None:
    """Raises SpecError if a path in a list's expression would name another file once it is moved to `--set`."""
    home = tree.span.source.name
    if home.startswith("--set ") or Path(home).parent == Path(compilation.source.name).parent:
        return
    for call in nodes_in([tree]):
        if isinstance(call, syntax.Call) and any(isinstance(each, syntax.Text) for each in nodes_in(call.arguments)):
            message = f"`{name}` is written in another folder than the spec, so its paths would change in `--set`"
            hint = f"give the list another name, and write `let {name} = that_name`"
            raise error("usage", call.span, message, hint)


def _on_one_line(span: Span) -> str:
    """The text of an expression without its line ends and comments."""
    pieces, end = [], span.start
    for token in tokenize(span):
        if token.type not in ("_NL", "COMMENT"):
            pieces += [" " * (token.span.start > end), token.span.text]
            end = token.span.end
    return "".join(pieces)


def _counts(compilation: Compilation, name: str, text: str, length: int) -> tuple[int, ...]:
    """Evaluates how many elements one `--choose` option takes. Counts past the end of a range are no choices."""
    source = Source(f"--choose {name}", text)
    span = Span(source, 0, len(source.text))
    values = list(flattened(compilation.value_of(parse_expression(span))))
    numbers = [each.value for each in values if isinstance(each, Quantity) and each.shape == shapes.NUMBER]
    if not values or len(numbers) < len(values) or any(each < 0 or each != int(each) for each in numbers):
        raise _bad_count(span, f"`--choose {name}` needs a whole number from 0 up, or a list of them")
    if min(numbers) > length:
        raise _bad_count(span, f"`{name}` has only {counted(length, 'element')} to choose from")
    return tuple(sorted({int(each) for each in numbers if each <= length}))


def _bad_count(span: Span, message: str) -> SpecError:
    return error("usage", span, message, "such as `3` for exactly three, or `0..3` for up to three")


def _elements(values: Sequence[Value], listed: Sequence[str] | None, span: Span) -> tuple[Element, ...]:
    """Names each element. Where two would have one name, all get their positions too."""
    cells = [_cells(each, span) for each in values]
    texts = [{column: _cell_text(cell) for column, cell in (own or {}).items()} for own in cells]
    columns = _telling_columns(texts)
    found = []
    for at, value in enumerate(values):
        about = ", ".join(f"{column} = {texts[at][column]}" for column in columns if column in texts[at])
        if isinstance(value, Row):
            found.append(Element(at, value.record.where, value.sheet.file, cells[at], about))
        elif cells[at]:
            found.append(Element(at, f"element {at}", None, cells[at], about))
        else:
            name = listed[at] if listed else value.text if isinstance(value, Entity) else literal(value)
            found.append(Element(at, name or f"element {at}"))
    if len({each.name for each in found}) < len(found):
        found = [each._replace(name=f"element {each.position} ({each.name})") for each in found]
    return tuple(found)


def _cells(value: Value, span: Span) -> dict[str, Any] | None:
    """The cells of a row, or the texts of a record's fields that need no computing. None for any other value."""
    if isinstance(value, Row):
        return plain_cells(value.sheet, value.record)
    if not isinstance(value, Entity) or (fields := value.shown_fields(span)) is None:
        return None
    return {name: str(as_text(each, span)) for name, each in fields.items() if isinstance(each, Quantity | str | bool)}


def _cell_text(cell: object) -> str:
    return cell if isinstance(cell, str) else json.dumps(cell, ensure_ascii=False)


def _telling_columns(rows: Sequence[dict[str, str]]) -> list[str]:
    """The first few columns, and each later one that tells more of the rows apart."""

    def distinct(columns: list[str]) -> int:
        return len({tuple(map(row.get, columns)) for row in rows})

    found: list[str] = []
    for column in dict.fromkeys(column for row in sorted(rows, key=len, reverse=True) for column in row):
        if len(found) < _LEAST_CELLS or distinct([*found, column]) > distinct(found):
            found.append(column)
    return found
