"""Parses XML into a tree of elements that know their line numbers, within limits on depth and size."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from garant_compiler.importers.decoding import check_declared_encoding, decode_data
from garant_compiler.importers.records import FileFault
from garant_compiler.sources import limits


@dataclass(slots=True)
class Element:
    """An XML element. Its tag has no namespace prefix, and its text is trimmed."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def each(self, tag: str) -> list["Element"]:
        """Gives the children that have this tag."""
        return [child for child in self.children if child.tag == tag]

    def within(self, tag: str) -> Iterator["Element"]:
        """Yields the elements at any depth below this one that have this tag."""
        for child in self.children:
            yield from [child] * (child.tag == tag)
            yield from child.within(tag)

    def value(self, tag: str) -> str | None:
        """Gives the text of the first element below this one that has this tag."""
        return next((each.text for each in self.within(tag)), None)

    @property
    def where(self) -> str:
        return f"line {self.line}"


def _parse(data: bytes | str) -> tuple[Element, str | None]:
    """Gives the root element, and the encoding that the file declares."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack, texts, count = [Element("", {}, 0)], [[""]], 0
    declared: list[str | None] = [None]

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if len(stack) > limits.STRUCTURE_DEPTH or (count := count + 1) > limits.CELLS // 2:
            raise FileFault("its elements are past the limit in depth or number", "keep only what the spec uses")
        stack[-1].children.append(element := Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber))
        stack.append(element)
        texts.append([])

    def end(_: str) -> None:
        stack.pop().text = "".join(texts.pop()).strip()

    def refuse_entities(*_: object) -> None:
        raise FileFault("it declares XML entities, which could expand without limit", "remove its DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = lambda text: texts[-1].append(text), refuse_entities
    parser.XmlDeclHandler = lambda _version, encoding, _standalone: declared.append(encoding)
    parser.Parse(data, True)
    return stack[0].children[0], declared[-1]


def parse_xml(data: bytes, warnings: list[FileFault]) -> Element:
    """Gives the root element. If the file cannot be parsed as it declares, it is decoded like any other text."""
    try:
        try:
            root, declared = _parse(data.lstrip())
        except (expat.ExpatError, ValueError, LookupError):
            return _parse(decode_data(data, warnings).lstrip())[0]  # an editor may have changed the encoding
    except expat.ExpatError as fault:
        raise FileFault(
            f"it is not valid XML ({expat.ErrorString(fault.code)})",
            "correct it, or export it again",
            f"line {fault.lineno}",
        ) from None
    if declared:
        check_declared_encoding(data, declared, warnings)
    return root
