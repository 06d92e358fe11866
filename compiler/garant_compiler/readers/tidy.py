"""Names a file's nodes and links, and settles what real files leave unclear. Nothing changes in silence."""

import re
import unicodedata
from collections import Counter, defaultdict, deque
from fractions import Fraction

from garant_compiler.readers.cells import name_text, read_text
from garant_compiler.readers.records import (
    FileFault,
    LinkRecord,
    Network,
    NodeRecord,
    RawLink,
    RawNetwork,
    RawNode,
    Record,
    Request,
    Sheet,
    check_size,
    column_key,
)
from garant_dsl.diagnostics import LOOKALIKES, counted, listing
from garant_dsl.source import name_key

_COORDINATES = [
    ("longitude", "latitude"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("long", "lat"),
    ("долгота", "широта"),
    ("довгота", "широта"),
]
LABEL_COLUMNS = ("label", "name")
LINK_NAME_COLUMNS = ("name", "id", "имя", "название", "назва", "ім'я")


def tidy(raw: RawNetwork, request: Request) -> Network:
    network = Network(Sheet(request.file), Sheet(request.file), [], [], list(raw.warnings), raw.implicit_nodes)
    records = {"links": raw.links, "demands": raw.demands, "nodes": []}[request.what]
    check_size(max(len(records), len(raw.nodes)))
    for record in records:
        if not all(record.ends):
            raise FileFault("one of its ends is missing", "give it both a source and a target", record.where)
    nodes = list(raw.nodes)
    if raw.implicit_nodes:
        known = {name_key(node.id) for node in nodes}
        for record in records or raw.links:
            for end in record.ends:
                if end and name_key(end) not in known:
                    known.add(name_key(end))
                    nodes.append(RawNode(end, [], record.where))
    names = _name_nodes(nodes, network)
    if raw.implicit_nodes:
        _warn_of_lookalikes(network)
    if request.what == "links":
        records = _merge_directions(_without_self_loops(records, names, network), names, network)
    for record in records:
        link = LinkRecord(where=record.where, ends=_ends(record, names))
        link.where += f" ({link.ends[0]} {'--' if request.what == 'links' else '->'} {link.ends[1]})"
        network.link_sheet.fill(link, record.attributes)
        if request.what == "links":
            link.name = _first(record.attributes, LINK_NAME_COLUMNS) or None
        network.links.append(link)
    _separate_link_names(network)
    if not (network.nodes if request.what == "nodes" else network.links):
        raise FileFault(f"it holds no {request.what}", "check that this is the right file")
    return network


def _first(attributes: list[tuple[str, object]], columns: tuple[str, ...]) -> str:
    found = {column_key(name): value for name, value in reversed(attributes)}
    texts = (name_text(getattr(found.get(column), "text", found.get(column))) for column in columns)
    return next(filter(None, texts), "")


def _name_nodes(nodes: list[RawNode], network: Network) -> dict[str, str]:
    labels = [_first(node.attributes, LABEL_COLUMNS) or node.id for node in nodes]
    uses = Counter(map(name_key, labels))
    names: dict[str, str] = {}
    for node, label in zip(nodes, labels, strict=True):
        if not node.id:
            raise FileFault("it has no id or name", "give every node one", node.where)
        if name_key(node.id) in names:
            raise FileFault(f"the node `{node.id}` is listed twice", "keep one record for each node", node.where)
        name = names[name_key(node.id)] = label if uses[name_key(label)] == 1 else f"{label}#{node.id}"
        record = NodeRecord(where=f"{node.where} ({name})", name=name, id=node.id)
        network.node_sheet.fill(record, node.attributes)
        record.position = _position(record)
        network.nodes.append(record)
    if len({name_key(name) for name in names.values()}) < len(names):
        raise FileFault("two nodes get the same name of the form `label#id`", "give them different labels")
    if shared := [label for label, count in uses.items() if count > 1]:
        message = f"several nodes share the label {listing(shared)}; they stay separate"
        example = next(name for name in names.values() if name_key(name).startswith(f"{shared[0]}#"))
        network.warnings.append(FileFault(message, f'name them as `label#id`, such as `"{example}"`'))
    return names


def _warn_of_lookalikes(network: Network) -> None:
    """Where links declare their own ends, a slip of the pen makes a new node."""
    first: dict[tuple[str, ...], NodeRecord] = {}
    twins = []
    for node in network.nodes:
        letters = unicodedata.normalize("NFKD", node.name).translate(LOOKALIKES).casefold()
        plain = tuple(re.findall(r"\d+|[^\W\d_]", letters))  # numbers stay whole: 1-12 is not 11-2
        if (other := first.setdefault(plain, node)) is not node and plain:
            twins.append((other, node))
    for other, node in twins[:5]:
        message = f"`{other.name}` and `{node.name}` look like one name, but are read as two nodes"
        network.warnings.append(FileFault(message, "if they are one node, spell it one way", node.where))


def _position(record: Record) -> tuple[float, float] | None:
    pairs: list[object] = [(record.cells.get(x), record.cells.get(y)) for x, y in _COORDINATES]
    pos = record.cells.get("pos")
    pairs.append(tuple(map(read_text, pos.rstrip("!").split(","))) if isinstance(pos, str) else pos)
    for pair in [*pairs, (record.cells.get("x"), record.cells.get("y"))]:
        if isinstance(pair, tuple) and len(pair) == 2 and all(isinstance(each, Fraction) for each in pair):
            return float(pair[0]), float(pair[1])
    return None


def _ends(link: RawLink, names: dict[str, str]) -> tuple[str, str]:
    for end in link.ends:
        if name_key(end) not in names:
            raise FileFault(f"no node has the id `{end}`", "add that node, or correct the id", link.where)
    return names[name_key(link.ends[0])], names[name_key(link.ends[1])]


def _without_self_loops(links: list[RawLink], names: dict[str, str], network: Network) -> list[RawLink]:
    kept = [link for link in links if len(set(_ends(link, names))) == 2]
    if loops := [link for link in links if len(set(_ends(link, names))) == 1]:
        at = listing(dict.fromkeys(_ends(link, names)[0] for link in loops))
        message = f"{counted(len(loops), 'self-loop')} dropped, at {at}"
        network.warnings.append(FileFault(message, "a link from a node to itself joins nothing", loops[0].where))
    return kept


def _merge_directions(links: list[RawLink], names: dict[str, str], network: Network) -> list[RawLink]:
    waiting: defaultdict[tuple[str, str], deque[RawLink]] = defaultdict(deque)
    kept = []
    for link in links:
        a, b = _ends(link, names)
        if link.directed and waiting[b, a]:
            waiting[b, a].popleft()
            continue
        kept.append(link)
        if link.directed:
            waiting[a, b].append(link)
    if alone := next(((ends, queue[0]) for ends, queue in waiting.items() if queue), None):
        (a, b), link = alone
        message = f"the link from `{a}` to `{b}` is directed and has no reverse"
        hint = "links work in both directions: add the reverse links, or save the graph as undirected"
        raise FileFault(message, hint, link.where)
    if merged := len(links) - len(kept):
        message = f"its links are directed; {counted(merged, 'pair')} of opposite links merged into one link each"
        network.warnings.append(FileFault(message, "the first of each pair gives the link its data"))
    return kept


def _separate_link_names(network: Network) -> None:
    uses = Counter(name_key(link.name) for link in network.links if link.name)
    if len(uses) < uses.total() and "name" not in network.link_sheet.columns and all(map(str.isdigit, uses)):
        for link in network.links:  # such ids only number the links between two nodes
            link.name = None
        return
    seen: Counter[str] = Counter()
    for link in network.links:
        if link.name and uses[key := name_key(link.name)] > 1:
            seen[key] += 1
            link.name = f"{link.name}#{seen[key]}"
    if seen:
        message = f"several links share the name {listing(seen)}; they stay separate"
        network.warnings.append(FileFault(message, f'name them by number, such as `"{next(iter(seen))}#1"`'))
