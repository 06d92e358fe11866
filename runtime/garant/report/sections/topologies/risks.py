"""The table of a topology's shared risks, each with its tag on the map and all that it covers."""

from collections.abc import Iterator

from garant.report.data.general import TopologyFigures
from garant.report.document import Block, Definitions, Inline, Span, Table, code
from garant.report.sections.topologies.elements import names_in_full
from garant.report.sections.wording import Wording


def risk_tag(position: int) -> str:
    return f"R{position + 1}"


def risk_blocks(words: Wording, figures: TopologyFigures) -> Iterator[Block]:
    t, risks = words.t, figures.risks
    if not risks:
        return
    unavailabilities = words.column([each.unavailability for each in risks])
    rows: list[list[Inline]] = [
        [
            [Span("strong", risk_tag(at)), "\u00a0", code(risk.name)],
            t("a part that these links share") if risk.is_part else code(risk.kind) if risk.kind else t("never fails"),
            names_in_full(figures.topology, risk.nodes, risk.links),
            unavailabilities[at],
        ]
        for at, risk in enumerate(risks)
    ]
    yield Table(
        [t("Shared risk"), t("Kind"), t("Covers"), t("Unavailability")],
        rows,
        "lllr",
        t("Shared risks, by their tags on the map.") if figures.points is not None else "",
    )
    meaning = t("One thing, such as a duct or a site, whose failure strikes all the nodes and links that it covers.")
    yield Definitions([(t("Shared risk"), meaning)])
