"""The system: its topologies, structures and services."""

from collections import defaultdict
from collections.abc import Sequence

from garant.report.context import Context
from garant.report.document import BREAK, Block, Inline, Paragraph, Section, Span, Table, code
from garant_compiler import ir
from garant_compiler.ir.system import Element

_MOST_KINDS = 1500


def described(name: str, about: str) -> Inline:
    return [code(name), BREAK, Span("note", about)] if about else code(name)


def section(context: Context) -> Section:
    t = context.t
    blocks: list[Block] = []
    nouns = {"redundancy": t("structure"), "part": t("part"), "service": t("service")}
    rows = [
        [described(each.name, each.about), nouns[each.keyword], code(each.text)]
        for each in context.model.subjects
        if each.keyword in nouns and each.text
    ]
    if rows:
        blocks.append(Table([t("Name"), t("Type"), t("Definition")], rows[:_MOST_KINDS], "lll"))
    blocks += [_topology(context, number, each) for number, each in enumerate(context.model.topologies, 1)]
    return Section("system", t("The system"), blocks)


def _topology(context: Context, number: int, topology: ir.Topology) -> Section:
    t = context.t
    size = t("Nodes: {nodes}. Links: {links}.", nodes=len(topology.nodes), links=len(topology.links))
    blocks: list[Block] = [Paragraph(topology.about)] if topology.about else []
    parent = [" ", t.rich("It is a variant of `{parent}`.", parent=topology.parent)] if topology.parent else []
    blocks.append(Paragraph([size, parent]))
    if endpoints := [node.name for node in topology.nodes if not node.transit]:
        blocks.append(Paragraph(t.rich("Endpoints, which carry no transit: {names}.", names=context.names(endpoints))))
    blocks.append(_elements(context, t("Nodes"), topology.nodes))
    if topology.links:
        blocks.append(_elements(context, t("Links"), topology.links))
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


def _elements(context: Context, heading: str, elements: Sequence[Element]) -> Table:
    t = context.t
    by_kind: defaultdict[str, list[Element]] = defaultdict(list)
    for element in elements:
        by_kind[element.kind].append(element)
    rows: list[list[Inline]] = []
    for kind, alike in list(by_kind.items())[:_MOST_KINDS]:
        # A label that is cut short may stand for different structures.
        for group in [[each] for each in alike] if "…" in kind else [alike]:
            figures = [
                context.cell(context.measure(f"system.{name}", group[0].own)) for name in ("unavailability", "mtbf")
            ]
            rows.append(
                [context.names(each.name for each in group), code(kind) if kind else t("never fails"), *figures]
            )
    if len(by_kind) > _MOST_KINDS:
        rows.append([t("and {count} more", count=len(by_kind) - _MOST_KINDS), "", "", ""])
    return Table([heading, t("Kind"), t("Unavailability"), t("MTBF")], rows, "llrr")
