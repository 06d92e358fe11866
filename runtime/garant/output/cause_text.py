"""The causes of a failed clause as text."""

from garant.core.notation import Notation
from garant.core.results import Clause
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import exact
from garant_runtime.session import Cause

_CUT_SHORT = "  not all causes were weighed within the budget (allow more with `--budget`)"
_MOST_NODES = 6
_MECHANISMS = {
    "planned work": "planned work",
    "switchover": "switchover time",
    "failed switch": "failed switchovers",
    "uncovered failure": "uncovered failures",
    "spares": "waiting for spares",
    "crews": "waiting for a crew",
}


def cause_lines(clause: Clause) -> list[str]:
    return [*map(_cause_line, clause.causes), *[_CUT_SHORT] * clause.causes_cut_short]


def _cause_line(cause: Cause) -> str:
    what = " and ".join(cause.items)
    if cause.through:
        what = _MECHANISMS[cause.through] + f" in {', '.join(cause.items)}" * bool(cause.items)
    for time, nodes in cause.holdups:
        places = ", ".join(nodes[:_MOST_NODES] + ("…",) * (len(nodes) > _MOST_NODES))
        what += (
            f" (outlasting a hold-up of {Notation().quantity(exact(time), shapes.TIME)}{places and ' at ' + places})"
        )
    if not cause.is_weighed:
        return f"  share unknown: {what}"
    if cause.is_range:
        return f"  {Notation().percent_range(cause.low, cause.high)} of the {cause.of}: {what}"
    share = f"about {float(f'{100 * cause.share:.2g}'):g}" if cause.approximate else f"{100 * cause.share:.3g}"
    return f"  {share} % of the {cause.of}: {what}"
