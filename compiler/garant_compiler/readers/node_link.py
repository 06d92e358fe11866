"""Node-link JSON, as networkx, D3 and TopoHub write it."""

import json
from typing import Any

from garant_compiler.readers.cells import name_text
from garant_compiler.readers.records import FileFault, RawLink, RawNetwork, RawNode, Request, check_size
from garant_compiler.readers.text import decode_data

_FORM = 'it should hold `{"nodes": [{"id": …}], "links": [{"source": …, "target": …}]}`'


def read(data: bytes, request: Request) -> RawNetwork:
    network = RawNetwork()
    check_size(0, max(data.count(b","), data.count(b"{") + data.count(b"[")))
    try:
        document = json.loads(decode_data(data, network.warnings))
    except json.JSONDecodeError as fault:
        where = f"line {fault.lineno}, column {fault.colno}"
        raise FileFault(
            f"it is not valid JSON ({fault.msg.lower()})", "correct it, or export it again", where
        ) from None
    except (RecursionError, ValueError):
        raise FileFault("its JSON is nested too deeply, or holds a number too long to read", _FORM) from None
    if not isinstance(document, dict) or not {"nodes", "links", "edges"} & document.keys():
        raise FileFault("it is not a node-link file", _FORM)
    if document.get("links") and document.get("edges"):
        raise FileFault("it has both `links` and `edges`", "keep one of the two lists")
    nodes = _records(document, "nodes")
    links = _records(document, "links") or _records(document, "edges")
    check_size(max(len(nodes), len(links)))
    # D3 files with no ids refer to nodes by position, or by name.
    by_position = all(isinstance(link.get("source"), int) for link in links)
    for number, node in enumerate(nodes):
        identifier = node.get("id", number if by_position else node.get("name", node.get("label")))
        network.nodes.append(RawNode(name_text(identifier), list(node.items()), f"node {number + 1}"))
    network.implicit_nodes = not nodes
    for number, link in enumerate(links, 1):
        ends = name_text(link.get("source")), name_text(link.get("target"))
        network.links.append(RawLink(ends, list(link.items()), f"link {number}", document.get("directed") is True))
    if request.what == "demands":
        network.demands = _demands(document.get("graph"))
    return network


def _records(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    records = document.get(key) or []
    if not isinstance(records, list):
        raise FileFault(f"`{key}` is not a list", _FORM)
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise FileFault("it is not an object", _FORM, f"element {number} of `{key}`")
    return records


def _demands(graph: object) -> list[RawLink]:
    """TopoHub keeps them as `graph.demands[source][target]`."""
    table = graph.get("demands", {}) if isinstance(graph, dict) else {}
    if not isinstance(table, dict) or not all(isinstance(row, dict) for row in table.values()):
        raise FileFault("`graph.demands` is not a table", 'it should hold `{"source id": {"target id": amount}}`')
    return [
        RawLink((name_text(source), name_text(target)), [("value", amount)], f"the demand from {source} to {target}")
        for source, row in table.items()
        for target, amount in row.items()
    ]
