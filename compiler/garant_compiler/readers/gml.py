"""GML, with what real files add to it: parallel links with no flag, repeated labels, and any encoding."""

import html
import re
from typing import NamedTuple

from garant_compiler import limits
from garant_compiler.readers.cells import name_text
from garant_compiler.readers.records import FileFault, RawLink, RawNetwork, RawNode, Request
from garant_compiler.readers.text import decode_data

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"|\n')


class _Entry(NamedTuple):
    key: str
    value: "str | list[_Entry]"
    line: int


def _parse(text: str) -> list[_Entry]:
    stack: list[list[_Entry]] = [[]]
    key, line = None, 1
    for count, match in enumerate(_TOKEN.finditer(text)):
        token, where = match[0], f"line {line}"
        line += token.count("\n")
        if token == "\n" or token.startswith("#"):
            continue
        if count > limits.CELLS or len(stack) > limits.STRUCTURE_DEPTH:
            raise FileFault("its entries are past the limit in depth or number", "keep only what the spec uses", where)
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif token in ('"', "]") or (key is None and not re.match(r"[^\W\d]", token)):
            raise FileFault(
                f"`{token[:40]}` cannot stand here",
                "GML is made of pairs: a key, then a number, a quoted text or `[ … ]`",
                where,
            )
        elif key is None:
            key = token
        else:
            inner: list[_Entry] = []
            unescaped = re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), token.strip('"'))
            stack[-1].append(_Entry(key, inner if token == "[" else unescaped, line))
            stack, key = [*stack, inner] if token == "[" else stack, None
    if len(stack) > 1 or key:
        raise FileFault("it ends inside an entry", "the file may have been cut short")
    return stack[0]


def _attributes(entries: list[_Entry]) -> list[tuple[str, object]]:
    """A repeated key is a list. Of nested entries, only a drawing's position is kept."""
    values: dict[str, list[str]] = {}
    for key, value, _ in entries:
        if isinstance(value, str):
            values.setdefault(key, []).append(value)
    for key, value, _ in entries:
        if key == "graphics" and isinstance(value, list):
            values = {
                each.key: [each.value] for each in value if each.key in ("x", "y") and isinstance(each.value, str)
            } | values
    return [(key, found[0] if len(found) == 1 else found) for key, found in values.items()]


def read(data: bytes, request: Request) -> RawNetwork:
    network = RawNetwork()
    top = _parse(decode_data(data, network.warnings))
    graphs = [entry.value for entry in top if entry.key == "graph" and isinstance(entry.value, list)]
    if len(graphs) != 1:
        raise FileFault(f"it holds {len(graphs)} graphs", "it should hold one `graph [ … ]`")
    directed = any(key == "directed" and value == "1" for key, value, _ in graphs[0])
    for key, value, line in graphs[0]:
        if key in ("node", "edge") and isinstance(value, list):
            found = dict(attributes := _attributes(value))
            if key == "node":
                network.nodes.append(RawNode(name_text(found.get("id")), attributes, f"line {line}"))
            else:
                ends = name_text(found.get("source")), name_text(found.get("target"))
                network.links.append(RawLink(ends, attributes, f"line {line}", directed))
    return network
