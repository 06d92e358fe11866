"""Writes the numbers and equations of a method's steps in TeX."""

import re
from dataclasses import replace
from decimal import Context, Decimal

from garant.core.notation import Notation
from garant.report.document import Inline, Step
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate, exact

_PLAIN = Notation(digits=6)
_BARE_PROBABILITY = replace(shapes.PROBABILITY, shown=shapes.standard_unit(shapes.NUMBER))  # not as a percentage


class Tex:
    """Writes numbers and units in TeX, with one language's decimal sign. Call it on a number."""

    def __init__(self, notation: Notation) -> None:
        self._notation = notation

    def __call__(self, number: Estimate | float, digits: int = 6) -> str:
        estimate = number if isinstance(number, Estimate) else exact(number)
        shape = _BARE_PROBABILITY if estimate.complement else shapes.NUMBER
        return self._typeset(_PLAIN.quantity(estimate, shape, digits))

    def decimal(self, number: Decimal) -> str:
        """All its digits. One with too many nines to write out is 1 less the rest."""
        lacking = Context(prec=30).subtract(1, number)
        return self._typeset(f"1 - {_PLAIN.decimal(lacking)}" if 0 < lacking < 1e-9 else _PLAIN.decimal(number))

    def _typeset(self, plain: str) -> str:
        pieces = []
        for piece in plain.split():
            mantissa, _, exponent = piece.replace("inf", r"\infty").replace("…", r"\ldots").partition("e")
            pieces.append(rf"{mantissa} \cdot 10^{{{exponent}}}" if exponent else mantissa)
        text = " ".join(pieces)
        if (point := self._notation.point) != ".":  # as text, or TeX would space the comma like a list's
            text = re.sub(r"([0-9]+)\.([0-9]+)", rf"\\text{{\1{point}\2}}", text)
        return f"({text})" if text.startswith("1 -") else text

    def power(self, number: Estimate | float, exponent: object) -> str:
        base = self(number)
        return f"({base})^{{{exponent}}}" if "cdot" in base and base[0] != "(" else f"{base}^{{{exponent}}}"

    def sum(self, terms: list[str]) -> str:
        """A sum that may break across lines. Of more than five terms, only the first three and the last are shown."""
        return r" \allowbreak {}+ ".join(terms if len(terms) <= 5 else [*terms[:3], r"\ldots", terms[-1]])

    def unit(self, name: str, after: str = "") -> str:
        """As it reads after a number."""
        name = f"per {name[1:]}" if name.startswith("/") else name
        return rf"\ \text{{{self._notation.word(name, after)}}}"


def fraction(above: object, below: object) -> str:
    return rf"\frac{{{above}}}{{{below}}}"


def equation(*sides: object) -> str:
    """Joins a symbol, its formula, the numbers put in and the result with `=`. Empty and repeated sides are left out.

    A narrow page may break the line before each sign.
    """
    return r" \allowbreak = ".join(dict.fromkeys(str(side) for side in sides if side != ""))


def step(title: Inline, *sides: object) -> Step:
    """A step that is one equation."""
    return Step(title, [equation(*sides)])
