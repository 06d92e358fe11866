"""GraphML, and SNDlib's XML."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from garant_compiler import limits
from garant_compiler.readers.cells import name_text
from garant_compiler.readers.records import FileFault, RawLink, RawNetwork, RawNode, Request
from garant_compiler.readers.text import decode_data


@dataclass(slots=True)
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["_Element"] = field(default_factory=list)

    def each(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]

    def within(self, tag: str) -> Iterator["_Element"]:
        for child in self.children:
            yield from [child] * (child.tag == tag)
            yield from child.within(tag)

    def value(self, tag: str) -> str | None:
        return next((each.text for each in self.within(tag)), None)

    @property
    def where(self) -> str:
        return f"line {self.line}"


def _parse(data: bytes | str) -> _Element:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack, texts, count = [_Element("", {}, 0)], [[""]], 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if len(stack) > limits.STRUCTURE_DEPTH or (count := count + 1) > limits.CELLS // 2:
            raise FileFault("its elements are past the limit in depth or number", "keep only what the spec uses")
        stack[-1].children.append(element := _Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber))
        stack.append(element)
        texts.append([])

    def end(_: str) -> None:
        stack.pop().text = "".join(texts.pop()).strip()

    def refuse_entities(*_: object) -> None:
        raise FileFault("it declares XML entities, which could expand without limit", "remove its DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = lambda text: texts[-1].append(text), refuse_entities
    parser.Parse(data, True)
    return stack[0].children[0]


def read(data: bytes, request: Request) -> RawNetwork:
    network = RawNetwork()
    try:
        try:
            root = _parse(data.lstrip())
        except (expat.ExpatError, ValueError, LookupError):
            root = _parse(decode_data(data, network.warnings).lstrip())  # an editor may have changed the encoding
    except expat.ExpatError as fault:
        raise FileFault(
            f"it is not valid XML ({expat.ErrorString(fault.code)})",
            "correct it, or export it again",
            f"line {fault.lineno}",
        ) from None
    if root.tag not in ("graphml", "network"):
        raise FileFault(f"its root element is `{root.tag}`", "Garant reads GraphML and SNDlib's XML")
    return (_graphml if root.tag == "graphml" else _sndlib)(root, network)


def _graphml(root: _Element, network: RawNetwork) -> RawNetwork:
    if len(graphs := root.each("graph")) != 1:
        raise FileFault(f"it holds {len(graphs)} graphs", "keep exactly one")
    if hyperedge := next(root.within("hyperedge"), None):
        raise FileFault("it has a hyperedge", "replace it with a node and links", hyperedge.where)
    keys = {key.attributes.get("id"): key for key in root.each("key")}
    defaults = {name: key for name, key in keys.items() if key.each("default")}

    def attributes(element: _Element) -> list[tuple[str, object]]:
        given = {each.attributes.get("key"): each for each in element.each("data")}
        for name, key in defaults.items():
            if key.attributes.get("for", "all") in (element.tag, "all"):
                given.setdefault(name, key.each("default")[0])
        found: list[tuple[str, object]] = []
        for name, data in given.items():
            about = keys[name].attributes if name in keys else {}
            if label := data.value("NodeLabel"):  # as yEd writes it
                found.append(("label", label))
            elif not data.children:
                is_truth = about.get("attr.type") == "boolean"
                found.append(
                    (about.get("attr.name", name or ""), data.text.lower() in ("true", "1") if is_truth else data.text)
                )
        has_id = any(name.lower() == "id" for name, _ in found)
        return found + ([("id", element.attributes["id"])] if "id" in element.attributes and not has_id else [])

    for node in root.within("node"):
        if node.each("graph"):
            network.warnings.append(
                FileFault(
                    "a node holds a graph, whose nodes are read like any others",
                    "`remove` the outer node if it is only a frame",
                    node.where,
                )
            )
        network.nodes.append(RawNode(name_text(node.attributes.get("id")), attributes(node), node.where))
    for graph in root.within("graph"):
        usual = "true" if graph.attributes.get("edgedefault") == "directed" else "false"
        for edge in graph.each("edge"):
            ends = name_text(edge.attributes.get("source")), name_text(edge.attributes.get("target"))
            network.links.append(
                RawLink(ends, attributes(edge), edge.where, edge.attributes.get("directed", usual) in ("true", "1"))
            )
    return network


def _sndlib(root: _Element, network: RawNetwork) -> RawNetwork:
    """The columns have the names that the native format's reader gives them."""
    in_pixels = any(each.attributes.get("coordinatesType") == "pixel" for each in root.within("nodes"))
    for node in root.within("node"):
        axes = zip(
            ("x", "y") if in_pixels else ("longitude", "latitude"), (node.value("x"), node.value("y")), strict=True
        )
        network.nodes.append(RawNode(name_text(node.attributes.get("id")), list(axes), node.where))

    def record(element: _Element, **columns: object) -> RawLink:
        ends = name_text(element.value("source")), name_text(element.value("target"))
        return RawLink(ends, [("id", element.attributes.get("id")), *columns.items()], element.where)

    for link in root.within("link"):
        installed, modules = link.each("preInstalledModule"), list(link.within("addModule"))
        network.links.append(
            record(
                link,
                pre_installed_capacity=installed[0].value("capacity") if installed else 0,
                pre_installed_capacity_cost=installed[0].value("cost") if installed else 0,
                routing_cost=link.value("routingCost") or 0,
                setup_cost=link.value("setupCost") or 0,
                module_capacities=[each.value("capacity") for each in modules],
                module_costs=[each.value("cost") for each in modules],
            )
        )
    for each in root.within("demand"):
        network.demands.append(
            record(
                each,
                routing_unit=each.value("routingUnit"),
                value=each.value("demandValue"),
                max_path_length=each.value("maxPathLength"),
            )
        )
    return network
