"""`holdup(x, 4 h)`, which rides through the outages of x that are no longer than that, as a battery does."""

from dataclasses import dataclass

from garant_compiler import ir
from garant_compiler.builtins.structures.options import option_text
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.arguments import bind
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.structures import Instance, Wrapper, as_structure
from garant_compiler.evaluate.values import Value
from garant_compiler.ir.parameters import AT_MEANS, Term, if_uncertain
from garant_compiler.resolve.vocabulary import ARGUMENT_NAMES
from garant_compiler.sources import limits
from garant_dsl import syntax


@dataclass(eq=False, kw_only=True)
class Bridged(Wrapper):
    """A structure whose outages count only after they have lasted for `time`."""

    time: Term

    @property
    def noun(self) -> str:
        return "a structure"

    def build(self, instance: Instance) -> int:
        time, stated = float(AT_MEANS.value(self.time)), if_uncertain({"holdup": self.time})
        return instance.workspace.add_shared(ir.Holdup(inner=self.inner.make(instance), time=time, stated=stated))


def holdup(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    bound = bind(name, call, ARGUMENT_NAMES[name])
    first, second = context.evaluate_all([bound["structure"], bound["time"]], scope)
    inner = as_structure(first, bound["structure"].span, "the first argument of `holdup`")
    time = expect.UNCERTAIN_TIME(second, bound["time"].span, "the time of `holdup`")
    if inner.depth >= limits.STRUCTURE_DEPTH:
        raise limits.too_much(call.span, "the nesting of this structure", limits.STRUCTURE_DEPTH)
    return Bridged(label=f"holdup({inner.label[:200]}, {option_text(second, call.span)})", inner=inner, time=time)
