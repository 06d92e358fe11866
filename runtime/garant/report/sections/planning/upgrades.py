"""What to build, so that every link stays within a limit under the failures of a sweep."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from garant.report.data.sweeps import Upgrades
from garant.report.document import Block, Inline, Paragraph, Span, Table, joined
from garant.report.sections.links import link_in_cell
from garant.report.sections.planning.utilisations import Amounts, as_stated
from garant.report.sections.wording import Wording
from garant_compiler import ir

_MOST_ROWS = 500

_Additions = Sequence[tuple[int, float]]


def upgrade_blocks(
    words: Wording, traffic: ir.Traffic, topology: ir.Topology, amounts: Amounts, upgrades: Upgrades
) -> list[Block]:
    return words.as_far_as_found(upgrades.additions, partial(_blocks, words, traffic, topology, amounts, upgrades))


def _as_shown(amounts: Amounts, upgrades: Upgrades, additions: _Additions) -> _Additions:
    """A multiple of a step keeps its digits. Sums are taken of these, so that a reader can check them."""
    return [(link, amounts.rounded_up(add, 8 if upgrades.step else 4)) for link, add in additions]


def in_all(words: Wording, amounts: Amounts, upgrades: Upgrades, additions: _Additions) -> str:
    """The sum of what to build, as a sentence."""
    return words.t(
        "To keep every link within {limit}, add {amount} in all. Links to upgrade: {count}.",
        limit=as_stated(words, upgrades.limit.share),
        amount=amounts.with_unit(amounts.number(math.fsum(add for _, add in _as_shown(amounts, upgrades, additions)))),
        count=len(additions),
    )


def _blocks(
    words: Wording,
    traffic: ir.Traffic,
    topology: ir.Topology,
    amounts: Amounts,
    upgrades: Upgrades,
    additions: _Additions,
) -> Iterator[Block]:
    t, step = words.t, upgrades.step
    if not additions:
        yield Paragraph(
            t("Nothing is needed to keep every link within {limit}.", limit=as_stated(words, upgrades.limit.share))
        )
        return
    if step:
        how = t("Capacity is added in steps of {step}.", step=amounts.with_unit(amounts.number(step)))
    else:
        how = t("The spec states no step for this limit, so each amount is the bare shortfall.")
    assumed = t("The routes must stay as they are, and the added capacity must be up whenever its link is.")
    yield Paragraph(joined([Span("strong", in_all(words, amounts, upgrades, additions)), how, assumed], " "))
    rows: list[list[Inline]] = []
    listed = additions if len(additions) <= _MOST_ROWS else sorted(additions, key=lambda each: -each[1])[:_MOST_ROWS]
    for link, add in _as_shown(amounts, upgrades, listed):
        now = traffic.capacities[link]
        assert not isinstance(now, str)
        added = Span("strong", "+" + amounts.number(add))
        rows.append([link_in_cell(topology, link), amounts.number(now), added, amounts.number(now + add)])
    header = [t("Link"), *map(amounts.heading, (t("Capacity now"), t("Add"), t("Capacity after")))]
    yield Table(header, rows, "lrrr", note=words.left_out(len(rows), len(additions)))
