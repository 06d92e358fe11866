"""The assumptions that this spec relies on, and no others."""

from collections import defaultdict
from collections.abc import Iterator

from garant.report.context import Context
from garant.report.document import Block, Bullets, Inline, Section, Table, code
from garant_compiler import ir
from garant_compiler.ir import laws


def section(context: Context) -> Section:
    t = context.t
    entries = [*_model(context), *_never_failing(context)]
    blocks: list[Block] = [Bullets(entries)] if entries else []
    if shared := _shared_parts(context):
        blocks.append(Table([t("Part"), t("Shared by")], shared, "ll", t("Each part is one item, and counts once.")))
    return Section("assumptions", t("Assumptions"), blocks)


def _model(context: Context) -> Iterator[Inline]:
    t, gates = context.t, [context.model.gate(at) for at in context.gates]
    used = [item.kind.law for item in context.items if item.kind.law.can_fail]
    if used:
        yield t("Items fail and are repaired independently of each other, except as stated here.")
    if any(isinstance(law, laws.Repairable | laws.Unrepaired) for law in used):
        yield t("Failure and repair rates are constant. A year is 8760 hours.")
    if any(law.is_repaired for law in used):
        yield t(
            "Repair starts at once and leaves an item as good as new. Unless crews are limited, each item has its own."
        )
    if any(law.has_steady_state for law in used):
        yield t("Availability, downtime, MTBF and MTTR are long-run means. One particular year may be better or worse.")
    if any(isinstance(gate, ir.Threshold) and gate.need < len(gate.members) for gate in gates):
        yield t("In parallel and voting structures, all members run and a failure is covered at once.")
    if any(isinstance(law, laws.Weibull) for law in used):
        yield t("Items with a Weibull lifetime start new, age, and are not repaired.")
    if any(isinstance(gate, ir.Standby) for gate in gates):
        yield t(
            "Spares are taken in order and at once. After a failed switchover, the group is down until a "
            "repair ends. Battery hold-up time and periodic inspection are not modelled."
        )
    if any(isinstance(gate, ir.Crews) for gate in gates):
        yield t("Where crews are limited, items are repaired in the order in which they failed.")
    if any(item.kind.share_of for item in context.items):
        yield t("A common cause takes its share of each member's failure rate, and brings all members down together.")
    if any(isinstance(gate, ir.Carried) for gate in gates) or context.asked_of("traffic"):
        yield t("Traffic is steady. Where delay is computed, each direction of a link is an M/M/1 queue.")
    if any(isinstance(gate, ir.Overhead) for gate in gates):
        yield t("In a ZG(n, m) group, a channel fails (n + m)/n times as often, and its repair is that much slower.")
    if any(isinstance(gate, ir.Connectivity) for gate in gates):
        yield t("Rerouting is instant: a connection is up while any path exists, whatever its capacity and delay.")
    if any(isinstance(gate, ir.Threshold) and gate.form == "path" for gate in gates):
        yield t("A fixed path is never rerouted.")
    if any(topology.risks for topology in context.model.topologies):
        yield t("A shared risk takes down all that it covers, until it is repaired.")


def _never_failing(context: Context) -> Iterator[Inline]:
    t, model = context.t, context.model
    sure = {kind.label: None for kind in context.kinds if not kind.law.can_fail and kind.name != "perfect"}
    if sure:
        yield t.rich("These kinds never fail: {names}.", names=context.names(sure))
    failing: set[int] = set()
    for at in context.gates:
        gate = model.gate(at)
        if (
            gate.kind.law.can_fail
            if isinstance(gate, ir.Item)
            else isinstance(gate, ir.Connectivity) or not failing.isdisjoint(model.inputs(at))
        ):
            failing.add(at)
    for topology in model.topologies:
        name = topology.name
        if nodes := [node.name for node in topology.nodes if node.own not in failing]:
            if len(nodes) == len(topology.nodes):
                yield t.rich("No node of `{name}` fails by itself.", name=name)
            else:
                yield t.rich(
                    "These nodes of `{name}` never fail by themselves: {names}.",
                    name=name,
                    names=context.names(nodes, 1000),
                )
        if links := [link.name for link in topology.links if link.own not in failing]:
            if len(links) == len(topology.links):
                yield t.rich("No link of `{name}` fails by itself.", name=name)
            else:
                yield t.rich(
                    "These links of `{name}` never fail by themselves: {names}.",
                    name=name,
                    names=context.names(links, 1000),
                )


def _shared_parts(context: Context) -> list[list[Inline]]:
    model = context.model
    parts = {each.gate: each.name for each in reversed(model.subjects) if each.keyword == "part"}
    places = [(each.name, each.gate) for each in model.subjects if each.keyword in ("part", "service", "redundancy")]
    for topology in model.topologies:
        places += [(f"{topology.name}/{each.name}", each.own) for each in (*topology.nodes, *topology.links)]
        places += [(f"{topology.name}/{risk.name}", risk.gate) for risk in topology.risks]
    elements = {element.gate for each in model.topologies for element in (*each.nodes, *each.links)} - parts.keys()
    users: defaultdict[str, dict[str, None]] = defaultdict(dict, {name: {} for name in reversed(parts.values())})
    for name, root in places if parts else ():
        stack, seen = [root], {root}
        while stack:
            at = stack.pop()
            if at in parts and parts[at] != name:
                users[parts[at]][name] = None
            elif (
                at is not None
                and not isinstance(model.gate(at), ir.Connectivity)
                and (at == root or at not in elements)
            ):
                stack += [each for each in model.inputs(at) if each not in seen]
                seen.update(stack)
    return [[code(part), context.names(names) or "—"] for part, names in users.items()]
