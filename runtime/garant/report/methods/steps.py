"""Helpers for writing a method's steps in TeX."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from garant.core.notation import Notation
from garant.report.context import Context
from garant.report.document import Block, Inline, Paragraph, Step
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.resources.watchdog import within

_PLAIN = Notation(digits=6)


class Tex:
    def __init__(self, context: Context) -> None:
        self._context = context

    def __call__(self, number: Estimate | float, digits: int = 6) -> str:
        estimate = number if isinstance(number, Estimate) else exact(number)
        shape = replace(shapes.PROBABILITY, shown=shapes.standard_unit(shapes.NUMBER))
        words = []
        for word in _PLAIN.quantity(estimate, shape if estimate.complement else shapes.NUMBER, digits).split():
            mantissa, _, exponent = word.replace("inf", r"\infty").replace("…", r"\ldots").partition("e")
            words.append(rf"{mantissa} \cdot 10^{{{exponent}}}" if exponent else mantissa)
        text = " ".join(words)
        if (point := self._context.notation.point) != ".":  # as text, or TeX would space the comma like a list's
            text = re.sub(r"([0-9]+)\.([0-9]+)", rf"\\text{{\1{point}\2}}", text)
        return f"({text})" if text.startswith("1 -") else text

    def power(self, number: Estimate | float, exponent: object) -> str:
        base = self(number)
        return f"({base})^{{{exponent}}}" if "cdot" in base and base[0] != "(" else f"{base}^{{{exponent}}}"

    def sum(self, terms: list[str]) -> str:
        return r" \allowbreak {}+ ".join(terms if len(terms) <= 5 else [*terms[:3], r"\ldots", terms[-1]])

    def unit(self, name: str) -> str:
        return rf"\ \text{{{self._context.notation.word(name, '')}}}"


def fraction(above: object, below: object) -> str:
    return rf"\frac{{{above}}}{{{below}}}"


def equation(*sides: object) -> str:
    """The formula, the numbers put in, and the result. A narrow page may break the line before each sign."""
    return r" \allowbreak = ".join(dict.fromkeys(str(side) for side in sides if side != ""))


def step(title: Inline, *sides: object) -> Step:
    return Step(title, [equation(*sides)])


def _in_time(context: Context, blocks: Iterable[Block]) -> Iterator[Block]:
    """A block may call the solvers directly, so each is made under the watchdog."""
    remaining = iter(blocks)
    while (block := within(context.run.budget, lambda: next(remaining, None))) is not None:
        yield block


def as_far_as_possible(context: Context, blocks: Iterable[Block]) -> Iterator[Block]:
    """A refusal ends the steps with a note."""
    try:
        yield from _in_time(context, blocks)
    except Refusal as refusal:
        yield Paragraph(context.why(refusal))
