"""Small helpers for Word's XML. Content is written as text and parsed once, since python-docx's tables are slow."""

from collections.abc import Sequence
from html import escape
from typing import Any

from docx.oxml.parser import parse_xml
from lxml import etree

from garant.core.plaintext import printable

Element = Any  # of lxml, which has no types

NAMESPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    "wp": "http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing",
}
DECLARATIONS = " ".join(f'xmlns:{prefix}="{address}"' for prefix, address in NAMESPACES.items())
TWIPS = 20  # in a point. Every length outside the XML is in points
KEEP_WITH_NEXT = "<w:keepNext/>"
TAB = "<w:r><w:tab/></w:r>"
FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'
# Word refuses a file whose properties are out of order. These are the first few of a paragraph's.
_FIRST_PROPERTIES = ("pStyle", "keepNext", "keepLines", "pageBreakBefore")


def w(name: str) -> str:
    """The full name of one of Word's elements or attributes."""
    return f"{{{NAMESPACES['w']}}}{name}"


def escaped(text: str) -> str:
    return escape(printable(text))


def twips(points: float) -> int:
    return round(points * TWIPS)


def parsed(xml: str) -> list[Element]:
    return list(parse_xml(f"<w:body {DECLARATIONS}>{xml}</w:body>"))


def find(element: Element, path: str) -> list[Any]:
    """What an XPath gives."""
    return list(etree.XPath(path, namespaces=NAMESPACES, regexp=False)(element))


def remove(element: Element, path: str) -> None:
    for each in find(element, path):
        each.getparent().remove(each)


def replace(element: Element, others: Sequence[Element]) -> None:
    for each in others:
        # The time that lxml takes to move an element is quadratic in its size, so a table moves row by row.
        parts = list(each) if each.tag == w("tbl") else []
        for part in parts:
            each.remove(part)
        element.addprevious(each)
        each.extend(parts)
    element.getparent().remove(element)


def text_of(element: Element) -> str:
    return "".join(each.text or "" for each in element.iter(w("t")))


def run(text: str, properties: str = "") -> str:
    start = f"<w:r><w:rPr>{properties}</w:rPr>" if properties else "<w:r>"
    return f'{start}<w:t xml:space="preserve">{escaped(text)}</w:t></w:r>' if text else ""


def field_start(instruction: str) -> str:
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {escaped(instruction)} </w:instrText></w:r>'
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


def field(instruction: str, shown: str = "") -> str:
    """A value that Word works out. `shown` stands in its place until it does."""
    return field_start(instruction) + run(shown) + FIELD_END


def switch_on(paragraph: Element, name: str) -> None:
    """Sets `keepNext` or `pageBreakBefore` on a paragraph."""
    properties = paragraph.get_or_add_pPr()
    remove(properties, f"w:{name}")
    earlier = {w(each) for each in _FIRST_PROPERTIES[: _FIRST_PROPERTIES.index(name)]}
    properties.insert(sum(each.tag in earlier for each in properties), properties.makeelement(w(name)))
