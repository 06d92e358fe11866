"""The built-in distributions, such as `exponential(2 s)`."""

from dataclasses import dataclass

from garant_compiler import ir
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.arguments import bind
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.faults import try_each
from garant_compiler.evaluate.values import Entity, Quantity, Value, at_means, is_uncertain, unknown_reaches
from garant_compiler.ir.parameters import AT_MEANS, Term, if_uncertain
from garant_compiler.ir.unknowns import PURE_RANGES
from garant_compiler.resolve.vocabulary import DISTRIBUTION_PARAMETERS
from garant_dsl import syntax, units
from garant_dsl.diagnostics import error
from garant_dsl.source import Span
from garant_dsl.units import Dimension


@dataclass(eq=False)
class WrittenDistribution(Entity):
    """The value of a distribution. The place where it is used decides the dimension that it must have."""

    family: str
    arguments: dict[str, tuple[Value, Span]]
    span: Span

    @property
    def noun(self) -> str:
        return f"a distribution ({self.family})"

    @property
    def scale(self) -> Quantity | None:
        """The argument that shows its dimension."""
        sizes = [at_means(value) for name, (value, _) in self.arguments.items() if name not in PURE_RANGES]
        numbers = [each for each in sizes if isinstance(each, Quantity)]
        return max(numbers[::-1], key=lambda each: each.shape.dimension != units.PURE, default=None)

    def terms(self, dimension: Dimension) -> dict[str, Term]:
        """Checks its parameters, and returns them in the order that the language writes them."""

        def read(parameter: str) -> tuple[str, Term]:
            reader = expect.or_uncertain(lambda *argument: self._check(parameter, dimension, *argument))
            return parameter, reader(*self.arguments[parameter], f"the `{parameter}` of `{self.family}`")

        terms = dict(try_each(read, self.arguments))
        if self.family == "uniform" and float(AT_MEANS.value(terms["low"])) >= float(AT_MEANS.value(terms["high"])):
            hint = "for a fixed time, write the time alone" if dimension == units.TIME else "write the smaller first"
            raise error("range", self.span, "the `low` of `uniform` must be below its `high`", hint)
        return terms

    def _check(self, parameter: str, dimension: Dimension, value: Value, span: Span, what: str) -> Term:
        if parameter not in PURE_RANGES:
            return (expect.non_negative if parameter == "low" else expect.positive)(value, span, what, dimension)
        least, most = PURE_RANGES[parameter]
        if not least <= float(number := expect.quantity(value, span, what)) <= most:
            hint = f"the form is `{self.family}({', '.join(self.arguments)})`"
            raise error("range", span, f"{what} must be from {least} to {most}", hint)
        return number


def distribution(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates a call of the distribution `name`, and checks its parameters against each other."""
    bound = bind(name, call, DISTRIBUTION_PARAMETERS[name])
    written = [bound[parameter] for parameter in DISTRIBUTION_PARAMETERS[name]]
    arguments = zip(context.evaluate_all(written, scope), (each.span for each in written), strict=True)
    found = WrittenDistribution(name, dict(zip(DISTRIBUTION_PARAMETERS[name], arguments, strict=True)), call.span)
    found.terms(found.scale.shape.dimension if found.scale else units.TIME)
    return found


def read_time(value: Value, span: Span, what: str) -> ir.Distribution:
    """Checks a property that takes a fixed time or a distribution."""
    if isinstance(value, WrittenDistribution):
        family, terms = value.family, value.terms(units.TIME)
    else:
        family, terms = "fixed", {"time": expect.or_uncertain(expect.TIME)(value, span, what)}
    parameters = tuple(float(AT_MEANS.value(term)) for term in terms.values())
    return ir.Distribution.model_validate({"family": family, "parameters": parameters, "stated": if_uncertain(terms)})


def read_certain_time(value: Value, span: Span, what: str) -> ir.Distribution:
    """As `read_time`, for a property that is not failure data, and so may rest on no unknown."""
    refuse_unknowns(value, span, what)
    return read_time(value, span, what)


def refuse_unknowns(value: Value, span: Span, what: str) -> None:
    """Raises an error if a number, or a parameter of a distribution, rests on an unknown."""
    for each, place in value.arguments.values() if isinstance(value, WrittenDistribution) else [(value, span)]:
        if is_uncertain(each):
            raise unknown_reaches(each, place, what)


DISTRIBUTIONS = dict.fromkeys(DISTRIBUTION_PARAMETERS, distribution)
