"""The members of a path, such as `.latency`, and the two paths of a `disjoint`. All are known at compile time."""

from fractions import Fraction

from garant_compiler.builtins.routes.planner import RoutePlanner
from garant_compiler.evaluate.context import Context
from garant_compiler.evaluate.structures import Single
from garant_compiler.evaluate.topologies import Element, Link, ProtectedPair, Route
from garant_compiler.evaluate.values import Quantity, Value, list_of, whole
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_dsl.source import Span


def routed(value: Value) -> Route | ProtectedPair | None:
    """The path or pair that a value is, under any services and parts that name it."""
    while isinstance(value, Single) and not isinstance(value, Element) and value.inner:
        value = value.inner
    return value if isinstance(value, Route | ProtectedPair) else None


def route_member(context: Context, owner: Value, name: str, span: Span) -> Value | None:
    """The member of this name, if the owner is a path or a pair that has one."""
    found = routed(owner)
    if isinstance(found, Route) and name in ("nodes", "links", "hops", "latency"):
        context.workspace.paths_read.append(found.label)
    match found, name:
        case ProtectedPair() as pair, "working" | "protection":
            path = pair.members[name == "protection"]
            context.workspace.paths_read.append(path.label)
            return path
        case Route(steps=steps), "nodes" | "links":
            return list_of(steps[name == "links" :: 2], span)
        case Route(steps=steps), "hops":
            return whole(len(steps) // 2)
        case Route(steps=steps, over=topology), "latency":
            links = [step for step in steps if isinstance(step, Link)]
            return _in_milliseconds(RoutePlanner.of(context, topology).latency(links, span))
    return None


def _in_milliseconds(hours: float) -> Quantity:
    """Rounds away the noise of a sum of floats, so that 1 ms and 2 ms make exactly 3 ms."""
    unit = units.unit("ms")
    return Quantity(Fraction(f"{hours / unit.scale:.14g}") * unit.scale, shapes.Numeric(units.TIME), unit)
