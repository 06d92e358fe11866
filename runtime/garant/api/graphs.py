"""A topology as a networkx graph, with the figures of its nodes and links."""

from collections.abc import Iterable, Iterator
from typing import Any

from garant.core.results import Result
from garant.core.run import Run
from garant_compiler import ir
from garant_compiler.compile import ElementDetails
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.shapes import Numeric
from garant_compiler.ir.system import Element
from garant_dsl import units
from garant_dsl.diagnostics import did_you_mean, error, listing
from garant_dsl.source import Source, Span, name_key

_INDICATORS = ("availability", "unavailability", "downtime", "mtbf", "mttr", "cost")
_STATED = {"capacity": "bit/s", "packet_capacity": "packet/s", "latency": "s"}
_UNITS = {"downtime": "min/year", "mtbf": "h", "mttr": "h", **_STATED}
# A column with one of these names gets a prefix, or it would pass for a figure or clash with networkx's own names.
_RESERVED = {"name", "kind", "transit", "risks", "notes", "source", "target", "key", "id", *_STATED}
_RESERVED |= {name + end for name in _INDICATORS for end in ("", "_low", "_high")}


def graph_of(run: Run, name: str) -> Any:
    """Makes the MultiGraph of the topology with this name. Raises SpecError if there is none."""
    import networkx

    names = [each.name for each in run.model.topologies]
    if name_key(name) not in names:
        hint = did_you_mean(name, names, f"it has {listing(names)}" if names else "declare one with `topology`")
        raise error("unknown-name", None, f"the spec has no topology `{name}`", hint)
    position = names.index(name_key(name))
    topology, (node_details, link_details) = run.model.topologies[position], run.compilation.topology_details(position)
    figures = _figures(run, [*topology.nodes, *topology.links])
    graph = networkx.MultiGraph(name=topology.name, units=", ".join(f"{key}: {unit}" for key, unit in _UNITS.items()))
    risks = _risk_names((risk.name, risk.nodes) for risk in topology.risks)
    for at, (node, details) in enumerate(zip(topology.nodes, node_details, strict=True)):
        own = _attributes(node, next(figures), details, risks.get(at))
        graph.add_nodes_from([(str(node.name), own | {"transit": node.transit})])
    risks = _risk_names((risk.name, risk.links) for risk in topology.risks)
    for at, (link, details) in enumerate(zip(topology.links, link_details, strict=True)):
        a, b = (str(topology.nodes[end].name) for end in link.ends)
        graph.edges[a, b, graph.add_edge(a, b)].update(_attributes(link, next(figures), details, risks.get(at)))
    return graph


def _risk_names(covers: Iterable[tuple[str, Iterable[int]]]) -> dict[int, list[str]]:
    found: dict[int, list[str]] = {}
    for name, positions in covers:
        for at in positions:
            found.setdefault(at, []).append(name)
    return found


def _figures(run: Run, elements: list[Element]) -> Iterator[dict[str, Any]]:
    """Each element's indicators. One that is not exact has only its bounds, and one with no value only a note."""
    asked = []
    for element in elements:
        for name in _INDICATORS:
            row, source = BY_KEY[f"system.{name}"], Source("<graph>", f"{element.name}.{name}")
            span = Span(source, 0, len(source.text))
            # A risk adds to the downtime of all that it covers, but its cost is not theirs.
            gate = element.own if name == "cost" else element.gate
            query = ir.Measure(indicator=row.key, subject=gate, arguments=(), span=span)
            assert isinstance(row.gives, Numeric)
            asked.append(ir.Figure(label=source.text, query=query, shape=row.gives, span=span))
    answers = iter(run.compute_all(asked))
    for _ in elements:
        found: dict[str, Any] = {}
        notes: dict[str, list[str]] = {}
        for name, answer in zip(_INDICATORS, answers, strict=False):
            if not isinstance(answer, Result):
                notes.setdefault(answer.message, []).append(name)
            elif answer.certainty != "exact":
                found |= {f"{name}_low": answer.low, f"{name}_high": answer.high}
                notes.setdefault(answer.certainty, []).append(name)
            elif answer.value == answer.value:
                found[name] = answer.value
        if notes:
            found["notes"] = "; ".join(f"{', '.join(names)}: {note}" for note, names in notes.items())
        yield found


def _attributes(
    element: Element, figures: dict[str, Any], details: ElementDetails, risks: list[str] | None
) -> dict[str, Any]:
    found = {"name": str(element.name), "kind": str(element.kind), **figures}
    second = float(units.UNITS["s"].scale)
    stated = details.bit_rate, details.packet_rate, details.latency
    for key, number, factor in zip(_STATED, stated, (second, second, 1 / second), strict=True):
        if number is not None:
            found[key] = float(f"{number * factor:.15g}")
    if details.metric is not None:
        found["metric"] = details.metric
    if risks:
        found["risks"] = "; ".join(risks)
    for column, cell in details.cells.items():
        key = column
        while key.lower() in _RESERVED or key in found or (key != column and key in details.cells):
            key = f"row_{key}"
        found[key] = cell
    return found
