"""The demands of a traffic: a matrix for a small network, and otherwise a list by source."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from garant.report.document import Block, Inline, Paragraph, Table, code, joined
from garant.report.sections.inputs import given
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_dsl.units import Unit

Pair = tuple[int, int]

_LARGEST_MATRIX, _MOST_DEMANDS = 6, 5000


def _pair_count(topology: ir.Topology) -> int:
    return len(topology.nodes) * (len(topology.nodes) - 1)


def total_demand(traffic: ir.Traffic, topology: ir.Topology) -> float:
    unlisted = _pair_count(topology) - len(traffic.demands)
    return math.fsum([*(amount for _, _, amount in traffic.demands), traffic.others * unlisted])


def demand_blocks(words: Wording, traffic: ir.Traffic, topology: ir.Topology, unit: Unit) -> Iterator[Block]:
    """The amount that most pairs share is said once."""
    t, pairs, usual = words.t, _pair_count(topology), traffic.others
    if len(traffic.demands) == pairs:
        commonest, count = Counter(amount for _, _, amount in traffic.demands).most_common(1)[0]
        usual = commonest if 2 * count > pairs else 0
    listed = {(a, b): amount for a, b, amount in traffic.demands if amount != usual}
    amount = given.column(words, [usual], unit=unit)[0]
    if not listed:
        yield Paragraph(
            t("Each node sends {amount} to each other node. Ordered pairs: {count}.", amount=amount, count=pairs)
        )
    elif len(topology.nodes) <= _LARGEST_MATRIX:
        yield _matrix(words, topology, listed, usual, unit)
    else:
        yield _by_source(words, topology, listed, unit)
        if (rest := pairs - len(listed)) and usual:
            yield Paragraph(
                t("Each other ordered pair of nodes has {amount}. Such pairs: {count}.", amount=amount, count=rest)
            )
        elif rest:
            yield Paragraph(t("The other pairs of nodes have no demand."))


def _matrix(words: Wording, topology: ir.Topology, listed: Mapping[Pair, float], usual: float, unit: Unit) -> Table:
    t, names = words.t, [code(node.name) for node in topology.nodes]
    count = len(names)
    cells = given.bare(
        words, [None if a == b else listed.get((a, b), usual) for a in range(count) for b in range(count)], unit
    )
    rows: list[list[Inline]] = [[name, *cells[at * count : (at + 1) * count]] for at, name in enumerate(names)]
    caption = t("The demands, in {unit}, from the node of a row to that of a column.", unit=given.name_of(words, unit))
    return Table([t("From"), *names], rows, "l" + "r" * count, caption)


def _by_source(words: Wording, topology: ir.Topology, listed: Mapping[Pair, float], unit: Unit) -> Table:
    """Where each demand equals that of the way back, a pair is listed once."""
    t, nodes, name = words.t, topology.nodes, given.name_of(words, unit)
    is_symmetric = all(listed.get((b, a)) == amount for (a, b), amount in listed.items())
    entries = sorted(pair for pair in listed if not is_symmetric or pair[0] < pair[1])
    kept, note = sorted(heapq.nlargest(_MOST_DEMANDS, entries, key=listed.__getitem__)), ""
    if len(kept) < len(entries):
        rest = math.fsum(listed[pair] for pair in set(entries).difference(kept)) * (2 if is_symmetric else 1)
        note = t(
            "The table is cut: it shows the largest {shown} of {total} entries. The others sum to {rest}, over both "
            "directions.",
            shown=len(kept),
            total=len(entries),
            rest=given.column(words, [rest], unit=unit)[0],
        )
    targets: defaultdict[int, list[Inline]] = defaultdict(list)
    for (a, b), text in zip(kept, given.bare(words, [listed[pair] for pair in kept], unit), strict=True):
        targets[a].append([code(nodes[b].name), "\u00a0", text])
    rows: list[list[Inline]] = [[code(nodes[a].name), joined(each, "; ")] for a, each in targets.items()]
    if is_symmetric:
        caption = t("The demands, in {unit}. A pair is listed once, and has that demand in each direction.", unit=name)
        return Table([t("Between"), t("And these nodes, each with the demand")], rows, "ll", caption, note)
    caption = t("The demands, in {unit}.", unit=name)
    return Table([t("From"), t("To these nodes, each with the demand")], rows, "ll", caption, note)
