"""Each clause's chance of holding, where it rests on unknowns."""

from dataclasses import replace

from garant.core.notation import Notation
from garant.core.repeats import tightness
from garant.core.results import Check, Clause, Result, result_of
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.session import Session

_SHARE = 1 / 3  # of the time that the verdicts have left
_FEW_CLAUSES = 100
_NEGLIGIBLE = 1e-4
_PERCENT = units.unit("%")


def with_chances(check: Check, session: Session) -> Check:
    """The same verdicts, with the chances that there is time for. Those of the tightest clauses come first."""
    if not session.model.unknowns:
        return check
    clauses = list(check.requirements)
    order = sorted(range(len(clauses)), key=lambda at: tightness(clauses[at]))
    with session.resources.budget.share(_SHARE):
        for done, at in enumerate(order):
            if not clauses[at].reason:
                clauses[at] = _with_chance(clauses[at], session, 1 / min(len(order) - done, 4))
    return Check(tuple(clauses))


def _with_chance(clause: Clause, session: Session, share: float) -> Clause:
    condition = clause.requirement.condition
    try:
        if len(session.model.requirements) > _FEW_CLAUSES:
            session.resources.budget.check_time()  # even to find their unknowns would take long
        if not session.unknowns_of(condition.query):
            return clause
        session.resources.budget.check_time()
        session.make_room()
        found = session.chance(condition, share)
    except Refusal as refusal:
        return replace(clause, chance_refusal=refusal.again())
    return replace(clause, chance=result_of(f"chance({clause.expression})", found, shapes.PROBABILITY))


def chance_text(chance: Result, notation: Notation) -> str:
    """Writes a chance in percent. One that is all but certain, either way, is written as a limit."""
    found = chance.outcome
    assert isinstance(found, Estimate) and found.complement
    if found.high < _NEGLIGIBLE or found.complement.high < _NEGLIGIBLE:
        sign, limit = ("<", _NEGLIGIBLE) if found.high < _NEGLIGIBLE else (">", 1 - _NEGLIGIBLE)
        return f"{sign} {notation.with_unit(notation.number(100 * limit, 4), _PERCENT)}"
    return notation.quantity(found, shapes.PROBABILITY, 4, _PERCENT)
