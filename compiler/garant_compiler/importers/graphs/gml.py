"""Reads GML, also with what real files add to it: parallel links with no flag, repeated labels, any encoding."""

import re
from typing import NamedTuple

from garant_compiler.importers.cells import DeclaredText, is_true, name_text
from garant_compiler.importers.decoding import decode_data, decode_entities
from garant_compiler.importers.graphs.repeated_links import SAME_KEY, MergeRule, merge_repeats
from garant_compiler.importers.records import Axes, Direction, FileFault, RawLink, RawNetwork, RawNode, Request
from garant_compiler.sources import limits

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"|\n')
_LIST_MARKER = "_networkx_list_start"  # stands before the only element of a list
_DRAWING = ("graphics", "LabelGraphics")
_NO_MULTIGRAPH = MergeRule("the file says `multigraph 0`", "write `multigraph 1`")


class _Entry(NamedTuple):
    """A key with its value, which is a word, a quoted text or the entries between square brackets."""

    key: str
    value: "str | list[_Entry]"
    line: int


def _parse(text: str) -> list[_Entry]:
    """Gives the entries at the top level of the file."""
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
            scalar = DeclaredText(decode_entities(token[1:-1])) if token[0] == '"' else token
            stack[-1].append(_Entry(key, inner if token == "[" else scalar, line))
            stack, key = [*stack, inner] if token == "[" else stack, None
    if len(stack) > 1 or key:
        raise FileFault("it ends inside an entry", "the file may have been cut short")
    return stack[0]


def _scalars(entries: list[_Entry]) -> dict[str, str]:
    return {key: value for key, value, _ in entries if isinstance(value, str)}


def _graphics(entries: list[_Entry]) -> dict[str, str] | None:
    """Gives the plain values in a node's or edge's `graphics` entry, if it has one."""
    return next((_scalars(value) for key, value, _ in entries if key == "graphics" and isinstance(value, list)), None)


def _value(written: "str | list[_Entry]") -> object:
    """Gives an entry's value, and knows how networkx spells an empty list and a missing number."""
    if isinstance(written, list):
        return {}
    if isinstance(written, DeclaredText):
        return [] if written in ("[]", "()") else written
    return None if written == "NAN" else written


def _attributes(entries: list[_Entry]) -> dict[str, object]:
    """Gives a node's or edge's data without its drawing. A key that is repeated gives a list."""
    values: dict[str, list[object]] = {}
    for key, value, _ in entries:
        if not (key in _DRAWING and isinstance(value, list)):
            values.setdefault(key, []).append(_value(value))
    return {
        key: found[0] if len(found) == 1 else [each for each in found if each != _LIST_MARKER]
        for key, found in values.items()
    }


def _node(entries: list[_Entry], where: str) -> RawNode:
    found = _attributes(entries)
    drawn = {axis: value for axis, value in (_graphics(entries) or {}).items() if axis in ("x", "y")}
    axes = Axes.DRAWING if drawn.keys() - found.keys() else Axes.UNKNOWN
    return RawNode(
        name_text(found.get("id")), list((drawn | found).items()), where, axes, is_true(found.get("isGroup"))
    )


def _link(entries: list[_Entry], where: str, usually_directed: bool, by_yed: bool) -> RawLink:
    found, graphics = _attributes(entries), _graphics(entries)
    ends = name_text(found.get("source")), name_text(found.get("target"))
    directed = is_true(found.get("directed", usually_directed))
    if directed and graphics is not None and (by_yed or "arrow" in graphics) and "directed" not in found:
        # yEd calls every graph directed. What its user meant shows in the arrowheads.
        at_source = graphics.get("sourceArrow", "none") != "none" or graphics.get("arrow") in ("first", "both")
        at_target = graphics.get("targetArrow", "none") != "none" or graphics.get("arrow") in ("last", "both")
        directed = at_source != at_target
        ends = (ends[1], ends[0]) if directed and at_source else ends
    return RawLink(ends, list(found.items()), where, Direction.ONE_WAY if directed else Direction.NONE)


def read(data: bytes, request: Request) -> RawNetwork:
    network = RawNetwork()
    top = _parse(decode_data(data, network.warnings))
    graphs = [entry.value for entry in top if entry.key == "graph" and isinstance(entry.value, list)]
    if len(graphs) != 1:
        raise FileFault(f"it holds {len(graphs)} graphs", "it should hold one `graph [ … ]`")
    flags, by_yed = _scalars(graphs[0]), _scalars(top).get("Creator", "").startswith(("yFiles", "yEd"))
    links = []
    for key, value, line in graphs[0]:
        if key == "node" and isinstance(value, list):
            network.nodes.append(_node(value, f"line {line}"))
        elif key == "edge" and isinstance(value, list):
            links.append(_link(value, f"line {line}", is_true(flags.get("directed")), by_yed))
    # Published networks have parallel links and no flag, so only a stated 0 rules them out.
    if is_true(flags.get("multigraph", True)):
        keyed = ((link, name_text(dict(link.attributes).get("key")) or None) for link in links)
        network.links = merge_repeats(keyed, SAME_KEY, network)
    else:
        network.links = merge_repeats(((link, "") for link in links), _NO_MULTIGRAPH, network)
    return network
