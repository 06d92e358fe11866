"""Reads a file in Graphviz's DOT language as a network."""

import re

from garant_compiler.importers.cells import DeclaredText
from garant_compiler.importers.decoding import decode_data, decode_entities
from garant_compiler.importers.graphs.dot_parser import Attributes, Edge, Node, Parser
from garant_compiler.importers.graphs.dot_tokens import read_tokens
from garant_compiler.importers.graphs.repeated_links import SAME_KEY, MergeRule, warn_of_repeats
from garant_compiler.importers.records import Axes, Direction, FileFault, RawLink, RawNetwork, RawNode, Request
from garant_dsl.diagnostics import counted

_STRICT = MergeRule("the graph is `strict`", "remove `strict`")
_ESCAPES = {"n": "\n", "l": "\n", "r": "\n", "\\": "\\"}


def _drawn_text(value: str, escapes: dict[str, str] = _ESCAPES) -> str:
    """Gives the text that Graphviz draws for a value, with its escapes and entities replaced."""
    if not isinstance(value, DeclaredText):
        return value
    return DeclaredText(decode_entities(re.sub(r"\\(.)", lambda pair: escapes.get(pair[1], pair[0]), value)))


def _columns(attributes: Attributes) -> list[tuple[str, object]]:
    return [(name, _drawn_text(value)) for name, value in attributes.items()]


def _node(name: str, node: Node, graph_name: str) -> RawNode:
    """Makes a node whose label is the text that Graphviz would draw in it."""
    attributes = dict(node.attributes)
    if "label" in attributes:
        own = re.sub(r"\\[nlr]", " ", name)
        label = _drawn_text(attributes.pop("label"), _ESCAPES | {"N": own, "G": graph_name})
    else:  # the node is drawn with its own name, whose entities are read too
        label = "" if "name" in attributes or decode_entities(name) == name else decode_entities(name)
    # A layout's positions are in points. Only one that its author pinned may be a place on a map.
    pos = attributes.get("pos", "!")
    axes = Axes.UNKNOWN if pos.endswith("!") or "pin" in attributes else Axes.DRAWING
    return RawNode(name, [("label", label), *_columns(attributes)], f"line {node.line}", axes)


def _link(edge: Edge) -> RawLink:
    """Makes a link of an edge. It is one-way only if it is drawn with exactly one arrowhead."""
    drawn = edge.attributes.get("dir") or "forward"
    at_head = drawn not in ("back", "none") and edge.attributes.get("arrowhead") != "none"
    at_tail = drawn in ("back", "both") and edge.attributes.get("arrowtail") != "none"
    one_way = edge.is_arrow and at_head != at_tail and drawn != "both"
    ends = (edge.ends[1], edge.ends[0]) if one_way and at_tail else edge.ends
    direction = Direction.ONE_WAY if one_way else Direction.NONE
    return RawLink(ends, _columns(edge.attributes), f"line {edge.line}", direction)


def _is_invisible(edge: Edge) -> bool:
    look = edge.attributes
    return (
        "invis" in look.get("style", "")
        or bool(re.fullmatch(r"transparent|invis|none|#[0-9a-f]{6}00", look.get("color", ""), re.I))
        or bool(re.fullmatch(r"0+\.?0*|\.0+", look.get("penwidth", "")))
    )


def read(data: bytes, request: Request) -> RawNetwork:
    network = RawNetwork()
    graph = Parser(read_tokens(decode_data(data, network.warnings), network.warnings), network.warnings).graph()
    network.nodes = [_node(name, node, graph.name) for name, node in graph.nodes.items()]
    network.links = list(map(_link, graph.edges))
    warn_of_repeats(list(map(_link, graph.repeats)), _STRICT if graph.is_strict else SAME_KEY, network)
    if unseen := list(filter(_is_invisible, graph.edges)):
        first = " -- ".join(unseen[0].ends)
        message = f"it has {counted(len(unseen), 'invisible edge')}, first `{first}`, and each is read as a link"
        hint = "if it only arranges the drawing, delete it from the file, or `remove` it in the topology"
        network.warnings.append(FileFault(message, hint, f"line {unseen[0].line}"))
    if hidden := [name for name, node in graph.nodes.items() if "invis" in node.attributes.get("style", "")]:
        message = f"it has {counted(len(hidden), 'invisible node')}, first `{hidden[0]}`, and each is read as a node"
        hint = "check that it stands for something in the network"
        network.warnings.append(FileFault(message, hint, f"line {graph.nodes[hidden[0]].line}"))
    return network
