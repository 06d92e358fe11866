"""The built-in distributions of a time, such as `exponential(2 s)`."""

from dataclasses import dataclass

from garant_compiler import ir
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.arguments import bind
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.faults import try_each
from garant_compiler.evaluate.values import Entity, Value
from garant_compiler.resolve.vocabulary import DISTRIBUTION_PARAMETERS
from garant_dsl import syntax, units
from garant_dsl.diagnostics import error
from garant_dsl.source import Span

_PURE_RANGES = {"shape": (0.05, 1000), "sigma": (0.0001, 50)}


@dataclass(eq=False)
class RandomTime(Entity):
    """The value of a distribution."""

    distribution: ir.Distribution

    @property
    def noun(self) -> str:
        return f"a distribution ({self.distribution.family})"


def distribution(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates a call of the distribution `name`, and checks its parameters."""
    bound = bind(name, call, DISTRIBUTION_PARAMETERS[name])

    def read(parameter: str) -> float:
        value, span = context.evaluate(bound[parameter], scope), bound[parameter].span
        what = f"the `{parameter}` of `{name}`"
        if parameter not in _PURE_RANGES:
            return float(
                (expect.non_negative if parameter == "low" else expect.positive)(value, span, what, units.TIME)
            )
        least, most = _PURE_RANGES[parameter]
        if not least <= (number := float(expect.quantity(value, span, what))) <= most:
            raise error(
                "range",
                span,
                f"{what} must be from {least} to {most}",
                f"the form is `{name}({', '.join(DISTRIBUTION_PARAMETERS[name])})`",
            )
        return number

    parameters = tuple(try_each(read, DISTRIBUTION_PARAMETERS[name]))
    if name == "uniform" and parameters[0] >= parameters[1]:
        raise error(
            "range",
            call.span,
            "the `low` of `uniform` must be below its `high`",
            "for a fixed time, write the time alone",
        )
    return RandomTime(ir.Distribution.model_validate({"family": name, "parameters": parameters}))


def read_time(value: Value, span: Span, what: str) -> ir.Distribution:
    """Checks a property that takes a fixed time or a distribution."""
    if isinstance(value, RandomTime):
        return value.distribution
    return ir.Distribution(family="fixed", parameters=(float(expect.non_negative(value, span, what, units.TIME)),))


DISTRIBUTIONS = dict.fromkeys(DISTRIBUTION_PARAMETERS, distribution)
