"""Finds what computes a row of the indicator table: the method of that name, in the class for its subject."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from garant_compiler.ir.indicators import BY_KEY
from garant_runtime.numbers.outcomes import Outcome

if TYPE_CHECKING:
    from garant_runtime.session import Session

# Named and not imported, so that a run loads only the methods that it uses.
_CLASSES = {
    "system": "indicators.system.System",
    "spectrum": "indicators.spectrum.Spectrum",
    "zg": "indicators.zg.ZgGroup",
    "forecast": "indicators.forecast.Forecast",
    "topology": "indicators.topology.TopologyModel",
    "traffic": "indicators.traffic.TrafficModel",
    "task": "indicators.protection.TaskModel",
    "protection": "indicators.protection.TaskModel",
    "level": "indicators.protection.LevelModel",
}


def solver_class(subject: str) -> Any:
    module, _, name = _CLASSES[subject].rpartition(".")
    return getattr(import_module(f"garant_runtime.{module}"), name)


def solver(session: Session, subject: str, position: int, **arguments: Any) -> Any:
    """The session's one object for a subject, which keeps what it has computed."""
    key = subject, position, tuple(sorted(arguments.items()))
    if key not in session.solvers:
        session.solvers[key] = solver_class(subject)(session, position, **arguments)
    return session.solvers[key]


def measure(session: Session, key: str, position: int, arguments: dict[str, Any]) -> Outcome:
    """Arguments that are not the row's own came from a group above it, such as a forecast's `fit`."""
    row = BY_KEY[key]
    own = {parameter.name: arguments.pop(parameter.name) for parameter in row.parameters}
    outcome: Outcome = getattr(solver(session, row.subject, position, **arguments), row.name)(**own)
    return outcome
