"""`net.between(A, B)`, which may limit the latency of its route."""

from garant_compiler import ir
from garant_compiler.builtins.routes.latencies import Latencies, warn_of_node_latencies
from garant_compiler.builtins.services import TopologyMembers
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.arguments import split_options
from garant_compiler.evaluate.topologies import Rerouted
from garant_compiler.evaluate.values import Value, number_text
from garant_dsl import syntax, units
from garant_dsl.diagnostics import error
from garant_dsl.source import Span


def between(members: TopologyMembers, call: syntax.Call) -> Value:
    arguments, options = split_options("between", call, ["max_latency"])
    nodes = members.resolve(arguments, "node")
    if len(nodes) != 2:
        hint = "use `among` for all of several nodes, or `reach` for any of them"
        raise error("arguments", call.span, f"`between` takes two nodes, not {len(nodes)}", hint)
    if (written := options.get("max_latency")) is None:
        return members.connectivity("between", nodes)
    value, topology = members.context.evaluate(written, members.scope), members.topology
    limit = float(expect.TIME(value, written.span, "`max_latency`"))
    if nodes[0] is nodes[1]:  # a node is no distance from itself
        return members.connectivity("between", nodes)
    if topology.latencies is None:
        topology.latencies = _link_latencies(members, call.span)
    gate = ir.Connectivity(
        test="within",
        topology=topology.index,
        terminals=tuple(sorted(node.index for node in nodes)),
        max_latency=limit,
        latencies=topology.latencies,
    )
    in_ms = number_text(limit / units.unit("ms").scale)
    label = f"{topology.name}.between({nodes[0].label}, {nodes[1].label}, max_latency: {in_ms} ms)"
    return Rerouted(label=label, gate=members.add(gate, label), over=topology)


def _link_latencies(members: TopologyMembers, span: Span) -> tuple[float, ...]:
    """Those of all links, each of which must state one."""
    links, latencies = members.topology.links.values(), Latencies()
    latencies.require(links, "`max_latency`", span)
    warn_of_node_latencies(members.context.workspace, members.topology, "`max_latency`", span)
    return tuple(map(latencies.of, links))
