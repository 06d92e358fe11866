"""Notices when a part's argument has two spellings, such as `1.1` and `1.10`, or `D1` and `d1`."""

import re
from collections.abc import Hashable, Sequence

from garant_compiler.evaluate.values import Quantity, Value, as_text, number_text
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.importers.cells import Numeral, is_text_numeral
from garant_compiler.ir import shapes
from garant_dsl.diagnostics import LOOKALIKES
from garant_dsl.source import Span, name_key


def _spelling(number: Quantity) -> str:
    if not isinstance(number.value, Numeral):
        return number_text(number.value)
    # pandas writes 7 as 7.0 in a column that has gaps.
    return number.value.spelling if number.value.is_text else re.sub(r"[.,]0$", "", number.value.spelling)


class Spellings:
    """Remembers how the arguments of each part were spelt, and warns once for each part of two that may be one.

    Whether two spellings are one part or two decides what fails together, so the guess is reported.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._first: dict[Hashable, Quantity] = {}
        self._texts: dict[Hashable, str] = {}
        self._reported: set[str] = set()

    def _check_text(self, part: str, at: int, text: str, span: Span) -> None:
        first = self._texts.setdefault(
            (part, at, "".join(name_key(text).translate(LOOKALIKES).casefold().split())), text
        )
        if name_key(first) != name_key(text) and part not in self._reported:
            self._reported.add(part)
            message = f"`{first}` and `{text}` look alike, but give two different `{part}` parts"
            self._workspace.warn("ambiguous-name", span, message, "if they are one, spell it one way")

    def check(self, part: str, arguments: Sequence[Value], span: Span) -> None:
        """Compares the arguments of one call of a part with those of earlier calls."""
        for at, number in enumerate(arguments):
            if isinstance(number, str):
                self._check_text(part, at, number, span)
            if part in self._reported or not (isinstance(number, Quantity) and number.shape == shapes.NUMBER):
                continue
            first = self._first.setdefault((part, at, number.value), number)
            a, b = (_spelling(each).replace(",", ".") for each in (first, number))
            if a == b or (is_text_numeral(first.value) and is_text_numeral(number.value) and len(arguments) == 1):
                continue
            self._reported.add(part)
            if as_text(first, span) == as_text(number, span):
                message = f"`{a}` and `{b}` are one number, so `{part}` makes one part of them"
                hint = "if they are two, give them names that are not numbers, such as `D1.10`"
            else:
                message = f"`{a}` and `{b}` give two different `{part}` parts, since a file holds one of them as text"
                hint = "if they are one, spell it one way, and put it in quotes in the spec"
            self._workspace.warn("ambiguous-name", span, message, hint)
