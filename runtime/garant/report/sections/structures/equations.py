"""Writes an equation in TeX twice: with its symbols, and with the numbers put in."""

from collections.abc import Iterator
from math import comb
from typing import assert_never

from garant.core.notation import Notation
from garant.report.data.structures import ELLIPSIS, Equation, Number, Operation, Term
from garant.report.sections.methods.tex import Tex, equation, fraction

_BREAK = r" \allowbreak "  # a line may break only outside all braces


def numbers_in(term: Term | None) -> Iterator[Number]:
    if isinstance(term, Number):
        yield term
    for each in term.operands if isinstance(term, Operation) else ():
        yield from numbers_in(each)


def _is(term: Term, *operators: str) -> bool:
    return isinstance(term, Operation) and term.operator in operators


class Equations:
    """It numbers the blocks in the order in which it is first asked for them."""

    def __init__(self, notation: Notation) -> None:
        self._tex = Tex(notation)
        self._places: dict[int, int] = {}

    def place(self, block: int) -> int:
        return self._places.setdefault(block, len(self._places) + 1)

    def symbol(self, number: Number) -> str:
        return number.symbol if number.block is None else f"{number.symbol}_{{{self.place(number.block)}}}"

    def _value(self, number: Number) -> str:
        return rf"{_BREAK}\ldots ".join(map(self._tex.decimal, dict.fromkeys(number.bounds or [number.shown])))

    def data(self, numbers: list[Number]) -> str:
        return rf", \quad{_BREAK}".join(f"{self.symbol(each)} = {self._result(each)}" for each in numbers)

    def _result(self, number: Number) -> str:
        value, last = self._value(number), number.bounds[1] if number.bounds else number.shown
        value = value[1:-1] if value.startswith("(1 -") and ELLIPSIS not in value else value
        return value + (self._tex.unit(number.unit, f"{last.normalize():f}") if number.unit else "")

    def line(self, found: Equation, in_percent: bool = False) -> str:
        """Bounds are the solvers' own and do not follow from printed numbers, so none are put in beside them."""
        result, term = found
        has_bounds = any(each.bounds for each in (result, *numbers_in(term)))
        sides = [self.symbol(result)]
        if term is not None:
            sides += [
                self._written(term, False, _BREAK),
                "" if has_bounds or isinstance(term, Number) else self._written(term, True, _BREAK),
            ]
        sides.append(self._result(result))
        if in_percent and not result.bounds and 0.5 < result.shown < 1 - 1e-9:
            sides.append(self._tex.decimal(result.shown.scaleb(2)) + r"\,\%")
        return equation(*sides)

    def _written(self, term: Term, with_numbers: bool, gap: str) -> str:
        """`gap` stands wherever the line may break."""
        if isinstance(term, int):
            return str(term)
        if isinstance(term, Number):
            return self._value(term) if with_numbers and term.symbol != ELLIPSIS else self.symbol(term)

        def written(one: Term, gap: str = " ") -> str:
            return self._written(one, with_numbers, gap)

        def factor(one: Term) -> str:
            return f"({written(one, gap)})" if _is(one, "+", "-") else written(one, gap)

        first, last = term.operands[0], term.operands[-1]
        match term.operator:
            case "+":
                return f"{gap}{{}}+ ".join(written(each, gap) for each in term.operands)
            case "-":
                return f"{written(first)} - {factor(last)}"
            case "*":
                return rf"{gap}{{}}\cdot ".join(map(factor, term.operands))
            case "/":
                return fraction(written(first), written(last))
            case "^":
                base = written(first)
                is_bare = not isinstance(first, Operation) and ("cdot" not in base or base[0] == "(")
                return f"{base if is_bare else f'({base})'}^{{{written(last)}}}"
            case "decay":
                return rf"\exp(-{factor(first)})"
            case "ln":
                return rf"\ln {written(first)}"
            case "choose":
                assert isinstance(first, int) and isinstance(last, int)
                return (
                    str(count) if with_numbers and (count := comb(first, last)) < 10**9 else f"C_{{{first}}}^{{{last}}}"
                )
            case _:
                assert_never(term.operator)
