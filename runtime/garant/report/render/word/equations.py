"""Writes TeX as equations that Word can edit, and breaks those that are wider than the page."""

import re
from functools import lru_cache
from xml.etree import ElementTree

from latex2mathml.converter import convert

from garant.report.render.word.letters import width_of
from garant.report.render.word.mathml import office_math

_BREAK = r"\allowbreak"
_INDENT = 2
_SCRIPT_SIZE = 0.72
_AROUND_A_SIGN = 0.5


@lru_cache(maxsize=1024)
def _mathml(tex: str) -> ElementTree.Element:
    tex = tex.replace(_BREAK, " ")
    if not tex.strip():
        return ElementTree.Element("math")
    root = ElementTree.fromstring(convert(tex))
    for node in root.iter():
        node.tag = node.tag.rpartition("}")[2]
    return root


def inline_equation(tex: str) -> str:
    return f"<m:oMath>{office_math(_mathml(tex))}</m:oMath>"


def displayed_equations(tex: str, room: float) -> list[str]:
    """An equation as one or more lines, each no wider than `room` letter sizes if its breaks allow."""
    lines: list[str] = []
    used = 0.0
    for piece in (each for side in _sides(tex) for each in _narrowed(side, room - _INDENT)):
        width = equation_width(piece)
        if lines and used + width <= room:
            lines[-1] += f" {piece}"
            used += width
        elif lines:
            # A further line is indented, and one that goes on with a product says so.
            is_factor = piece.lstrip().startswith(("(", r"\left(")) and lines[-1].rstrip().endswith((")", "}"))
            lines.append(r"\quad " + r"\cdot " * is_factor + piece)
            used = width + _INDENT
        else:
            lines, used = [piece], width
    start = '<m:oMathPara><m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
    return [f"{start}{inline_equation(line)}</m:oMathPara>" for line in lines]


def equation_width(tex: str) -> float:
    """An estimate, as a multiple of the size of its letters."""
    return _width(_mathml(tex))


def _sides(tex: str) -> list[str]:
    """Splits an equation before each `=` at which it may break."""
    sides: list[str] = []
    for piece in _pieces(tex):
        if sides and not piece.lstrip().startswith(("=", r"\approx")):
            sides[-1] += _BREAK + piece
        else:
            sides.append(piece)
    return sides


def _narrowed(side: str, room: float) -> list[str]:
    """A side stays whole if it fits. Otherwise it breaks between its terms, or at last within their brackets."""
    if equation_width(side) <= room:
        return [side]
    return [
        each
        for term in _pieces(side)
        for each in ([term] if equation_width(term) <= room else _pieces(re.sub(r"\\(left|right)\b\.?", "", term)))
    ]


def _pieces(tex: str) -> list[str]:
    """Splits at each `\\allowbreak` that is not within a group."""
    pieces = [""]
    for part in tex.split(_BREAK):
        so_far = re.sub(r"\\[{}]", "", pieces[-1])
        groups = len(re.findall(r"\{|\\left\b|\\begin\b", so_far)) - len(re.findall(r"\}|\\right\b|\\end\b", so_far))
        if groups or not so_far.strip():
            pieces[-1] += _BREAK + part
        else:
            pieces.append(part)
    return pieces


def _width(node: ElementTree.Element) -> float:
    parts = [_width(each) for each in node]
    match node.tag:
        case "mfrac" | "munder" | "mover" | "munderover" | "mtable":
            return max(parts, default=0) + 0.4
        case "msub" | "msup" | "msubsup":
            return sum(parts[:1]) + _SCRIPT_SIZE * max(parts[1:], default=0)
        case "mspace" | "msqrt" | "mroot":
            return sum(parts) + 1
    text = node.text or ""
    return sum(parts) + width_of(text) + (_AROUND_A_SIGN if node.tag == "mo" and text not in "()[]," else 0)
