"""The checks that `zg(…).forecast` needs, beyond those of each argument's sort."""

from garant_compiler import ir
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.values import Value, flattened
from garant_compiler.sources import limits
from garant_dsl import syntax
from garant_dsl.diagnostics import error
from garant_dsl.source import Span

_MOST_FITTED = 100


def fitted_range(value: Value, span: Span) -> tuple[int, int]:
    """Checks the argument `fit`, and returns its first and last number of spare channels."""
    points = [expect.integer(point, span, "each point of `fit`", least=0) for point in flattened(value)]
    if len(points) < 2:
        raise error("range", span, "a forecast cannot be fitted to fewer than two points", "write `fit: 1..3`")
    if points != list(range(points[0], points[0] + len(points))):
        raise error("range", span, "the points of `fit` must follow each other", "write a range, such as `fit: 1..3`")
    if len(points) > _MOST_FITTED or points[-1] > limits.LIST_LENGTH:
        raise limits.too_much(span, "the range of `fit`", _MOST_FITTED, "fit fewer or smaller values of m")
    return points[0], points[-1]


def check_forecast(gate: ir.Gate, bound: dict[str, syntax.Expr], span: Span) -> None:
    """Refuses a group that the method cannot forecast, and arguments that exclude each other."""
    assert isinstance(gate, ir.Threshold)
    if gate.need < 2:
        raise error(
            "range", span, "a forecast needs a `zg` with n of 2 or more", "with n = 1, list the exact `gain` for each m"
        )
    if not gate.alike:
        raise error(
            "range",
            span,
            "a forecast needs a `zg` of like channels",
            "with unlike channels, compare the `gain` of each design",
        )
    if "weights" in bound and "exponent" in bound:
        raise error(
            "arguments",
            bound["exponent"].span,
            "a stated `exponent` is not fitted, so it takes no `weights`",
            "keep one of them",
        )
