"""A traffic matrix on a topology."""

from typing import Literal

from garant_compiler.ir.base import Frozen, NonNegative, Position, Positive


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
    routing: Literal["optimal", "ecmp"]
    # By link. A capacity is infinite if unlimited, and otherwise may be unknown for the reason given.
    capacities: tuple[float | Literal["not stated", "needs packet size"], ...]
    latencies: tuple[NonNegative | Literal["rerouted"], ...]  # a service that reroutes has no one latency
