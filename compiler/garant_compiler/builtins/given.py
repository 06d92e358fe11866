"""`given(down: …, up: …)`, which holds some of a system's items down and some up, and `unplanned`."""

from dataclasses import dataclass

from garant_compiler import ir
from garant_compiler.builtins.items import Found, NthItem, Target, Underneath, find_targets, gates_of_system, underneath
from garant_compiler.evaluate.arguments import bind
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.structures import Instance, Structure, Wrapper, representative_gate
from garant_compiler.evaluate.values import Value
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir.model import gates_below
from garant_dsl import syntax
from garant_dsl.diagnostics import error
from garant_dsl.source import Span


@dataclass(eq=False, kw_only=True)
class Conditioned(Wrapper):
    """A structure with some of its items held down, and some held up."""

    down: list[Target]
    up: list[Target]

    def build(self, instance: Instance) -> int:
        gate = self.inner.make(instance)
        under = numbered = underneath(instance.workspace, gate)
        # Items were numbered before a `common_cause` around this structure added its own.
        if added := set(gates_below(instance.workspace.gates, (), instance.causes.values())):
            numbered = Underneath(instance.workspace, [at for at in under.gates if at not in added])

        def gates_of(target: Target) -> list[int]:
            return (numbered if isinstance(target, NthItem) else under).of_target(gate, target)

        down, up = (tuple(at for target in targets for at in gates_of(target)) for targets in (self.down, self.up))
        return instance.workspace.add_shared(ir.Given(inner=gate, down=down, up=up))


@dataclass(eq=False, kw_only=True)
class Unplanned(Wrapper):
    """A structure with all its planned work held up."""

    def build(self, instance: Instance) -> int:
        gate = self.inner.make(instance)
        return instance.workspace.add_shared(ir.Given(inner=gate, down=(), up=_planned(instance.workspace, gate)))


def _planned(workspace: Workspace, gate: int) -> tuple[int, ...]:
    return underneath(workspace, gate).planned


def unplanned(workspace: Workspace, structure: Structure, span: Span) -> Structure:
    """Evaluates `structure.unplanned`. It gives the same value each time, so that indicators share their work."""
    if (found := workspace.without_planned_work.get(structure)) is None:
        gate = representative_gate(workspace, structure, span)
        workspace.count_steps(structure.size, span)
        label = f"{structure.label}.unplanned"
        found = Unplanned(label=label, inner=structure) if _planned(workspace, gate) else structure
        workspace.without_planned_work[structure] = found
        if found is not structure:
            _warn_of_worst_pair(workspace, gate, span)
    assert isinstance(found, Structure)
    return found


def _warn_of_worst_pair(workspace: Workspace, gate: int, span: Span) -> None:
    below = (workspace.gates[at] for at in gates_of_system(workspace, gate))
    if any(isinstance(each, ir.Connectivity) and each.test == "worst_pair" for each in below):
        message = "the worst pair is chosen with planned work counted, and another may be worse without it"
        hint = (
            "ask of every pair: `min([net.between(a, b).unplanned.availability for a in net.nodes for b in net.nodes])`"
        )
        workspace.warn("worst-pair", span, message, hint)


def held_targets(
    context: Context, gate: int, call: syntax.Call | None, scope: Scope, span: Span
) -> tuple[list[Found], list[Found], str]:
    """Evaluates the arguments of a `given` on the system `gate`: what is held down, what up, and how it is written."""
    bound = bind("given", call, [], ["down", "up"]) if call else {}
    if not bound:
        raise error("arguments", span, "`given` needs `down` or `up`", "the form is `given(down: [a, b], up: [c])`")
    down, up = (find_targets(context, gate, bound[name], scope) if name in bound else [] for name in ("down", "up"))
    if {at for _, gates in down for at in gates} & {at for _, gates in up for at in gates}:
        raise error("repeated", bound["up"].span, "something is held both down and up", "keep it in one of the lists")
    return down, up, ", ".join(f"{name}: {context.label(value, scope)}" for name, value in bound.items())


def given(context: Context, structure: Structure, call: syntax.Call | None, scope: Scope, span: Span) -> Value:
    """Evaluates `structure.given(…)`."""
    down, up, written = held_targets(
        context, representative_gate(context.workspace, structure, span), call, scope, span
    )
    return Conditioned(
        label=f"{structure.label}.given({written})",
        inner=structure,
        down=[target for target, _ in down],
        up=[target for target, _ in up],
    )
