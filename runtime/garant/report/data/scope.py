"""The part of a model that its report speaks of."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in


class Scope(NamedTuple):
    """What a spec asks for, and the gates, items and kinds that it uses. A kind that nothing uses is left out."""

    asked: tuple[ir.Measure, ...]  # by the requirements and `show` lines, without the points of plots
    gates: tuple[int, ...]  # inputs first
    items: tuple[ir.Item, ...]
    kinds: tuple[ir.Kind, ...]  # as they were stated: the two shares under a common cause are one kind again
    # The positions of those that the report describes. One on some of the clauses leaves the others out.
    topologies: tuple[int, ...]
    traffics: tuple[int, ...]
    tasks: tuple[int, ...]

    def asked_of(self, subject: str) -> list[ir.Measure]:
        """The indicators that are asked of one sort of subject, such as `zg` or `traffic`."""
        return [each for each in self.asked if BY_KEY[each.indicator].subject == subject]


def scope_of(model: ir.Model) -> Scope:
    figures = [*(each.condition for each in model.requirements), *model.figures]
    asked = measures_in(figure.query for figure in figures if not figure.axis)
    with_plots = [*asked, *measures_in(figure.query for figure in model.figures)]
    roots = [each.gate for each in model.subjects if each.keyword not in ("channel", "component")]
    roots += [each.subject for each in with_plots if BY_KEY[each.indicator].of_a_gate]
    roots += [element.gate for each in model.topologies for element in (*each.nodes, *each.links)]
    gates = model.below(*(root for root in roots if root is not None))
    items = [gate for gate in map(model.gate, gates) if isinstance(gate, ir.Item)]
    stated = (item.kind.declared for item in items)
    kinds = tuple({id(kind): kind for kind in stated}.values())
    named = (_named(each) for each in (model.topologies, model.traffics, model.tasks))
    return Scope(tuple(asked), tuple(gates), tuple(items), kinds, *named)


def _named(declared: Sequence[ir.Topology | ir.Traffic | ir.Task]) -> tuple[int, ...]:
    """What a report leaves out keeps its position in the model, but has no name."""
    return tuple(at for at, each in enumerate(declared) if each.name)


def name_of(model: ir.Model, gate: int, otherwise: str = "…") -> str:
    """A gate's declared name, or else the expression that first asked about it."""
    declared = (each.name for each in model.subjects if each.gate == gate)
    return next(declared, None) or model.labels.get(gate, otherwise)


def names_of_held(model: ir.Model, gates: Iterable[int]) -> list[str]:
    """The names of the nodes, links, risks, parts and items that a `given` holds."""
    names = {each.gate: each.name for each in reversed(model.subjects) if each.keyword in ("part", "service")}
    for topology in reversed(model.topologies):
        names |= {each.own: f"{topology.name}/{each.name}" for each in (*topology.nodes, *topology.links)}
        names |= {risk.gate: f"{topology.name}/{risk.name}" for risk in topology.risks}

    def named(gate: int) -> list[str]:
        known = names.get(gate) or model.labels.get(gate)
        return [known] if known else [item.path for item in model.items(gate).values()]

    return [name for gate in gates for name in named(gate)]
