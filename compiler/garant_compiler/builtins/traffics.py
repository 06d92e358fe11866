"""A traffic as a value, with its members that are not indicators: `carried` and `given`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from garant_compiler import ir
from garant_compiler.builtins.given import held_targets
from garant_compiler.builtins.indicators import IndicatorSubject
from garant_compiler.builtins.options import option_word, read_utilisation
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.arguments import bind
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.topologies import Rerouted, Topology
from garant_compiler.evaluate.values import Value, number_text
from garant_compiler.resolve.vocabulary import CARRIED_BY, CARRIED_PARAMETERS
from garant_dsl import syntax
from garant_dsl.diagnostics import error
from garant_dsl.source import Span


class TrafficClass(NamedTuple):
    """The demands that one `traffic` block states itself, per hour: in packets if `in_packets`, and else in bits."""

    name: str
    in_packets: bool
    packet: float | None  # bits: its own, or else that of a traffic that includes it
    pairs: Mapping[tuple[int, int], float]
    others: float  # of every pair that is not listed


@dataclass(eq=False, kw_only=True)
class TrafficValue(IndicatorSubject):
    """A declared traffic, or what `given` makes of one. The items that it holds are an argument of its indicators."""

    label: str
    topology: Topology
    classes: tuple[TrafficClass, ...]  # its own and those that it includes

    @property
    def held(self) -> ir.Held:
        found: ir.Held = dict(self.arguments).get("held", ir.NOTHING_HELD)
        return found


def carried(context: Context, traffic: TrafficValue, call: syntax.Call | None, scope: Scope, span: Span) -> Value:
    """Evaluates `traffic.carried(…)`, the service that is up while the network carries that traffic."""
    bound = bind("carried", call, [], [each.name for each in CARRIED_PARAMETERS]) if call else {}
    if "drop" in bound and "limit" in bound:
        hint = "`limit` is about this traffic, and `drop` about the most that the intact network carries: keep one"
        raise error("arguments", bound["limit"].span, "`carried` has both `drop` and `limit`", hint)
    drop, limit, survivors, words = None, None, False, []
    if written := bound.get("drop"):
        drop = float(expect.probability(context.evaluate(written, scope), written.span, "`drop`"))
        words.append(f"drop: {number_text(100 * drop)} %")
    if written := bound.get("limit"):
        limit = read_utilisation(context.evaluate(written, scope), written.span, "`limit`")
        words.append(f"limit: {number_text(100 * limit)} %")
    if written := bound.get("survivors"):
        survivors = expect.truth(context.evaluate(written, scope), written.span, "`survivors`")
    by_bound = "by" in bound and option_word(context, bound["by"], scope, "by", CARRIED_BY) == "bound"
    words += ["survivors: true"] * survivors + ["by: bound"] * by_bound
    bundles = context.workspace.traffics[traffic.position].bundles
    gate = ir.Carried(
        traffic=traffic.position,
        topology=traffic.topology.index,
        drop=drop,
        by_bound=by_bound,
        limit=limit,
        survivors=survivors,
        held=traffic.held,
        bundled=tuple(member for bundle in bundles for member in bundle.members),
    )
    label = f"{traffic.label}.carried({', '.join(words)})"
    context.workspace.labels.setdefault(position := context.workspace.add_shared(gate), label)
    return Rerouted(label=label, gate=position, over=traffic.topology)


def given(context: Context, traffic: TrafficValue, call: syntax.Call | None, scope: Scope, span: Span) -> Value:
    """Evaluates `traffic.given(…)`, the same traffic with some items of any layer held down or up."""
    topology = traffic.topology
    every_node = ir.Connectivity(test="among", topology=topology.index, terminals=tuple(range(len(topology.nodes))))
    down, up, written = held_targets(context, context.workspace.add_shared(every_node), call, scope, span)
    held = ir.Held(
        *(
            tuple(sorted({*earlier, *(at for _, gates in found for at in gates)}))
            for earlier, found in zip(traffic.held, (down, up), strict=True)
        )
    )
    if not set(held.down).isdisjoint(held.up):
        raise error("repeated", span, "something is held both down and up", "keep it in one of the lists")
    return replace(traffic, label=f"{traffic.label}.given({written})", arguments=(("held", held),))


MEMBERS = {"carried": carried, "given": given}
