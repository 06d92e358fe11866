"""What computes each row of the indicator table."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from garant_runtime.estimates import Outcome

if TYPE_CHECKING:
    from garant_runtime.session import Session

# Each takes the session, the subject's position, and the indicator's arguments by name.
MEASURES: dict[str, Callable[..., Outcome]] = {}


def _steady(part: int, rates: bool) -> Callable[[Session, int], Outcome]:
    return lambda session, gate: session.steady.solve(gate, rates)[part]


MEASURES |= {
    "system.availability": _steady(0, rates=False),
    "system.unavailability": _steady(1, rates=False),
    "system.downtime": _steady(1, rates=False),
    "system.failure_frequency": _steady(2, rates=True),
    "system.mtbf": lambda session, gate: session.steady.mtbf(gate),
    "system.mttr": lambda session, gate: session.steady.mttr(gate),
}
