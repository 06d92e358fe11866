"""Rows of cells to nodes, links or demands: finds the header, and reads numbers as people write them."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from garant_compiler.readers.cells import Unreadable, clean, name_text
from garant_compiler.readers.records import (
    FileFault,
    RawLink,
    RawNetwork,
    RawNode,
    Request,
    Typed,
    check_size,
    column_key,
)
from garant_dsl.diagnostics import listing
from garant_dsl.source import name_key

_END_NAMES = """
    source/target source/destination from/to nodea/nodez nodea/nodeb node1/node2 src/dst origin/destination
    sitea/sitez sitea/siteb aend/zend aend/bend fromnode/tonode sourcenode/targetnode
    источник/приемник источник/приёмник источник/назначение источник/цель источник/получатель откуда/куда
    от/до от/к из/в начало/конец узела/узелб узела/узелz узел1/узел2 отправитель/получатель
    джерело/ціль джерело/призначення джерело/приймач джерело/отримувач звідки/куди від/до з/до початок/кінець
    вузола/вузолб вузола/вузолz вузол1/вузол2 відправник/отримувач
"""
_NODE_NAMES = "label name имя название назва ім'я node узел вузол site city город місто id"
_VALUE_NAMES = "value demand amount traffic volume значение трафик нагрузка объем значення трафік навантаження"
_END_COLUMNS = [pair.split("/") for pair in _END_NAMES.split()]
_NODE_COLUMNS, _VALUE_COLUMNS = _NODE_NAMES.split(), _VALUE_NAMES.split()
_HEADER_DEPTH = 100
_COMMA_NUMBER = re.compile(r"[-+−]?(?:[0-9]{1,3}(?: [0-9]{3})+|[0-9]{1,60})(?:,[0-9]{1,60})?(?:[eE][-+]?[0-9]{1,2})?")
_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2}[,.][0-9]{3}")


class Row(NamedTuple):
    where: str
    cells: Sequence[object]


def _key(cell: object) -> str:
    return re.sub(r"[\s_.-]", "", column_key(name_text(cell)))


def find_header(rows: Sequence[Row], request: Request) -> tuple[int, list[int]] | None:
    """The header's row, and the columns that name a node or hold the two ends."""
    usual = [[name] for name in _NODE_COLUMNS] if request.what == "nodes" else _END_COLUMNS
    choices = [[_key(name) for name in request.columns]] if request.columns else usual
    found = []
    for at, row in enumerate(rows[:_HEADER_DEPTH]):
        keys = [_key(cell) for cell in row.cells]
        if names := next((names for names in choices if all(name in keys for name in names)), None):
            found.append((at, [keys.index(name) for name in names]))
            if sum(map(bool, keys)) > 1:  # a lone cell may be a title
                return found[-1]
    return found[0] if found else None


def find_matrix(rows: Sequence[Row]) -> tuple[int, int] | None:
    """The row of targets and the column of sources, where some nodes appear in both."""
    first = min((next(at for at, cell in enumerate(row.cells) if name_text(cell)) for row in rows[-3:]), default=0)
    for at, row in enumerate(rows[:_HEADER_DEPTH]):
        targets = {name_key(name_text(cell)) for cell in row.cells[first + 1 :]} - {""}
        sources = {name_key(name_text(each.cells[first])) for each in rows[at + 1 :] if len(each.cells) > first}
        if targets & sources or (targets and sources and not name_text(row.cells[first]) and len(targets) > 1):
            return at, first
    return None


def without_empty(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if any(map(name_text, row.cells))]


def _numbers(column: list[object], decimal_comma: bool) -> list[object]:
    """Reads `1 210,5` where the column leaves no doubt."""
    texts = [clean(cell) if isinstance(cell, str) else "" for cell in column]
    with_comma = [text for text in texts if "," in text and _COMMA_NUMBER.fullmatch(text)]
    is_decimal = decimal_comma and not all(map(_THOUSANDS.fullmatch, with_comma))
    is_mixed = is_decimal and any(
        re.fullmatch(r"[0-9]+\.[0-9]+", text) and not _THOUSANDS.fullmatch(text) for text in texts
    )

    def read(cell: object, text: str) -> object:
        if _THOUSANDS.fullmatch(text) and ((not is_decimal or is_mixed) if "," in text else is_decimal):
            hint = f"write `{re.sub('[,.]', '', text)}` or `{text.replace(',', '.')}0` in the file"
            return Typed(text, Unreadable(f"is `{text}`, which could be thousands or a decimal fraction", hint))
        if not (_COMMA_NUMBER.fullmatch(text) and re.search("[, ]", text)):
            return cell
        if "," in text and not decimal_comma:
            hint = f"write `{text.replace(',', '.')}`, or separate the columns with semicolons"
            return Typed(text, Unreadable(f"is `{text}`, with a decimal comma in a file that commas separate", hint))
        return Typed(text, Fraction(text.replace(",", ".").replace(" ", "").replace("−", "-")))

    return list(map(read, column, texts))


def read_table(rows: list[Row], request: Request, decimal_comma: bool, network: RawNetwork) -> RawNetwork:
    check_size(len(rows), len(rows) * max((len(row.cells) for row in rows[:_HEADER_DEPTH]), default=0))
    network.implicit_nodes = True
    wanted = 1 if request.what == "nodes" else 2
    if request.columns and len({_key(name) for name in request.columns}) != wanted:
        raise FileFault(
            f"`columns` takes {'one name' if wanted == 1 else 'two different names'} here",
            "correct it after the file's name",
        )
    if not (header := find_header(rows, request)):
        if request.what == "demands" and not request.columns and (corner := find_matrix(rows)):
            return _read_matrix(rows, *corner, decimal_comma, network)
        widest = max(
            rows[:_HEADER_DEPTH], key=lambda row: sum(map(bool, map(name_text, row.cells))), default=Row("", [])
        )
        names = listing(filter(None, map(name_text, widest.cells))) or "nothing"
        usual = listing(request.columns) or (
            "`name`, `label` or `id`" if wanted == 1 else "`source` and `target`, or the like"
        )
        example = '"Site"' if wanted == 1 else '"Site 1", "Site 2"'
        raise FileFault(
            f"no row has the columns {usual}",
            f"its widest row has {names}; state the columns after the file's name: `columns {example}`",
        )
    at, ends = header
    names_of, body = [name_text(cell) for cell in rows[at].cells], rows[at + 1 :]
    width = max(index for index, name in enumerate(names_of) if name) + 1
    for row in body if not decimal_comma else ():
        if any(map(name_text, row.cells[len(names_of) :])):
            raise FileFault(
                "it has more cells than the header",
                "put a value that holds a comma in quotes, and use a decimal point",
                row.where,
            )
    columns = [
        _numbers([row.cells[index] if index < len(row.cells) else None for row in body], decimal_comma)
        for index in range(width)
    ]
    labels = [(name, index) for index, name in enumerate(names_of) if name]
    if request.what == "demands" and "value" not in map(_key, names_of):
        others = [index for _, index in labels if index not in ends]
        amounts = [index for index in others if _key(names_of[index]) in _VALUE_COLUMNS] or others
        labels += [("value", amounts[0])] if len(amounts) == 1 else []
    for number, row in enumerate(body):
        attributes = [(name, columns[index][number]) for name, index in labels]
        named = [name_text(row.cells[index]) if index < len(row.cells) else "" for index in ends]
        if request.what == "nodes":
            stated = (
                [("label", named[0])] if request.columns or _key(names_of[ends[0]]) not in ("label", "name") else []
            )
            own = next(
                (
                    name_text(row.cells[index])
                    for name, index in labels
                    if _key(name) == "id" and index < len(row.cells)
                ),
                "",
            )
            network.nodes.append(RawNode(own or named[0], stated + attributes, row.where))
        else:
            (network.links if request.what == "links" else network.demands).append(
                RawLink((named[0], named[1]), attributes, row.where)
            )
    return network


def _read_matrix(rows: list[Row], top: int, left: int, decimal_comma: bool, network: RawNetwork) -> RawNetwork:
    targets = [name_text(cell) for cell in rows[top].cells]
    entries = [
        (row, targets[index] if index < len(targets) else "", cell)
        for row in rows[top + 1 :]
        for index, cell in enumerate(row.cells)
        if index > left and name_text(cell) not in ("", "-", "–", "—")
    ]
    check_size(len(entries))
    for (row, target, _), amount in zip(
        entries, _numbers([cell for _, _, cell in entries], decimal_comma), strict=True
    ):
        network.demands.append(RawLink((name_text(row.cells[left]), target), [("value", amount)], row.where))
    return network
