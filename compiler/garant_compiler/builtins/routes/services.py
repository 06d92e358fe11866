"""The services whose routes are found when the spec is compiled: `net.shortest(A, B)` and `net.disjoint(A, B)`."""

from collections.abc import Callable, Sequence

from garant_compiler.builtins.options import option_word
from garant_compiler.builtins.routes.between import between
from garant_compiler.builtins.routes.planner import RoutePlanner, Steps
from garant_compiler.builtins.services import TopologyMembers
from garant_compiler.builtins.structures.combinators import protected_pair
from garant_compiler.evaluate.arguments import split_options
from garant_compiler.evaluate.topologies import Element, Link, Route
from garant_compiler.evaluate.values import Value
from garant_compiler.ir.indicators import Parameter
from garant_compiler.ir.routes import FoundRoute, Role
from garant_compiler.pathfinding.program import Unproved
from garant_compiler.resolve.vocabulary import APART, ROUTE_BY, TOPOLOGY_MEMBERS
from garant_dsl import syntax
from garant_dsl.diagnostics import SpecError, error, listing


class _Request:
    """The arguments of one call: two nodes, the options that choose the routes, and any others."""

    def __init__(self, members: TopologyMembers, name: str, call: syntax.Call) -> None:
        self._members, self._name, self._span = members, name, call.span
        member = TOPOLOGY_MEMBERS[name]
        arguments, self.options = split_options(name, call, [each.name for each in member.parameters])
        form = f"the form is `{members.topology.name}.{name}({member.example})`"
        if len(arguments) > 2:  # the third may be an option's word, which is no node
            raise error("arguments", arguments[2].span, f"`{name}` takes two nodes, and its options by name", form)
        self.ends: Sequence[Element] = members.resolve(arguments, "node") if arguments else []
        if len(self.ends) != 2:
            raise error("arguments", call.span, f"`{name}` takes two nodes, not {len(self.ends)}", form)
        self._written = [end.label for end in self.ends]
        self.planner = RoutePlanner.of(members.context, members.topology)

    def word(self, option: Parameter) -> str:
        """The word that an option is given, or its default."""
        assert isinstance(option.takes, tuple)
        word, members = str(option.default), self._members
        if written := self.options.pop(option.name, None):
            word = option_word(members.context, written, members.scope, option.name, option.takes)
        if word != option.default:
            self._written.append(f"{option.name}: {word}")
        return word

    @property
    def label(self) -> str:
        """The call as it could be written, with the words that have been read."""
        return f"{self._members.topology.name}.{self._name}({', '.join(self._written)})"

    @property
    def between(self) -> str:
        return f"between `{self.ends[0].label}` and `{self.ends[1].label}` in `{self._members.topology.name}`"

    def route(self, role: Role, steps: Steps, shared: tuple[str, ...] = ()) -> Route:
        """Makes the path along these steps, and records it in the model."""
        members = self._members
        route = members.route(self.label if role == "shortest" else f"{self.label}.{role}", steps)
        if len(steps) == 1:  # from a node to itself there is nothing to draw or to compare
            return route
        links = [step for step in steps if isinstance(step, Link)]
        members.context.workspace.routes[route.label] = FoundRoute(
            request=self.label,
            role=role,
            topology=members.topology.index,
            nodes=tuple(node.label for node in steps[::2]),
            links=tuple(link.index for link in links),
            hop_latencies=self.planner.stated_latencies(links),
            gate=route.gate,
            shared=shared,
        )
        return route

    def no_route(self) -> SpecError:
        hint = "add the missing links; a route passes through no endpoint"
        if down := sorted(each.label for each in (*self.planner.nodes_down, *self.planner.links_down)):
            hint += f", and through nothing that is always down: {listing(down, most=5)}"
        return error("no-route", self._span, f"there is no route {self.between}", hint)


def shortest(members: TopologyMembers, call: syntax.Call) -> Value:
    request = _Request(members, "shortest", call)
    a, b = request.ends
    if (steps := request.planner.shortest(a, b, request.word(ROUTE_BY), call.span)) is None:
        raise request.no_route()
    return request.route("shortest", steps)


def disjoint(members: TopologyMembers, call: syntax.Call) -> Value:
    request = _Request(members, "disjoint", call)
    a, b = request.ends
    apart, by = request.word(APART), request.word(ROUTE_BY)
    try:
        found = request.planner.disjoint(a, b, apart, by, call.span)
    except Unproved:
        message = f"the search for the best two routes {request.between} is past the limit of its work"
        hint = "write the routes out, as in `parallel(net.path(A, X, B), net.path(A, Y, B))`"
        raise error("limit", call.span, message, hint) from None
    if found is None:
        raise request.no_route()
    if found.not_apart:
        shared = listing(found.not_apart, most=20)
        hint = "no two routes share less; the results count what they share"
        members.context.workspace.warn(
            "shared-risk", call.span, f"both routes {request.between} rest on {shared}", hint
        )
    working = request.route("working", found.working, found.shared)
    paths = working, request.route("protection", found.protection, found.shared)
    return protected_pair(members.context, request.label, paths, request.options, call, members.scope)


WITH_ARGUMENTS: dict[str, Callable[[TopologyMembers, syntax.Call], Value]] = {
    "between": between,
    "shortest": shortest,
    "disjoint": disjoint,
}
