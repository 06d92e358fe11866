"""Long sums and times in a step, written so that the printed numbers give the printed result."""

import math
from collections.abc import Sequence

from garant.core.notation import readable_unit
from garant.report.document import Inline
from garant.report.sections.methods.tex import Tex
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_dsl.units import Unit

_MOST_TERMS = 8


def summed(words: Wording, title: str, terms: Sequence[tuple[str, float]]) -> tuple[Inline, str]:
    """The title and the sum of these terms, each given as TeX and as a number.

    Of many terms, the smallest are given as one number, and the title says so.
    """
    texts = [text for text, _ in terms]
    if len(terms) > _MOST_TERMS:
        ranked = sorted(range(len(terms)), key=lambda at: -abs(terms[at][1]))
        largest, rest = sorted(ranked[: _MOST_TERMS - 1]), ranked[_MOST_TERMS - 1 :]
        texts = [*(texts[at] for at in largest), Tex(words.notation)(math.fsum(terms[at][1] for at in rest))]
        title = words.t("{title} (the last number sums the {count} smallest terms)", title=title, count=len(rest))
    return title, r" \allowbreak {}+ ".join(texts) or "0"


def in_unit(words: Wording, number: float, unit: Unit, digits: int = 6) -> str:
    """A number in base units as TeX, in this unit."""
    shown = number / float(unit.scale)
    name = words.notation.unit_name(unit, words.notation.number(shown, digits))
    return rf"{Tex(words.notation)(shown, digits)}\ \text{{{name}}}"


def readable_time(words: Wording, hours: float, digits: int = 6) -> str:
    return in_unit(words, hours, readable_unit(hours, shapes.TIME), digits)


def digits_for_difference(larger: float, difference: float) -> int:
    """How many digits two close numbers need, for their difference to keep six."""
    return min(7 + max(math.floor(math.log10(larger / difference)), 0), 16) if 0 < difference < math.inf else 7
