"""A traffic matrix on a topology."""

from typing import Literal

from garant_compiler.ir.base import Frozen, NonNegative, Position, Positive


class Bundle(Frozen):
    """A `lag` on a link, whose capacity is at most the sum of those of the members that are up."""

    link: Position
    members: tuple[Position, ...]
    capacities: tuple[float, ...]  # by member
    around: tuple[Position, ...]  # the gates from the link's down to its own. One that is held holds the members too.


class Traffic(Frozen):
    """The demands on a topology, and what its links offer them. Amounts are per hour: packets if `in_packets`, else
    bits.
    """

    name: str
    about: str
    topology: Position
    in_packets: bool
    packet: Positive | None  # bits
    demands: tuple[tuple[Position, Position, NonNegative], ...]
    others: NonNegative  # the demand of every ordered pair that is not listed
    processing: NonNegative
    max_mean_delay: Positive | None
    routing: Literal["optimal", "ecmp", "igp"]
    # By link, with everything up. A capacity is infinite if unlimited. A text says why it is not known.
    capacities: tuple[float | Literal["not stated", "needs packet size"], ...]
    latencies: tuple[NonNegative | Literal["rerouted"], ...]  # a service that reroutes has no one latency
    bundles: tuple[Bundle, ...] = ()
    includes: tuple[str, ...] = ()  # the other traffics whose demands are among its own, by name
