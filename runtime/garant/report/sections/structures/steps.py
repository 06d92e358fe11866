"""Lays out one working: its blocks, from the items upwards, and then the last step to each figure."""

from collections.abc import Iterator, Sequence

from garant.report import document
from garant.report.data.structures import Block, Equation, Figure, Operation, Term, Working
from garant.report.document import BREAK, Inline, Paragraph, Span, Step, Table, joined, symbol
from garant.report.sections.structures.equations import Equations, numbers_in
from garant.report.sections.structures.words import definitions, names_of, what_it_is, why
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes

_MOST_ITEM_STEPS = 3  # more items with the same formulas go in a table
_ALL_DIGITS = 10


def _has_a_choice(term: Term | None) -> bool:
    return isinstance(term, Operation) and (term.operator == "choose" or any(map(_has_a_choice, term.operands)))


def _form(term: Term | None) -> object:
    """A term without its numbers."""
    if isinstance(term, Operation):
        return term.operator, *map(_form, term.operands)
    return term if term is None or isinstance(term, int) else term.symbol


class Steps:
    def __init__(self, words: Wording) -> None:
        self._words, self._equations = words, Equations(words.notation)

    def definitions(self, workings: Sequence[Working]) -> document.Definitions:
        equations = [one for each in workings for block in each.blocks for one in block.equations]
        equations += [figure.equation for each in workings for figure in each.figures]
        equations += [each.split for each in workings if each.split]
        symbols = [number.symbol for each in equations for number in (*numbers_in(each.term), each.result)]
        symbols += [number.symbol for each in workings for number in each.found]
        symbols += ["t" for each in workings if each.time is not None]
        return definitions(self._words, symbols + ["C_n^k"] * any(_has_a_choice(each.term) for each in equations))

    def of_blocks(self, blocks: Sequence[Block], earlier: Sequence[Block]) -> Iterator[document.Block]:
        words = self._words
        if earlier:
            listed = joined([self._mention(each) for each in earlier], "; ")
            yield Paragraph(words.t.rich("Worked above: {blocks}.", blocks=listed))
        alike: dict[object, list[Block]] = {}
        for block in (each for each in blocks if each.kind):
            form = block.sort, *((each.result.symbol, _form(each.term)) for each in block.equations)
            alike.setdefault(form, []).append(block)
        for items in alike.values():
            is_long = len(items) > _MOST_ITEM_STEPS
            yield from map(self._step, items[:1] if is_long else items)
            if is_long:
                yield self._table(items[0], items[1:])
        for block in (each for each in blocks if not each.kind):
            yield self._step(block)
            if block.reason:
                yield Paragraph(Span("note", why(words, block.reason, block.methods)))

    def _mention(self, block: Block) -> Inline:
        words = self._words
        names = what_it_is(words, block) if block.kind else ""
        names = joined([each for each in (names, names_of(words, block)) if each], ": ")
        number = words.t("block {number}", number=self._equations.place(block.key))
        return [number, " (", names, ")"] if names else number

    def _step(self, block: Block) -> Step:
        words, written = self._words, self._equations
        what = what_it_is(words, block, None if block.pivot is None else written.place(block.pivot))
        title = words.t.rich("Block {number}: {what}", number=written.place(block.key), what=what)
        data = [each.result for each in block.equations if each.term is None]
        lines = [written.data(data)] if data else []
        lines += [written.line(each) for each in block.equations if each.term is not None]
        return Step([title, BREAK, names] if (names := names_of(words, block)) else title, lines)

    def _table(self, first: Block, items: Sequence[Block]) -> Table:
        words, place = self._words, self._equations.place

        def heading(equation: Equation) -> Inline:
            number = equation.result
            return [symbol(number.symbol), f", {words.notation.word(number.unit, '')}" if number.unit else ""]

        def named(item: Block) -> Inline:
            return joined([each for each in (what_it_is(words, item), names_of(words, item)) if each], BREAK)

        columns = [
            words.amounts([float(each.result.shown) for each in column], shapes.NUMBER, _ALL_DIGITS)
            for column in zip(*(item.equations for item in items), strict=True)
        ]
        rows = [[str(place(item.key)), named(item), *cells] for item, *cells in zip(items, *columns, strict=True)]
        header = [words.t("Block"), words.t("Kind"), *map(heading, first.equations)]
        caption = words.t("More items, by the formulas of block {number}.", number=place(first.key))
        return Table(header, rows, "ll" + "r" * len(columns), caption)

    def of_figure(self, title: Inline, figure: Figure) -> Step:
        data = [each for each in numbers_in(figure.equation.term) if each.block is None]
        return Step(title, [*([self._equations.data(data)] if data else []), self._line(figure.equation)])

    def of_found(self, title: Inline, working: Working) -> Step:
        """One step, from what the solvers found to the figures."""
        written, split = self._equations, working.split
        lines = [written.data(list(numbers_in(split.term))), written.line(split)] if split else []
        given = {split.result.symbol} if split else set()
        if found := [each for each in working.found if each.symbol not in given]:
            lines.append(written.data(found))
            given.update(each.symbol for each in found)
        figures = [each.equation for each in working.figures]
        return Step(
            title, lines + [self._line(each) for each in figures if each.term or each.result.symbol not in given]
        )

    def _line(self, figure: Equation) -> str:
        return self._equations.line(figure, in_percent=not figure.result.unit)
