"""The routes that the compiler has found. Their gates are ordinary paths, so only reports and `diff` read these."""

import math
from typing import Literal

from garant_compiler.ir.base import Frozen, Position

Role = Literal["shortest", "working", "protection"]


class FoundRoute(Frozen):
    """The route of a `shortest`, or one of the two routes of a `disjoint`. It has at least one link."""

    request: str  # such as `optical.disjoint(A, B, by: latency)`; an option at its default is left out
    role: Role
    topology: Position
    nodes: tuple[str, ...]  # their names, from the end that the request names first
    links: tuple[Position, ...]  # in its topology, in the same order; they tell parallel links apart
    hop_latencies: tuple[float, ...]  # by link; empty unless every link states one
    gate: Position
    shared: tuple[str, ...] = ()  # all that both routes of a pair rest on between their ends, whatever `apart` is

    @property
    def latency(self) -> float | None:
        return math.fsum(self.hop_latencies) if self.hop_latencies else None

    @property
    def label(self) -> str:
        """How a spec asks for this route. No two routes of a model have the same label."""
        return self.request if self.role == "shortest" else f"{self.request}.{self.role}"
