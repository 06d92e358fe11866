"""The system: its topologies, structures and services."""

from collections import defaultdict
from collections.abc import Sequence

from garant.figures.block_diagram import block_diagram, block_of
from garant.figures.network_map import MOST_NODES, network_map
from garant.report.context import Context
from garant.report.document import BREAK, Block, Inline, Paragraph, Picture, Section, Span, Table, code, joined
from garant_compiler import ir
from garant_compiler.ir.system import Element

_MOST_KINDS, _MOST_DIAGRAMS = 1500, 16


def described(name: str, about: str) -> Inline:
    return [code(name), BREAK, Span("note", about)] if about else code(name)


def section(context: Context) -> Section:
    t = context.t
    blocks: list[Block] = []
    nouns = {"redundancy": t("structure"), "part": t("part"), "service": t("service")}
    alike: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    for each in context.model.subjects:
        if each.keyword in nouns and each.text:
            alike[each.name.partition("(")[0], each.keyword, each.about, each.text].append(each.name)
    rows: list[list[Inline]] = [
        [[context.names(names), *([BREAK, Span("note", about)] if about else [])], nouns[keyword], code(text)]
        for (_, keyword, about, text), names in alike.items()
    ]
    if rows:
        blocks.append(Table([t("Name"), t("Type"), t("Definition")], rows[:_MOST_KINDS], "lll"))
    names = {
        at: name
        for at, name in context.model.labels.items()
        if isinstance(context.model.gate(at), ir.Connectivity | ir.Carried | ir.Given)
    }
    names |= {
        each.gate: each.name
        for each in context.model.subjects
        if each.gate is not None and each.keyword in ("part", "service")
    }
    names |= {element.gate: element.name for each in context.model.topologies for element in (*each.nodes, *each.links)}
    drawn = [each for each in context.model.subjects if each.gate is not None and each.keyword in nouns][
        :_MOST_DIAGRAMS
    ]
    for subject in {each.name.partition("(")[0]: each for each in drawn}.values():
        if subject.gate is not None and (
            svg := block_diagram(block_of(context.model, subject.gate, names, t), subject.name)
        ):
            blocks.append(Picture(svg, code(subject.name)))
    blocks += [_topology(context, number, each) for number, each in enumerate(context.model.topologies, 1)]
    return Section("system", t("The system"), blocks)


def _topology(context: Context, number: int, topology: ir.Topology) -> Section:
    t = context.t
    size = t("Nodes: {nodes}. Links: {links}.", nodes=len(topology.nodes), links=len(topology.links))
    blocks: list[Block] = [Paragraph(topology.about)] if topology.about else []
    parent = [" ", t.rich("It is a variant of `{parent}`.", parent=topology.parent)] if topology.parent else []
    blocks.append(Paragraph([size, parent]))
    blocks.append(_map(context, topology))
    if endpoints := [node.name for node in topology.nodes if not node.transit]:
        blocks.append(Paragraph(t.rich("Endpoints, which carry no transit: {names}.", names=context.names(endpoints))))
    # What a variant inherits is listed under its parent.
    inherited = {
        element.own
        for each in context.model.topologies
        if each.name == topology.parent
        for element in (*each.nodes, *each.links)
    }
    for heading, elements in (
        (t("Nodes"), topology.nodes),
        (t("Links added or changed") if inherited else t("Links"), topology.links),
    ):
        if own := [element for element in elements if element.own not in inherited]:
            blocks.append(_elements(context, heading, own))
    if topology.risks:
        rows = [
            [
                code(risk.name),
                code(risk.kind),
                context.names(
                    [*(topology.links[at].name for at in risk.links), *(topology.nodes[at].name for at in risk.nodes)]
                ),
                context.cell(context.measure("system.unavailability", risk.gate)),
            ]
            for risk in topology.risks
        ]
        blocks.append(Table([t("Shared risk"), t("Kind"), t("Takes down"), t("Unavailability")], rows, "lllr"))
    return Section(f"topology-{number}", t.rich("Topology `{name}`", name=topology.name), blocks)


def _risk_groups(context: Context, topology: ir.Topology) -> dict[str, list[int]]:
    """The declared risks, and the parts that several links share. By name, with their elements."""
    model, count = context.model, len(topology.nodes)
    groups = {risk.name: [*risk.nodes, *(count + at for at in risk.links)] for risk in topology.risks}
    parts = {each.gate: each.name for each in model.subjects if each.keyword == "part"}
    shared: defaultdict[str, list[int]] = defaultdict(list)
    for at, link in enumerate(topology.links if parts else (), count):
        for gate in parts.keys() & set(model.below(link.own)):
            shared[parts[gate]].append(at)
    return groups | {name: links for name, links in sorted(shared.items()) if len(links) > 1}


def _map(context: Context, topology: ir.Topology) -> Block:
    t = context.t
    if len(topology.nodes) > MOST_NODES or len(topology.links) > 6 * MOST_NODES:
        return Paragraph(t("The network is too large to draw."))
    shares = dict(context.critical)
    for cause in (each for causes in context.causes.values() for each in causes):
        shares |= {name: max(cause.share, shares.get(name, 0)) for name in cause.items}
    worst = [
        name
        for name in sorted(shares, key=lambda each: -shares[each])
        if shares[name] >= 0.15 * max(shares.values()) > 0
    ]
    elements = list(enumerate((*topology.nodes, *topology.links)))
    weak = [at for name in worst for at, element in elements if name.startswith(f"{topology.name}/{element.name}/")]
    groups = list(_risk_groups(context, topology).items())
    weak[:0] = [
        at
        for name in worst
        for group, covered in groups
        if name.startswith((f"{topology.name}/{group}/", f"{group}/"))
        for at in covered
    ]
    tags: defaultdict[int, list[str]] = defaultdict(list)
    for number, (_, covered) in enumerate(groups, 1):
        for at in covered:
            tags[at].append(f"R{number}")
    legend = t("weak point"), t("shared risk"), t("endpoint")
    svg = network_map(
        topology,
        set(list(dict.fromkeys(weak))[:6]),
        {at: ", ".join(each[:3]) for at, each in tags.items()},
        legend,
        topology.name,
    )
    keys: list[Inline] = [[f"R{number}: ", code(name)] for number, (name, _) in enumerate(groups[:60], 1)]
    return Picture(svg, joined([code(topology.name), *keys], "; "))


def _elements(context: Context, heading: str, elements: Sequence[Element]) -> Table:
    t = context.t
    # One label may stand for different structures, as when it is cut short.
    by_kind: defaultdict[tuple[str, bytes], list[Element]] = defaultdict(list)
    for element in elements:
        by_kind[element.kind, context.terms.inside(element.own).key].append(element)
    rows: list[list[Inline]] = []
    for (kind, _), alike in list(by_kind.items())[:_MOST_KINDS]:
        figures = [context.cell(context.measure(f"system.{name}", alike[0].own)) for name in ("unavailability", "mtbf")]
        rows.append([context.names(each.name for each in alike), code(kind) if kind else t("never fails"), *figures])
    if len(by_kind) > _MOST_KINDS:
        rows.append([t("and {count} more", count=len(by_kind) - _MOST_KINDS), "", "", ""])
    return Table([heading, t("Kind"), t("Unavailability"), t("MTBF")], rows, "llrr")
