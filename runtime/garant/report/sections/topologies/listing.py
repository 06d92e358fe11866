"""One topology's section, from which a reader can rebuild it."""

from collections.abc import Iterator

from garant.report.data.general import TopologyFigures
from garant.report.data.report import ReportData
from garant.report.document import Block, Definitions, Inline, Paragraph, Section, joined
from garant.report.sections.maps import anchor_of
from garant.report.sections.topologies.elements import element_blocks, removed_blocks
from garant.report.sections.topologies.overview import overview
from garant.report.sections.topologies.risks import risk_blocks
from garant.report.sections.topologies.weak_marks import WeakMarks, weak_marks
from garant.report.sections.wording import Wording


def sections(data: ReportData, words: Wording) -> Iterator[Section]:
    for at, weak in weak_marks(data).items():
        figures = data.topologies[at]
        title = words.t.rich("Topology `{name}`", name=figures.topology.name)
        yield Section(anchor_of(figures), title, list(_blocks(words, figures, weak)))


def _blocks(words: Wording, figures: TopologyFigures, weak: WeakMarks) -> Iterator[Block]:
    t, topology = words.t, figures.topology
    if topology.about:
        yield Paragraph(topology.about)
    size: list[Inline] = [t("Nodes: {nodes}. Links: {links}.", nodes=len(topology.nodes), links=len(topology.links))]
    if figures.is_excerpt:
        size.append(t("These are only the part of the network that the clauses of this report rest on."))
    if topology.parent:
        size.append(t.rich("It is a variant of `{parent}`.", parent=topology.parent))
    if figures.parent:
        size.append(t("What is not listed here is the same as there."))
    yield Paragraph(joined(size, " "))
    yield from overview(words, figures, weak)
    if figures.points is not None and (weak.unmet.subjects or weak.others.subjects):
        meaning = t(
            "A node or link that has a part in one of the heaviest causes, or is loaded above a clause's limit."
        )
        yield Definitions([(t("Weak point"), meaning)])
    yield from removed_blocks(words, figures)
    yield from element_blocks(words, figures)
    yield from risk_blocks(words, figures)
