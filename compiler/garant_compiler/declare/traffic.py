"""Declares a `traffic`: its properties, its demands, and the capacities and latencies of its links."""

from functools import partial

from garant_compiler import ir
from garant_compiler.builtins.indicators import IndicatorSubject
from garant_compiler.builtins.options import option_word
from garant_compiler.declare.capacity_warnings import warn_of_node_figures, warn_of_thin_lower_layers
from garant_compiler.declare.demands import Demands
from garant_compiler.declare.link_figures import LinkFigures, in_traffic_units
from garant_compiler.declare.properties import Properties
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.expect import POSITIVE_TIME, TIME, Reader
from garant_compiler.evaluate.faults import try_each
from garant_compiler.evaluate.topologies import Topology
from garant_compiler.evaluate.values import Quantity, Value
from garant_compiler.resolve.vocabulary import ROUTINGS
from garant_dsl import syntax, units
from garant_dsl.diagnostics import error
from garant_dsl.source import Span

_READERS: dict[str, Reader | None] = {
    "packet": partial(expect.positive, dimension=units.SIZE),
    "processing": TIME,
    "max_mean_delay": POSITIVE_TIME,
    "routing": None,
}


def declare_traffic(context: Context, block: syntax.Block, label: str, scope: Scope) -> Value:
    assert block.base
    properties = Properties(context, block, _READERS, scope)
    routing = "optimal"
    with properties.faults.caught():
        if word := properties.written.get("routing"):
            routing = option_word(context, word, scope, "routing", ROUTINGS)
    with properties.faults.caught():
        topology = context.evaluate(block.base, scope)
        if not isinstance(topology, Topology):
            raise expect.mismatch(topology, block.base.span, "what follows `on`", "a topology", "check the name")
        demands = Demands(context, topology, scope)
        try_each(demands.read, block.entries)
    values = properties.finish()
    packet = float(values["packet"]) if "packet" in values else None
    stated = demands.all_amounts()
    if not any(amount.value for amount, _ in stated):
        raise error(
            "empty", block.name.span, f"the traffic `{label}` has no demand", "add one, such as `demand all : 1 Mbit/s`"
        )
    in_packets = packet is not None or stated[0][0].shape.dimension == units.PACKET_RATE

    def converted(amount: Quantity, span: Span) -> float:
        if (number := in_traffic_units(amount, in_packets, packet)) is None:
            message = f"`{label}` has demands both in bits and in packets, but no packet size"
            raise error("dimension", span, message, "add the mean size, such as `packet: 1500 B`")
        return number

    assert isinstance(topology, Topology)
    figures = LinkFigures(in_packets, packet)
    links = [figures.of(link) for link in topology.links.values()]
    warn_of_node_figures(context.workspace, topology, figures, block.name.span)
    if packet and topology.index:  # capacities in bits and in packets can be compared only now
        warn_of_thin_lower_layers(context.workspace, topology, figures)
    traffic = {
        "name": label,
        "about": block.about,
        "topology": topology.index,
        "in_packets": in_packets,
        "packet": packet,
        "demands": [(a, b, sum(converted(*one) for one in amounts)) for (a, b), amounts in demands.pairs.items()],
        "others": converted(*demands.others) if demands.others else 0,
        "processing": float(values.get("processing", 0)),
        "max_mean_delay": float(values["max_mean_delay"]) if "max_mean_delay" in values else None,
        "routing": routing,
        "capacities": [link.capacity for link in links],
        "latencies": [link.latency for link in links],
    }
    context.workspace.traffics.append(ir.Traffic.model_validate(traffic))
    return IndicatorSubject(("traffic",), len(context.workspace.traffics) - 1)
