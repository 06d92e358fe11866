"""Reads GraphML, also as yEd, Gephi and networkx write it."""

from collections.abc import Iterator

from garant_compiler.importers.cells import DeclaredText, Unreadable, is_true, name_text
from garant_compiler.importers.graphs.repeated_links import MergeRule, merge_repeats
from garant_compiler.importers.graphs.xml_tree import Element
from garant_compiler.importers.records import Axes, Direction, FileFault, RawLink, RawNetwork, RawNode

_SAME_ID = MergeRule("they have the same ends and the same `id` or `key`", "give each its own")
_UNSUPPORTED = {
    "hyperedge": (
        "it has a hyperedge",
        "if it is a shared medium, draw that as a node with a link to each end, and give the node its failures",
    ),
    "locator": ("part of its graph is kept in another file", "export the whole graph as one file"),
}
_LABELS = ("NodeLabel", "EdgeLabel", "Label.Text")  # as yEd writes them


def _structure(parent: Element) -> Iterator[Element]:
    """Yields the graphs, nodes and edges at any depth, but not what looks like them inside a drawing's data."""
    for child in parent.children:
        if child.tag not in ("data", "key"):
            yield child
            yield from _structure(child)


def _value(text: str, declared_type: str) -> object:
    """Reads the text of a `data` element by the type that its key declares."""
    if declared_type == "string":
        return DeclaredText(text)
    if declared_type == "boolean" and text:
        if text.lower() in ("true", "1", "false", "0"):
            return is_true(text)
        return Unreadable(f"is `{text}`, where `true` or `false` belongs", "correct it in the file")
    if text.lower() == "nan":
        return None
    return text.lstrip("0") if text.isdigit() and text.strip("0") else text


class _Keys:
    """A file's `key` elements, which declare the name, type and default of each attribute."""

    def __init__(self, root: Element) -> None:
        self._keys = {(key.attributes.get("id", ""), key.attributes.get("for", "all")): key for key in root.each("key")}
        self._by_id = {identifier: key for (identifier, _), key in self._keys.items()}
        self._defaults = [(owner, key) for (_, owner), key in self._keys.items() if key.each("default")]

    def _read(self, data: Element, about: dict[str, str]) -> list[tuple[str, object]]:
        """Gives the attribute in a `data` or `default` element, if any. `about` holds its key's XML attributes."""
        if data.children:
            labels = (label.text for tag in _LABELS for label in data.within(tag) if label.text)
            if label := next(labels, None):
                return [("label", DeclaredText(label))]
            if "attr.name" not in about:
                return []
        name = about.get("attr.name", about["id"])
        return [(name, {} if data.children else _value(data.text, about.get("attr.type", "string")))]

    def stated(self, element: Element) -> list[tuple[str, object]]:
        """Gives the attributes that a node or edge states itself. Of several labels, the first filled one counts."""
        found = []
        for data in element.each("data"):
            identifier = data.attributes.get("key", "")
            key = self._keys.get((identifier, element.tag)) or self._by_id.get(identifier)
            found += self._read(data, {"id": identifier} | (key.attributes if key else {}))
        labels = [each for each in found if each[0] == "label" and each[1]]
        return [each for each in found if each[0] != "label"] + labels[:1] if labels else found

    def attributes(self, element: Element) -> list[tuple[str, object]]:
        """Gives all the attributes of a node or edge: those that it states, then the defaults, then its id."""
        found = self.stated(element)
        for owner, key in self._defaults:
            if owner in (element.tag, "all"):
                names = {name for name, _ in found}
                default = self._read(key.each("default")[0], {"id": ""} | key.attributes)
                found += [each for each in default if each[0] not in names]
        if "id" in element.attributes and not any(name.lower() == "id" for name, _ in found):
            found.append(("id", DeclaredText(element.attributes["id"])))
        return found


def _node(node: Element, keys: _Keys) -> RawNode:
    attributes = keys.attributes(node)
    # Gephi saves each node's place on its canvas, along with its size and colour.
    axes = Axes.DRAWING if {"size", "r", "g", "b"} <= dict(attributes).keys() else Axes.UNKNOWN
    is_frame = bool(node.each("graph")) or "yfiles.foldertype" in node.attributes
    return RawNode(name_text(node.attributes.get("id")), attributes, node.where, axes, is_frame)


def _link(edge: Element, keys: _Keys, usually_directed: bool) -> RawLink:
    ends = name_text(edge.attributes.get("source")), name_text(edge.attributes.get("target"))
    directed = is_true(edge.attributes.get("directed", usually_directed))
    arrows = next((each.attributes for data in edge.each("data") for each in data.within("Arrows")), None)
    if directed and arrows is not None and "directed" not in edge.attributes:
        # yEd calls every graph directed. What its user meant shows in the arrowheads.
        at_source, at_target = (arrows.get(end, "none") != "none" for end in ("source", "target"))
        directed = at_source != at_target
        ends = (ends[1], ends[0]) if directed and at_source else ends
    return RawLink(ends, keys.attributes(edge), edge.where, Direction.ONE_WAY if directed else Direction.NONE)


def read_xml(root: Element, network: RawNetwork) -> RawNetwork:
    """Adds the nodes and links under a `graphml` element to the network."""
    if len(graphs := root.each("graph")) != 1:
        raise FileFault(f"it holds {len(graphs)} graphs", "save each graph in a file of its own")
    keys = _Keys(root)
    keyed = []
    for element in _structure(root):
        if element.tag in _UNSUPPORTED:
            raise FileFault(*_UNSUPPORTED[element.tag], element.where)
        if element.tag == "node":
            network.nodes.append(_node(element, keys))
        elif element.tag == "graph":
            directed = element.attributes.get("edgedefault", graphs[0].attributes.get("edgedefault")) == "directed"
            for edge in element.each("edge"):
                key = edge.attributes.get("id") or dict(keys.stated(edge)).get("key")
                keyed.append((_link(edge, keys, directed), name_text(key) or None))
    network.links = merge_repeats(keyed, _SAME_ID, network)
    return network
