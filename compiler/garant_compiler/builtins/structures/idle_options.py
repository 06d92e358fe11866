"""Warns of an option of a structure that can change no result, since the user expects it to."""

from collections.abc import Iterator

from garant_compiler import ir
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir.model import gates_below
from garant_dsl.source import Span

_WARNINGS = {
    "dormancy": (
        "this structure needs all its members, so none waits",
        "add a spare member, as in `4 of (5 * unit, dormancy: 0)`",
    ),
    "coverage": (
        "any failure brings this structure down, covered or not",
        "it counts only where a spare could take over, as in `parallel(2 * unit, coverage: 99 %)`",
    ),
    "spares": (
        "no item of this structure is repaired after a known time",
        "a spare is used for a repair: give the kinds a failure rate and `mttr`, the time to fit one",
    ),
}


def warn_of_idle_options(workspace: Workspace) -> None:
    """A structure with parameters gets a warning only if the option is idle in all its uses."""
    idle: dict[tuple[Span, str], bool] = {}
    for position, span in workspace.written_at.items():
        gate = workspace.gates[position]
        if (option := _option_of(gate)) and idle.get((span, option), True):
            idle[span, option] = _is_idle(workspace, position)
    for (span, option), is_idle in idle.items():
        if is_idle:
            reason, hint = _WARNINGS[option]
            workspace.warn("unused-option", span, f"`{option}` has no effect here: {reason}", hint)


def _option_of(gate: ir.Gate) -> str | None:
    if isinstance(gate, ir.Pool) and gate.dormancy is not None:
        return "dormancy"
    return "coverage" if isinstance(gate, ir.Coverage) else "spares" if isinstance(gate, ir.Spares) else None


def _is_idle(workspace: Workspace, position: int) -> bool:
    def below() -> Iterator[ir.Gate]:
        return (workspace.gates[at] for at in gates_below(workspace.gates, workspace.topologies, [position]))

    gate = workspace.gates[position]
    if isinstance(gate, ir.Pool):
        return gate.need == len(gate.members)
    if isinstance(gate, ir.Coverage):
        return all(map(_fails_with_any_input, below()))
    return not any(isinstance(each, ir.Item) and _takes_spares(each.kind) for each in below())


def _fails_with_any_input(gate: ir.Gate) -> bool:
    if isinstance(gate, ir.Threshold | ir.Pool):
        return gate.need == len(gate.members)
    return isinstance(gate, ir.Item | ir.Overhead | ir.Coverage | ir.Spares | ir.Crews)


def _takes_spares(kind: ir.Kind) -> bool:
    law = kind.declared.law
    return law.can_fail and not law.is_planned and law.is_repaired
