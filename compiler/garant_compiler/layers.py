"""Warnings about links that ride on another topology, and about figures that no traffic can use."""

import math
from collections.abc import Iterator

from garant_compiler.capacities import Figures, LinkFigures, members_of
from garant_compiler.places import Layout, Link, Node, Rerouted, Route
from garant_compiler.structures import Combination, Structure
from garant_compiler.workspace import Workspace
from garant_dsl.diagnostics import listing
from garant_dsl.source import Span

_ROUNDING = 1 + 1e-9


def _limit(figures: Figures) -> float:
    return math.inf if isinstance(figures.capacity, str) else figures.capacity


def _lower_layer(link: Link, figures: LinkFigures) -> Iterator[tuple[Link | Rerouted, float]]:
    """The lower links and rerouted services that a link rides on, each with the capacity that it asks of them."""
    capacity = figures.of(link).capacity
    stack: list[tuple[Structure, float]] = (
        [(link.inner, capacity)] if link.inner and isinstance(capacity, float) else []
    )
    seen = set()
    while stack:
        structure, load = stack.pop()
        if structure in seen:
            continue
        seen.add(structure)
        if isinstance(structure, Link | Rerouted):
            yield structure, load
            continue
        # The members of a vote share the load, in proportion to their capacities.
        is_vote = isinstance(structure, Combination) and structure.form == "vote"
        whole = _limit(figures.from_members(structure)) if is_vote else 0
        for member in dict.fromkeys(members_of(structure)):
            own = _limit(figures.of(member))
            stack.append((member, load * own / whole if own < whole < math.inf else load))


def warn_of_thin_layers(workspace: Workspace, layout: Layout, figures: LinkFigures) -> None:
    lower: dict[object, Link] = {}  # by origin, which is the same in topologies that extend each other
    loads: dict[object, float] = {}
    widest: dict[Layout, tuple[float, Link]] = {}
    for link in layout.links.values():
        own: dict[object, float] = {}
        for under, load in _lower_layer(link, figures):
            if isinstance(under, Link):
                lower[under.origin], own[under.origin] = under, load
            elif load > widest.get(under.over, (0,))[0]:
                widest[under.over] = load, link
        loads |= {origin: loads.get(origin, 0) + load for origin, load in own.items()}
    if crowded := [link.label for at, link in lower.items() if loads[at] > _ROUNDING * _limit(figures.of(link))]:
        message = f"the links of `{layout.name}` add up to more than the capacity of {listing(crowded)} under them"
        hint = "each is counted with its whole capacity, so results for traffic can be too good; check the capacities"
        workspace.warn("oversubscribed", layout.span, message, hint)
    for over, (load, link) in widest.items():
        if thin := [each.label for each in over.links.values() if load > _ROUNDING * _limit(figures.of(each))]:
            message = (
                f"`{link.label}` of `{layout.name}` is rerouted over `{over.name}`, where {listing(thin)} "
                f"{'is' if len(thin) == 1 else 'are'} thinner: a service that reroutes sets no limit on capacity"
            )
            hint = "results for traffic can be too good; `capacity:` on the link's structure states what it keeps"
            workspace.warn("thinner-layer", layout.span, message, hint)


def warn_of_node_figures(workspace: Workspace, layout: Layout, figures: LinkFigures, span: Span) -> None:
    """For a traffic whose links `figures` has been asked about."""
    nodes = list(layout.nodes.values())
    for structure in list(figures.known):
        steps = structure.steps if isinstance(structure, Route) else [structure]
        nodes += [step for step in steps if isinstance(step, Node)]
    stated = {node.label for node in nodes if node.inner and _sets_a_limit(figures.of(node.inner))}
    if stated:
        message = f"traffic counts the capacity and latency of links only, not those of {listing(sorted(stated))}"
        hint = "`processing` states a delay for each hop; a node's capacity is not modelled"
        workspace.warn("unused-figure", span, message, hint)


def _sets_a_limit(figures: Figures) -> bool:
    return figures.capacity not in ("not stated", math.inf) or bool(figures.latency)
