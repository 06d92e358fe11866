"""Writes formulas as MathML. No browser breaks a formula into lines, so a long one is written as several short ones.

Formulas hold none of the user's text.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from html import unescape
from itertools import pairwise
from xml.etree.ElementTree import Element, tostring

from markupsafe import Markup

from garant.figures.text_sizes import ems

_PHONE, _PAGE = 23, 35  # the ems that a formula has
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_RELATIONS, _SUMS, _PRODUCTS = set("=≈≤≥<>⇒→"), set("+−±"), set("·⋅×/")
_SCRIPTED = "msub", "msup", "msubsup"

Row = Sequence[Element]


def mathml(tex: str) -> Markup:
    """A formula in one piece."""
    return _written([_parsed(tex)], is_displayed=True)


def inline_formula(tex: str) -> Markup:
    """A formula that is small enough to stand in a line of text."""
    return _written(list(_fitted(_parsed(tex), _PHONE / 2)), is_displayed=False)


def inline_widths(tex: str) -> list[float]:
    """The widths of the pieces of an inline formula, in ems."""
    return [_width(each) for each in _fitted(_parsed(tex), _PHONE / 2)]


def displayed_formula(tex: str) -> tuple[Markup, Markup]:
    """A formula in pieces that fit a page, and in pieces that fit a phone. The second is empty if one does for both."""
    sides = [_parsed(each) for each in tex.split(r" \allowbreak ")]
    page, phone = ([piece for side in sides for piece in _fitted(side, room)] for room in (_PAGE, _PHONE))
    if [each for piece in phone for each in piece] == [each for side in sides for each in side]:  # only cut, not recast
        return _written(phone, is_displayed=True), Markup()
    return _written(page, is_displayed=True), _written(phone, is_displayed=True)


@lru_cache(maxsize=1024)
def _parsed(tex: str) -> Row:
    from latex2mathml.converter import convert_to_element

    root = convert_to_element(re.sub(r"(\d+)\{,\}(\d+)", r"\\text{\1,\2}", tex))  # a decimal comma, in one number
    for element in root.iter():
        element.text = element.text and unescape(element.text)
        # Browsers take text for a space, and then leave no room around a sign beside it.
        element.tag = "mn" if element.tag == "mtext" and re.fullmatch(r"[\d,]+", element.text or "") else element.tag
        for before, sign in pairwise(element):
            if before.tag == "mo" and unescape(before.text or "") in _RELATIONS and unescape(sign.text or "") == "−":
                sign.set("form", "prefix")
    return tuple(root[0])


def _written(rows: Sequence[Row], is_displayed: bool) -> Markup:
    texts, style = [], ' displaystyle="true"' if is_displayed else ""
    for at, row in enumerate(rows):
        # An empty term keeps the space around a sign that starts a piece.
        start = "<mi></mi>" if at and row and row[0].tag == "mo" and row[0].text not in _OPENING else ""
        inner = "".join(tostring(each, encoding="unicode") for each in row)
        # Without the row, Firefox would break the piece again, even between a number and its power of ten.
        texts.append(f"<math{style}><mrow>{start}{inner}</mrow></math>")
    return Markup("<wbr>".join(texts))


def _width(row: Row | Element) -> float:
    return sum(map(_width_of, row))


def _width_of(element: Element) -> float:
    text = element.text or ""
    match element.tag:
        case "mo" if text in _RELATIONS | _SUMS | _PRODUCTS:
            return ems(text) + 0.55
        case "mo":
            return 1.8 if text in ("∑", "∏", "∫") else ems(text) + 0.25
        case "mspace":
            return 1.0
        case "mfrac" | "munder" | "mover" | "munderover" | "mtable":
            return max(map(_width_of, element), default=0) + 0.3
        case "msqrt" | "mroot" | "mtr":
            return _width(element) + 1.2
        case tag if tag in _SCRIPTED and len(element) > 1:
            return _width_of(element[0]) + 0.75 * max(map(_width_of, element[1:]))
    return 1.08 * ems(text) + _width(element)


def _fitted(row: Row, room: float) -> Iterator[Row]:
    """Cuts a row at its loosest joints. A fraction or a bracket that is too wide by itself is written out in line."""
    if _width(row) <= room:
        yield row
    elif joints := _joints(row):
        loosest = min(joints.values())
        cuts = [0, *(at for at, rank in joints.items() if rank == loosest), len(row)]
        for start, end in pairwise(cuts):
            yield from _fitted(row[start:end], room)
    else:
        widest = max(range(len(row)), key=lambda at: _width_of(row[at]))
        if opened := _opened(row[widest]):
            yield from _fitted([*row[:widest], *opened, *row[widest + 1 :]], room)
        else:
            yield row


def _sign(element: Element) -> str:
    """The operator that an element is, also if it bears an exponent."""
    element = element[0] if element.tag in _SCRIPTED and len(element) else element
    return element.text or "" if element.tag == "mo" else ""


def _joints(row: Row) -> dict[int, tuple[int, int]]:
    """Where a line may start, each with its depth in brackets and how tightly it binds."""
    found, depth, has_a_term = {}, 0, False
    for at, (before, element) in enumerate(pairwise(row), 1):
        last, sign = _sign(before), _sign(element)
        depth += (last in _OPENING) - (last in _CLOSING)
        has_a_term |= not last and _width_of(before) > 0
        if not has_a_term or last in {*_OPENING, *_RELATIONS, *_SUMS, *_PRODUCTS}:
            continue
        if last in (",", ";"):
            found[at] = depth, 0
        elif sign in _RELATIONS:
            found[at] = depth, 1
        elif sign in _SUMS:
            found[at] = depth, 2
        elif sign in _PRODUCTS and not _is_power_of_ten(row[at + 1 :]):
            found[at] = depth, 3
        elif (last in _CLOSING or _is_bracket(before)) and (sign in _OPENING or _is_bracket(element)):
            found[at] = depth, 4
    return found


def _is_power_of_ten(rest: Row) -> bool:
    return bool(rest) and rest[0].tag == "msup" and rest[0][0].text == "10"


def _is_bracket(element: Element) -> bool:
    element = element[0] if element.tag in _SCRIPTED and len(element) else element
    return element.tag == "mrow" and len(element) > 0 and _sign(element[0]) in _OPENING


def _element(tag: str, *children: Element, text: str | None = None, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.text = text
    element.extend(children)
    return element


def _operator(text: str) -> Element:
    return _element("mo", text=text, stretchy="false")


def _in_brackets(*row: Element) -> list[Element]:
    return [_operator("("), *row, _operator(")")]


def _opened(element: Element) -> list[Element]:
    """The same in one line, in which there may be joints. Empty if it cannot be written so."""
    match element.tag, list(element):
        case "mrow", children:
            return [_operator(each.text or "") if each.get("fence") else each for each in children]
        case "mfrac", [above, below] if element.get("linethickness") != "0":
            # The outer brackets keep a factor that follows out of the divisor.
            return [_operator("["), *_in_brackets(above), _operator("/"), *_in_brackets(below), _operator("]")]
        case "msqrt", children:
            return [_operator("√"), *_in_brackets(*children)]
        case "msup", [base, exponent] if _is_bracket(base) and _width_of(base) > _width_of(exponent):
            *inner, closing = _opened(base)
            return [*inner, _element("msup", closing, exponent)]
        case "msup", [base, exponent] if base.text == "e":
            return [_element("mi", text="exp"), *_in_brackets(exponent)]
    return []
