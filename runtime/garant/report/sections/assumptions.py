"""The assumptions that this spec relies on, and no others."""

from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, auto
from typing import assert_never

from garant.report.data.report import ReportData
from garant.report.document import Block, Bullets, Inline, Section, Table, code
from garant.report.languages.language import Language
from garant.report.sections.uncertainty import unknowns
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import laws

_MOST_NAMES = 1000


class _Assumption(Enum):
    """They are listed in this order."""

    INDEPENDENCE = auto()
    CONSTANT_RATES = auto()
    PERFECT_REPAIR = auto()
    LONG_RUN_MEANS = auto()
    HOT_REDUNDANCY = auto()
    LAG_MEMBERS = auto()
    WEIBULL_AGEING = auto()
    SPARES = auto()
    REPAIR_QUEUE = auto()
    COMMON_CAUSE = auto()
    STEADY_TRAFFIC = auto()
    IGP_ROUTING = auto()
    ECMP_ROUTING = auto()
    LAG_CAPACITY = auto()
    UTILISATION_LIMIT = auto()
    SURVIVORS = auto()
    FAILURE_SWEEP = auto()
    UPGRADES = auto()
    ZG_OVERHEAD = auto()
    INSTANT_REROUTING = auto()
    LATENCY_LIMIT = auto()
    FIXED_PATHS = auto()
    SHARED_RISKS = auto()


def section(data: ReportData, words: Wording) -> Section:
    t, made = words.t, set(_assumptions(data))
    entries = [
        *(_text(t, each) for each in _Assumption if each in made),
        *unknowns.assumptions(data, words),
        *_never_failing(data, words),
    ]
    blocks: list[Block] = [Bullets(entries)] if entries else []
    if users := _users_of_parts(data.model):
        rows: list[list[Inline]] = [[code(part), words.names(names) or "—"] for part, names in users.items()]
        blocks.append(Table([t("Part"), t("Shared by")], rows, "ll", t("Each part is one item, and counts once.")))
    return Section("assumptions", t("Assumptions"), blocks)


def _assumptions(data: ReportData) -> Iterator[_Assumption]:
    for gate in data.scope.gates:
        yield from _of_gate(data.model.gate(gate))
    for traffic in data.model.traffics:  # the report studies even one that nothing asks about
        yield from _of_traffic(traffic)
    sweeps = data.sweeps.listed  # the report adds some that the spec does not ask for
    if sweeps:
        yield _Assumption.FAILURE_SWEEP
    if any(each.upgrades for each in sweeps) or any(each.indicator == "traffic.upgrades" for each in data.scope.asked):
        yield _Assumption.UPGRADES
    if any(topology.risks for topology in data.model.topologies):
        yield _Assumption.SHARED_RISKS


def _of_gate(gate: ir.Gate) -> Iterator[_Assumption]:
    match gate:
        case ir.Item(kind=kind):
            assert isinstance(kind.law, laws.Law)
            if kind.law.can_fail:
                yield _Assumption.INDEPENDENCE
                yield from _of_law(kind.law)
            if kind.share_of:
                yield _Assumption.COMMON_CAUSE
        case ir.Threshold():
            if gate.form == "lag":
                yield _Assumption.LAG_MEMBERS
            elif gate.need < len(gate.members):
                yield _Assumption.HOT_REDUNDANCY
            if gate.form == "path":
                yield _Assumption.FIXED_PATHS
        case ir.Standby():
            yield _Assumption.SPARES
        case ir.Pool():
            yield _Assumption.HOT_REDUNDANCY if gate.dormancy is None else _Assumption.SPARES
        case ir.Coverage() | ir.Spares() | ir.Holdup():
            pass
        case ir.Crews():
            yield _Assumption.REPAIR_QUEUE
        case ir.Carried():
            if gate.limit is not None:
                yield _Assumption.UTILISATION_LIMIT
            if gate.survivors:
                yield _Assumption.SURVIVORS
        case ir.Overhead():
            yield _Assumption.ZG_OVERHEAD
        case ir.Connectivity():
            yield _Assumption.INSTANT_REROUTING if gate.max_latency is None else _Assumption.LATENCY_LIMIT
        case ir.Given():
            pass  # its condition is written in the question
        case _:
            assert_never(gate)


def _of_traffic(traffic: ir.Traffic) -> Iterator[_Assumption]:
    yield _Assumption.STEADY_TRAFFIC
    if traffic.routing != "optimal":
        yield _Assumption.IGP_ROUTING if traffic.routing == "igp" else _Assumption.ECMP_ROUTING
    if traffic.bundles:
        yield _Assumption.LAG_CAPACITY


def _of_law(law: laws.Law) -> tuple[_Assumption, ...]:
    match law:
        case laws.FixedProbability():
            return (_Assumption.LONG_RUN_MEANS,)
        case laws.Repairable():
            return _Assumption.CONSTANT_RATES, _Assumption.PERFECT_REPAIR, _Assumption.LONG_RUN_MEANS
        case laws.Unrepaired():
            return (_Assumption.CONSTANT_RATES,)
        case laws.Weibull():
            return (_Assumption.WEIBULL_AGEING,)
        case laws.Renewal() | laws.ProofTested():
            return (_Assumption.LONG_RUN_MEANS,) * law.is_repaired
        case laws.NeverFails() | laws.Planned():
            return ()
        case _:
            assert_never(law)


def _text(t: Language, assumption: _Assumption) -> str:
    match assumption:
        case _Assumption.INDEPENDENCE:
            return t("Items fail and are repaired independently of each other, except as stated here.")
        case _Assumption.CONSTANT_RATES:
            return t("Failure and repair rates are constant. A year is 8760 hours.")
        case _Assumption.PERFECT_REPAIR:
            return t(
                "Repair starts at once and leaves an item as good as new. Unless crews are limited, each item has its "
                "own."
            )
        case _Assumption.LONG_RUN_MEANS:
            return t(
                "Availability, downtime, MTBF and MTTR are long-run means. One particular year may be better or worse."
            )
        case _Assumption.HOT_REDUNDANCY:
            return t("In parallel and voting structures, all members run and a failure is covered at once.")
        case _Assumption.LAG_MEMBERS:
            return t("In a bundle, all members run, and it is up while at least its minimum number of them are.")
        case _Assumption.WEIBULL_AGEING:
            return t("Items with a Weibull lifetime start new, age, and are not repaired.")
        case _Assumption.SPARES:
            return t(
                "Spares are taken in order and at once. After a failed switchover, the group is down until a "
                "repair ends. Battery hold-up time and periodic inspection are not modelled."
            )
        case _Assumption.REPAIR_QUEUE:
            return t("Where crews are limited, items are repaired in the order in which they failed.")
        case _Assumption.COMMON_CAUSE:
            return t(
                "A common cause takes its share of each member's failure rate, and brings all members down together."
            )
        case _Assumption.STEADY_TRAFFIC:
            return t("Traffic is steady. Where delay is computed, each direction of a link is an M/M/1 queue.")
        case _Assumption.IGP_ROUTING:
            return t(
                "Under IGP routing, traffic takes the routes of least total metric, whatever their load, and each node "
                "splits it exactly evenly. New routes apply at once: the time to converge is not counted."
            )
        case _Assumption.ECMP_ROUTING:
            return t(
                "Under ECMP routing, traffic takes the fewest hops, whatever their load and metrics, and each node "
                "splits it exactly evenly. New routes apply at once: the time to converge is not counted."
            )
        case _Assumption.LAG_CAPACITY:
            return t(
                "A bundle that stands on a link alone or in series has the capacity of its members that are up, unless "
                "the spec fixes it. The load is spread over them perfectly, and a failed member changes no metric."
            )
        case _Assumption.UTILISATION_LIMIT:
            return t(
                "Under a limit on utilisation, a traffic counts as carried only while it would still fit if its "
                "demands were divided by that limit. With no delay limit, that is while no link is loaded above it."
            )
        case _Assumption.SURVIVORS:
            return t(
                "Where only surviving nodes count, the demands to and from a node that is down are left out. So the "
                "loss of a site's own traffic is no outage."
            )
        case _Assumption.FAILURE_SWEEP:
            return t(
                "A failure sweep takes every set of up to the stated number of items that can fail, however "
                "improbable, and no larger set. Demands with no path are left out, so a low utilisation does not show "
                "that all traffic arrives."
            )
        case _Assumption.UPGRADES:
            return t("Capacity that an upgrade adds is up whenever its link is, and changes no route.")
        case _Assumption.ZG_OVERHEAD:
            return t(
                "In a ZG(n, m) group, a channel fails (n + m)/n times as often, and its repair is that much slower."
            )
        case _Assumption.INSTANT_REROUTING:
            return t("Rerouting is instant: a connection is up while any path exists, whatever its capacity and delay.")
        case _Assumption.LATENCY_LIMIT:
            return t(
                "A connection with a latency limit is up only while some route within that limit is, whatever its "
                "capacity, and moves to it at once. A route's latency is the sum of its links': nodes and queues add "
                "none."
            )
        case _Assumption.FIXED_PATHS:
            return t("A fixed path is never rerouted.")
        case _Assumption.SHARED_RISKS:
            return t("A shared risk takes down all that it covers, until it is repaired.")
        case _:
            assert_never(assumption)


def _gates_that_can_fail(data: ReportData) -> set[int]:
    failing: set[int] = set()
    for at in data.scope.gates:  # inputs come first
        match gate := data.model.gate(at):
            case ir.Item():
                can_fail = gate.kind.law.can_fail
            case ir.Connectivity():
                can_fail = True  # taken for granted, since its inputs are a whole topology
            case _:  # every other gate fails only through its inputs
                can_fail = not failing.isdisjoint(data.model.inputs(at))
        if can_fail:
            failing.add(at)
    return failing


def _never_failing(data: ReportData, words: Wording) -> Iterator[Inline]:
    """Names the kinds, nodes and links that have no failure data, since that is easily an oversight."""
    t, failing = words.t, _gates_that_can_fail(data)
    if kinds := {kind.label: None for kind in data.scope.kinds if not kind.law.can_fail and kind.name != "perfect"}:
        yield t.rich("These kinds never fail: {names}.", names=words.names(kinds))
    for topology in data.model.topologies:
        name = topology.name
        if nodes := [node.name for node in topology.nodes if node.own not in failing]:
            if len(nodes) == len(topology.nodes):
                yield t.rich("No node of `{name}` fails by itself.", name=name)
            else:
                names = words.names(nodes, _MOST_NAMES)
                yield t.rich("These nodes of `{name}` never fail by themselves: {names}.", name=name, names=names)
        if links := [link.name for link in topology.links if link.own not in failing]:
            if len(links) == len(topology.links):
                yield t.rich("No link of `{name}` fails by itself.", name=name)
            else:
                names = words.names(links, _MOST_NAMES)
                yield t.rich("These links of `{name}` never fail by themselves: {names}.", name=name, names=names)


def _users_of_parts(model: ir.Model) -> dict[str, dict[str, None]]:
    """For each part, the names of the declarations, nodes, links and risks that use it directly, as an ordered set."""
    parts = {each.gate: each.name for each in reversed(model.subjects) if each.keyword == "part"}
    if not parts:
        return {}
    owners = [(each.name, each.gate) for each in model.subjects if each.keyword in ("part", "service", "redundancy")]
    for topology in model.topologies:
        owners += [(f"{topology.name}/{each.name}", each.own) for each in (*topology.nodes, *topology.links)]
        owners += [(f"{topology.name}/{risk.name}", risk.gate) for risk in topology.risks]
    elements = {element.gate for each in model.topologies for element in (*each.nodes, *each.links)} - parts.keys()
    users: defaultdict[str, dict[str, None]] = defaultdict(dict, {name: {} for name in reversed(parts.values())})
    for name, root in owners:
        # The walk stops at a part, and at a topology or its elements, which are owners in their own right.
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
    return users
