"""Warns where the chosen clauses rest on what is likely other customers' business, which an excerpt then shows."""

from collections.abc import Iterator

from garant.core.selection.selection import Selection
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in
from garant_dsl.diagnostics import Diagnostic, counted

_HINT = "if that is not for this reader, leave that clause out of the pattern"
_FEW = 2  # services in one clause, such as the two of an `or`


def wider_than_one_customer(selection: Selection) -> Iterator[Diagnostic]:
    model = selection.model
    for at in sorted(selection.support.traffics):
        message = f"the report lists all the demands of `{model.traffics[at].name}`, since a clause rests on them"
        yield Diagnostic("only", message, _HINT, None, "warning")
    others = (each for at, each in enumerate(model.requirements) if at not in selection.positions)
    own = set[int]().union(*(asked for asked in map(_services, selection.requirements) if len(asked) <= _FEW))
    theirs = set[int]().union(*(asked for asked in map(_services, others) if len(asked) <= _FEW)) - own
    for requirement in selection.requirements:
        if len(asked := _services(requirement)) > _FEW and (shared := asked & theirs):
            label, count = requirement.condition.label, counted(len(shared), "service")
            message = f"`{label}` brings into the report {count} that only other clauses are about"
            yield Diagnostic("only", message, _HINT, None, "warning")


def _services(requirement: ir.Requirement) -> set[int]:
    return {each.subject for each in measures_in([requirement.condition.query]) if BY_KEY[each.indicator].of_a_gate}
