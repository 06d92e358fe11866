"""The parts lists: the rows that a structure is built from, each with its share."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction

from garant.core.columns import notation_for
from garant.core.notation import readable_unit
from garant.figures.svg import shortened
from garant.report.data.parts_lists import ItemRow, PartsTable, Subtotal
from garant.report.data.report import ReportData
from garant.report.document import Block, Definitions, Inline, Paragraph, Section, Span, Table, code, joined
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_compiler.ir.parts_lists import WrittenRow
from garant_dsl import units
from garant_dsl.units import Unit
from garant_runtime.numbers.estimates import exact

_MOST_COLUMNS, _LONGEST_CELL = 7, 80
_FIT = units.unit("FIT")
_MOST_FIT = 1e5  # in one row; a larger rate reads better per year
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,\s]*([eE][-+]?[0-9]+)?%?")


def section(data: ReportData, words: Wording) -> Section:
    t, parts_lists = words.t, data.parts_lists
    blocks: list[Block] = [
        Section(f"parts-{number}", code(table.name), list(_blocks(words, table)))
        for number, table in enumerate(parts_lists.tables, 1)
    ]
    if parts_lists.tables_left_out:
        blocks.append(
            Paragraph(t("Further parts lists, which are not shown: {count}.", count=parts_lists.tables_left_out))
        )
    return Section("parts", t("Parts lists"), blocks)


def _blocks(words: Wording, table: PartsTable) -> Iterator[Block]:
    t = words.t
    sentences = [t.rich("It is built from the rows of `{file}`.", file=table.file)]
    if table.owners:
        sentences.append(t.rich("It is part of {names}.", names=words.names(table.owners, 10)))
    sentences += _what_a_share_is(words, table)
    if table.has_shared_items:
        sentences.append(t("An item that several rows share is counted once, in the first of them."))
    if table.rows_left_out:
        sentences.append(t("Only the {count} rows with the largest shares are listed.", count=len(table.rows)))
    if len(table.columns) > _MOST_COLUMNS:
        sentences.append(t("Columns that are left out: {count}.", count=len(table.columns) - _MOST_COLUMNS))
    yield Paragraph(joined(sentences, " "))
    yield _table(words, table)
    entries = [
        (
            t("Items"),
            t("The number of items that a row gives the structure. The row's figures are for all of them together."),
        )
    ]
    if _unit(table) == _FIT:
        entries.append(
            (
                words.notation.unit_name(_FIT, ""),
                t("A unit of failure rate: one failure in 10⁹ hours. A rate of 1000 FIT is one failure in 114 years."),
            )
        )
    yield Definitions(entries)


def _what_a_share_is(words: Wording, table: PartsTable) -> Iterator[str]:
    t = words.t
    if table.basis == "rate" and table.is_plain_series:
        yield t("Its items are in series, so a row's share of the failure rate is its share of the failures.")
        return
    yield {
        "rate": t("A share is of the sum of the items' stated failure rates."),
        "unavailability": t("Not all items have a failure rate, so a share is of the sum of their unavailabilities."),
        "count": t("The items have no failure figure that can be summed, so a share is of their number."),
    }[table.basis]
    if table.basis == "unavailability" and table.is_plain_series:
        yield t("They are in series, so while that sum is small, this is close to a row's share of the downtime.")
    elif table.basis != "count":
        yield t("The structure is not a plain series, so this is not a row's share of its outages.")


def _unit(table: PartsTable) -> Unit:
    largest = max(table.rows[0][1].amount, table.other_members.amount)
    if table.basis != "rate":
        return units.ONE
    return _FIT if largest < _MOST_FIT * _FIT.scale else readable_unit(largest, shapes.RATE)


def _shown_columns(table: PartsTable) -> list[int]:
    """Of too many, those that say most: the first two, those that the spec reads, and those that differ by row."""

    def rank(at: int) -> tuple[bool, bool, bool]:
        return at >= 2, at not in table.columns_read, len({row.cells[at] for row, _ in table.rows}) == 1

    return sorted(sorted(range(len(table.columns)), key=rank)[:_MOST_COLUMNS])


def _table(words: Wording, table: PartsTable) -> Table:
    t, unit, columns = words.t, _unit(table), _shown_columns(table)
    headings = {
        "rate": [t("Failure rate, {unit}", unit=words.notation.unit_name(unit, ""))],
        "unavailability": [t("Sum of unavailabilities")],
        "count": [],
    }[table.basis]

    subtotals = [*(each for _, each in table.rows), table.left_out, table.other_members, table.total]
    notation = notation_for([exact(each.amount) for each in subtotals], unit, words.notation)

    def figures(subtotal: Subtotal) -> list[str]:
        amount = notation.quantity(exact(subtotal.amount), shapes.NUMBER, unit=unit._replace(text=""))
        share = words.percent(subtotal.amount / table.total.amount) if table.total.amount else "—"
        return [words.notation.number(subtotal.items), *[amount] * len(headings), share]

    def summed(name: str, subtotal: Subtotal) -> list[str]:
        return [name, *[""] * (len(columns) - 1), *figures(subtotal)]

    cells = [[_cell(words, row.cells[at]) for at in columns] for row, _ in table.rows]
    rows: list[list[Inline]] = [[*own, *figures(each)] for own, (_, each) in zip(cells, table.rows, strict=True)]
    if table.rows_left_out:
        rest = t("Other rows: {count}", count=words.notation.number(table.rows_left_out))
        rows.append([*summed(rest, table.left_out)])
    if table.other_members.items:
        rows.append([*summed(t("Other members"), table.other_members)])
    rows.append([Span("strong", each) if each else "" for each in summed(t("Total"), table.total)])
    align = ["r" if all(map(_NUMBER.fullmatch, filter(None, each))) else "l" for each in zip(*cells, strict=True)]
    header = [*(shortened(table.columns[at], _LONGEST_CELL) for at in columns), t("Items"), *headings, t("Share")]
    return Table(header, rows, "".join(["l", *align[1:]]).ljust(len(header), "r"))


def _cell(words: Wording, cell: str | Fraction) -> str:
    if isinstance(cell, str):
        return shortened(" ".join(cell.split()), _LONGEST_CELL)
    return str(cell) if cell.denominator == 1 else words.notation.number(float(cell), 12)


def _first_text(words: Wording, row: WrittenRow) -> str:
    """What a reader would call a row: its first cell that is no number, or else its first cell."""
    cells = [text for cell in row.cells if (text := _cell(words, cell))]
    return next((each for each in cells if not _NUMBER.fullmatch(each)), "".join(cells[:1]))


def _origin(words: Wording, origin: ItemRow) -> str:
    return words.t(
        "{name} ({file}, row {row})", name=_first_text(words, origin.row), file=origin.file, row=origin.row.number
    )


def rows_of_items(data: ReportData, words: Wording, paths: Iterable[str]) -> list[Inline]:
    """Says which row each of these items is from, if it is from one. Its path alone does not tell a reader."""
    origins = data.parts_lists.item_rows
    return [
        [words.item(path), ": ", Span("note", _origin(words, origins[path]))]
        for path in dict.fromkeys(paths)
        if path in origins
    ]
