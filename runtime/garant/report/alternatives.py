"""A topology and the variants that extend it, side by side."""

from contextlib import suppress

from garant.report.context import Context
from garant.report.document import Block, Inline, Section, Table, code
from garant_compiler import ir
from garant_dsl.diagnostics import SpecError
from garant_dsl.source import quoted

_MOST_COLUMNS = 4


def section(context: Context) -> Section:
    families: dict[str, list[ir.Topology]] = {}
    root_of: dict[str, str] = {}
    for topology in context.model.topologies:
        root_of[topology.name] = root_of[topology.parent] if topology.parent else topology.name
        families.setdefault(root_of[topology.name], []).append(topology)
    blocks: list[Block] = []
    with context.run.budget.share(0.3):
        for base, *variants in families.values():
            for first in range(0, min(len(variants), 12), _MOST_COLUMNS - 1):
                blocks.append(_table(context, [base, *variants[first : first + _MOST_COLUMNS - 1]]))
    return Section("alternatives", context.t("Alternative designs"), blocks)


def _services(context: Context, family: list[ir.Topology]) -> list[str]:
    """The questions that the spec asks of any of them, as text after the topology's name."""
    asked = {"connected": None}
    for gate in map(context.model.gate, context.gates):
        if isinstance(gate, ir.Connectivity) and gate.test == "among" and 1 < len(gate.terminals) <= 4:
            topology = context.model.topologies[gate.topology]
            if any(topology is each for each in family) and len(gate.terminals) < len(topology.nodes):
                names = ", ".join(quoted(topology.nodes[at].name) for at in gate.terminals)
                asked[f"{'between' if len(gate.terminals) == 2 else 'among'}({names})"] = None
    return list(asked)[:4]


def _cell(context: Context, expression: str) -> str:
    with suppress(SpecError):  # a variant may lack a node
        return context.cell(context.compute(context.run.compile([expression])[0]))
    return "—"


def _table(context: Context, family: list[ir.Topology]) -> Table:
    t, base = context.t, {link.own: link.name for link in family[0].links}
    own = [{link.own: link.name for link in each.links} for each in family]

    def changed(these: dict[int, str], those: dict[int, str]) -> Inline:
        return context.names([name for gate, name in these.items() if gate not in those], 6) or "—"

    rows: list[list[Inline]] = [
        [t("Nodes"), *(str(len(each.nodes)) for each in family)],
        [t("Links"), *(str(len(each.links)) for each in family)],
        [t("Links added or changed"), *(changed(each, base) for each in own)],
        [t("Links removed or changed"), *(changed(base, each) for each in own)],
    ]
    if any(item.kind.cost for item in context.items):
        rows.append([t("Cost"), *(_cell(context, f"{each.name}.cost") for each in family)])
    for service in _services(context, family):
        for label, name in ((t("Downtime"), "downtime"), (t("MTBF"), "mtbf")):
            cells = [_cell(context, f"{each.name}.{service}.{name}") for each in family]
            rows += [[[label, ": ", code(service)], *cells]] if set(cells) != {"—"} else []
    return Table([t("Indicator"), *(code(each.name) for each in family)], rows, "l" + "r" * len(family))
