"""The latencies of links, for a use in which one that is not stated must not pass for 0."""

from collections.abc import Iterable
from typing import Literal

from garant_compiler.builtins.link_figures import LinkFigures, members_of
from garant_compiler.evaluate.structures import Combination, KindTemplate, Structure
from garant_compiler.evaluate.topologies import Link, Node, Route, Topology
from garant_compiler.evaluate.workspace import Workspace
from garant_dsl.diagnostics import error, listing
from garant_dsl.source import Span

# "in part": a lower link under it states none, or only some of its alternatives do.
_Stated = Literal["yes", "no", "in part"]


class Latencies:
    """Computes and remembers the latencies of links, and whether they are stated."""

    def __init__(self) -> None:
        self._figures = LinkFigures(False, None)
        self._stated: dict[Structure, _Stated] = {}

    def of(self, link: Link) -> float:
        """Its latency as far as that is known, which is enough to break a tie."""
        latency = self._figures.of(link).latency
        return 0.0 if isinstance(latency, str) else latency

    def has_one(self, link: Link) -> bool:
        """Whether it has one latency, of which no part is left unsaid."""
        latency = self._figures.of(link).latency
        if len(self._stated) < len(self._figures.known):
            for structure in self._figures.known:  # members come first
                self._stated[structure] = self._stated.get(structure) or self._is_stated(structure)
        return latency != "rerouted" and self._stated[link] == "yes"

    def require(self, links: Iterable[Link], what: str, span: Span) -> None:
        """Raises SpecError unless each of these links has one stated latency. `what` needs them."""
        figures = {link: self._figures.of(link) for link in links}
        if rerouted := sorted(link.label for link, each in figures.items() if each.latency == "rerouted"):
            message = f"{what} needs the latency of {listing(rerouted, most=5)}, but a service that reroutes has none"
            hint = "state `latency:` on the link's structure, as in `series(net.between(A, B), latency: 5 ms)`"
            raise error("no-latency", span, message, hint)
        if missing := sorted(link.label for link in figures if not self.has_one(link)):
            is_below = all(self._stated[link] != "no" for link in figures)
            lacking = f"{'a link or a spare under ' * is_below}{listing(missing, most=5)}"
            hint = "give each link's kind a `latency`, such as `length * 5 us/km`; `0 ms` says that none is meant"
            raise error("no-latency", span, f"{what} needs latencies, but none is stated for {lacking}", hint)

    def _is_stated(self, structure: Structure) -> _Stated:
        if isinstance(structure, KindTemplate | Combination) and structure.latency is not None:
            return "yes"
        members = list(members_of(structure))
        found = {self._stated[each] for each in members}
        has_alternatives = isinstance(structure, Combination) and structure.form != "series"
        has_silent_link = any(isinstance(each, Link) and self._stated[each] == "no" for each in members)
        if "in part" in found or has_silent_link or (has_alternatives and len(found) > 1):
            return "in part"
        return "yes" if "yes" in found or (isinstance(structure, Route) and not found) else "no"


def warn_of_node_latencies(workspace: Workspace, topology: Topology, what: str, span: Span) -> None:
    """Warns of the nodes that state a latency, in this topology or under its links. `what` does not count them."""
    figures, nodes = LinkFigures(False, None), list(topology.nodes.values())
    for link in topology.links.values():
        figures.of(link)
    for structure in list(figures.known):
        steps = structure.steps if isinstance(structure, Route) else [structure]
        nodes += [step for step in steps if isinstance(step, Node)]
    if stated := sorted({node.label for node in nodes if node.inner and figures.of(node.inner).latency}):
        message = f"{what} counts the latency of links only, not that of {listing(stated, most=5)}"
        workspace.warn("unused-figure", span, message, "count it in the latency of the links at that node")
