"""Orders what a spec asks for, so that a section with room for only a few plots keeps those that matter most."""

from garant.core.repeats import tightness
from garant.core.results import Check
from garant.report.data.scope import Scope
from garant_compiler import ir
from garant_compiler.ir.queries import measures_in

NO_VERDICTS = Check(())


def worst_first(scope: Scope, check: Check, indicators: tuple[str, ...]) -> list[ir.Measure]:
    """These indicators as they are asked: by the clauses with the least margin first, and by `show` lines last."""
    asked = [each for each in scope.asked if each.indicator in indicators]
    if len(asked) < 2:
        return asked
    clauses = sorted(check.requirements, key=tightness)
    places: dict[tuple[str, int], int] = {}
    for at, clause in enumerate(clauses):
        for measure in measures_in([clause.requirement.condition.query]):
            places.setdefault((measure.indicator, measure.subject), at)
    return sorted(asked, key=lambda each: places.get((each.indicator, each.subject), len(clauses)))
