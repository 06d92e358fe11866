"""Makes one link of a directed link and its reverse, since Garant's links work both ways."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable

from garant_compiler.importers.cells import Cell, read_cell
from garant_compiler.importers.records import Direction, FileFault, Network, RawLink, Typed, column_key
from garant_dsl.diagnostics import counted

# Columns that differ between a link and its reverse as a matter of course.
_IDENTIFYING = ("id", "name", "label", "key", "index")


def _cells(link: RawLink) -> dict[str, Cell]:
    """Gives a link's filled cells by column key."""
    cells = (
        (column_key(name), read_cell(value.value if isinstance(value, Typed) else value))
        for name, value in reversed(link.attributes)
    )
    return {key: cell for key, cell in cells if cell is not None}


def _find_reverses(links: list[RawLink]) -> dict[int, int]:
    """Pairs directed links with their reverses, and maps the index of each first link to that of the second.

    Among parallel links, those with equal data are paired first.
    """
    reverses: dict[int, int] = {}
    directed = [at for at, link in enumerate(links) if link.direction is not Direction.NONE]
    between = Counter(frozenset(links[at].ends) for at in directed)

    def pair_off(candidates: list[int], likeness: Callable[[RawLink], Hashable]) -> None:
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for at in candidates:
            (a, b), like = links[at].ends, likeness(links[at])
            if waiting[b, a, like]:
                reverses[waiting[b, a, like].popleft()] = at
            else:
                waiting[a, b, like].append(at)

    def figures(link: RawLink) -> Hashable:
        # The two ends stand among the data too, the other way round.
        data = _cells(link)
        return frozenset(Counter(cell for key, cell in data.items() if key not in _IDENTIFYING).items())

    pair_off([at for at in directed if between[frozenset(links[at].ends)] > 2], figures)
    paired = {*reverses, *reverses.values()}
    pair_off([at for at in directed if at not in paired], lambda _: None)
    return reverses


def _merged(link: RawLink, reverse: RawLink, network: Network) -> RawLink:
    """Gives the first link with its gaps filled from the reverse, and notes each column in which they differ."""
    own, other = _cells(link), _cells(reverse)
    for key in own.keys() & other.keys():
        if own[key] != other[key]:
            message = f"its `{key}` differs from that of its reverse at {reverse.where}, which is not used"
            hint = "one link has one value: give both directions the same"
            network.link_sheet.doubts.setdefault(key, FileFault(message, hint, link.where))
    gaps = other.keys() - own.keys()
    attributes = [each for each in link.attributes if column_key(each[0]) not in gaps]
    return link._replace(attributes=attributes + [each for each in reverse.attributes if column_key(each[0]) in gaps])


def merge_opposite_links(links: list[RawLink], network: Network) -> list[RawLink]:
    """Gives the links with each opposite pair as one, and refuses a one-way link that has no reverse.

    The links' ends must already be names, not ids.
    """
    reverses = _find_reverses(links)
    seconds = set(reverses.values())
    kept = []
    for at, link in enumerate(links):
        if at in reverses:
            kept.append(_merged(link, links[reverses[at]], network))
        elif at not in seconds:
            if link.direction is Direction.ONE_WAY:
                raise _no_reverse_fault(link, others_have=bool(reverses))
            kept.append(link)
    if reverses:
        pairs = counted(len(reverses), "pair")
        message = f"its links are directed; {pairs} of opposite links merged into one link each"
        network.warnings.append(FileFault(message, "the first of each pair gives the link its data"))
    _warn_of_mirroring([link for link in links if link.direction is Direction.NONE], network)
    return kept


def _no_reverse_fault(link: RawLink, others_have: bool) -> FileFault:
    message = f"the link from `{link.ends[0]}` to `{link.ends[1]}` is directed and has no reverse"
    # Marking the file as undirected would double each link that it lists both ways.
    remedy = "add its reverse" if others_have else "mark the file's links as undirected"
    return FileFault(message, f"Garant's links work in both directions: if this one does, {remedy}", link.where)


def _warn_of_mirroring(links: list[RawLink], network: Network) -> None:
    """Warns if every undirected link is listed both ways, as in an export of each node's neighbours."""
    uses = Counter(link.ends for link in links)
    if uses and all(uses[b, a] == count for (a, b), count in uses.items()):
        message = "every link is also listed the other way round, and the two are read as parallel links"
        hint = "if they are two directions of one link, keep one of each pair, or mark them as directed"
        network.warnings.append(FileFault(message, hint, links[0].where))
