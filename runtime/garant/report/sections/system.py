"""The system: its structures and services with their block diagrams, and its topologies with their maps."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from garant.core.naming import tree_names
from garant.figures.block_diagram import block_diagram, block_of
from garant.report.data.general import ElementGroups, TopologyFigures
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Block, Inline, Paragraph, Picture, Section, Span, Table, code
from garant.report.sections.maps import map_block
from garant.report.sections.wording import Wording
from garant_compiler import ir

_MOST_DEFINITIONS, _MOST_DIAGRAMS = 1500, 16


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    nouns = {"redundancy": t("structure"), "part": t("part"), "service": t("service")}
    subjects = [each for each in data.model.subjects if each.keyword in nouns]
    blocks: list[Block] = [
        *_definitions(words, subjects, nouns),
        *_diagrams(data, words, subjects),
        *(_topology(data, words, number, data.topologies[at]) for number, at in enumerate(data.scope.topologies, 1)),
    ]
    return Section("system", t("The system"), blocks)


def _definitions(words: Wording, subjects: list[ir.Subject], nouns: Mapping[str, str]) -> Iterator[Table]:
    """The calls of one declaration, such as `duct(1)` and `duct(2)`, share a row."""
    t = words.t
    alike: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    for each in subjects:
        if each.text:
            alike[each.declared, each.keyword, each.about, each.text].append(each.name)
    rows: list[list[Inline]] = [
        [[words.names(names), *([BREAK, Span("note", about)] if about else [])], nouns[keyword], code(text)]
        for (_, keyword, about, text), names in alike.items()
    ]
    if rows:
        yield Table([t("Name"), t("Type"), t("Definition")], rows[:_MOST_DEFINITIONS], "lll")


def _diagrams(data: ReportData, words: Wording, subjects: list[ir.Subject]) -> Iterator[Picture]:
    """One block diagram for each declaration. What has a name of its own is drawn as one box in the others."""
    model = data.model
    names = {
        at: name
        for at, name in model.labels.items()
        if isinstance(model.gate(at), ir.Connectivity | ir.Carried | ir.Given)
    }
    trees = {tree.gate: name for tree, name in tree_names(model)}  # which have diagrams of their own
    names |= trees
    names |= {each.gate: each.name for each in subjects if each.gate is not None and each.keyword != "redundancy"}
    names |= {element.gate: element.name for each in model.topologies for element in (*each.nodes, *each.links)}
    drawn = [(each.declared, each.name, each.gate) for each in subjects if each.gate is not None][:_MOST_DIAGRAMS]
    for name, gate in {declared: (name, gate) for declared, name, gate in drawn}.values():
        if gate in trees:
            continue
        if svg := block_diagram(block_of(model, gate, names, data.parts_lists.boxes, words.t, words.amount), name):
            yield Picture(svg, code(name))


def _topology(data: ReportData, words: Wording, number: int, figures: TopologyFigures) -> Section:
    t, topology = words.t, figures.topology
    blocks: list[Block] = [Paragraph(topology.about)] if topology.about else []
    size = t("Nodes: {nodes}. Links: {links}.", nodes=len(topology.nodes), links=len(topology.links))
    parent = [" ", t.rich("It is a variant of `{parent}`.", parent=topology.parent)] if topology.parent else []
    blocks.append(Paragraph([size, parent]))
    if topology.nodes:
        blocks.append(map_block(data, words, figures))
    if endpoints := [node.name for node in topology.nodes if not node.transit]:
        blocks.append(Paragraph(t.rich("Endpoints, which carry no transit: {names}.", names=words.names(endpoints))))
    if figures.nodes.listed:
        blocks.append(_elements(words, t("Nodes"), figures.nodes))
    if figures.links.listed:
        blocks.append(_elements(words, t("Links added or changed") if figures.inherits else t("Links"), figures.links))
    if topology.risks:
        blocks.append(_risks(words, figures))
    return Section(f"topology-{number}", t.rich("Topology `{name}`", name=topology.name), blocks)


def _elements(words: Wording, heading: str, groups: ElementGroups) -> Table:
    t, has_metrics = words.t, any(each.metric != 1 for each in groups.listed)
    rows: list[list[Inline]] = [
        [
            words.names(each.names),
            code(each.kind) if each.kind else t("never fails"),
            *[words.precise.number(each.metric)] * has_metrics,
            words.cell(each.unavailability),
            words.cell(each.mtbf),
        ]
        for each in groups.listed
    ]
    if groups.left_out:
        rows.append([t("and {count} more", count=groups.left_out), *[""] * (3 + has_metrics)])
    header = [heading, t("Kind"), *[t("Metric")] * has_metrics, t("Unavailability"), t("MTBF")]
    return Table(header, rows, "ll".ljust(len(header), "r"))


def _risks(words: Wording, figures: TopologyFigures) -> Table:
    t, topology = words.t, figures.topology
    rows: list[list[Inline]] = []
    for risk, unavailability in zip(topology.risks, figures.risk_unavailabilities, strict=True):
        covered = [*(topology.links[at].name for at in risk.links), *(topology.nodes[at].name for at in risk.nodes)]
        rows.append([code(risk.name), code(risk.kind), words.names(covered), words.cell(unavailability)])
    return Table([t("Shared risk"), t("Kind"), t("Takes down"), t("Unavailability")], rows, "lllr")
