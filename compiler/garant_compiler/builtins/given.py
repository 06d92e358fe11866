"""`given(down: …, up: …)`, which holds some of a system's items down and some up."""

from dataclasses import dataclass

from garant_compiler import ir
from garant_compiler.builtins.items import Found, Target, find_targets, gates_of_system, gates_of_target
from garant_compiler.evaluate.arguments import bind
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.structures import Instance, Structure, representative_gate
from garant_compiler.evaluate.values import Value
from garant_dsl import syntax
from garant_dsl.diagnostics import error
from garant_dsl.source import Span


@dataclass(eq=False, kw_only=True)
class Conditioned(Structure):
    """A structure with some of its items held down, and some held up."""

    inner: Structure
    down: list[Target]
    up: list[Target]

    @property
    def noun(self) -> str:
        return self.inner.noun

    def build(self, instance: Instance) -> int:
        gate = self.inner.make(instance)
        below = gates_of_system(instance.workspace, gate)
        down, up = (
            tuple(at for target in targets for at in gates_of_target(instance.workspace, below, target))
            for targets in (self.down, self.up)
        )
        return instance.workspace.add_shared(ir.Given(inner=gate, down=down, up=up))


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
    return down, up, ", ".join(f"{name}: {value.span.brief}" for name, value in bound.items())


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
        kinds=structure.kinds,
        size=structure.size + 1,
        depth=structure.depth + 1,
    )
