"""Matches the requirements of two versions, and lists the changes to their wording and to their verdicts."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from garant.core.naming import clause_names
from garant.core.notation import Notation
from garant.core.results import Clause
from garant.diff.changes import Change, changes_of
from garant.diff.inventory import Entry, Property, as_written, loop_property
from garant.diff.versions import Version
from garant.terms.pairing import paired
from garant.terms.queries import QueryTerms, limits_of
from garant.terms.term import Term
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in
from garant_runtime.numbers.estimates import Estimate, exact


class StatedClause(NamedTuple):
    """A requirement of one version before it is judged, with all that helps to find it in the other version."""

    position: int  # among the requirements of its version
    requirement: ir.Requirement
    condition: Property
    limits: Property
    asks: Hashable  # its subjects and their arguments, which tell apart the clauses that a loop gives one label
    repeated: bool  # whether its line has a loop
    loops: dict[str, Property]  # empty if the label itself says which round of the loop it is
    name: str
    term: Term

    @property
    def label(self) -> str:
        return self.requirement.condition.label

    @property
    def round(self) -> str:
        return self.requirement.condition.round


ClausePair = tuple[StatedClause | None, StatedClause | None]


@dataclass(frozen=True)
class VerdictChange:
    """A clause whose verdict changed. `before` is None if it was added, and `after` if it was removed."""

    clause: str
    before: Clause | None
    after: Clause | None

    @property
    def name(self) -> str:
        return next(each.name for each in (self.after, self.before) if each)

    @property
    def verdicts(self) -> tuple[str | None, str | None]:
        return self.before.verdict if self.before else None, self.after.verdict if self.after else None

    @property
    def regressed(self) -> bool:
        """Whether it passed, and now fails, is inconclusive or is gone."""
        before, after = self.verdicts
        return before == "pass" != after


def gate_measures(requirement: ir.Requirement) -> list[ir.Measure]:
    """Lists the indicators in a requirement whose subject is a gate, such as a structure or a service."""
    return [each for each in measures_in([requirement.condition.query]) if BY_KEY[each.indicator].of_a_gate]


def _limits(requirement: ir.Requirement) -> Property:
    """Gives a requirement's limits as one property. A `let` or a loop can move one while the line stays the same."""
    limits = [(comparison.unit, side.shape, limit) for comparison, side, limit in limits_of(requirement)]
    shown, in_full = (
        ", ".join(
            Notation(digits).quantity(_estimate(limit), shape, unit=unit)
            for unit, shape, limit in limits
            if isinstance(shape, shapes.Numeric)
        )
        for digits in (13, 17)
    )
    return Property(shown, tuple((limit.value, limit.complement) for _, _, limit in limits), in_full)


def _estimate(limit: ir.Constant) -> Estimate:
    assert not isinstance(limit.value, str)
    return replace(exact(limit.value), complement=None if limit.complement is None else exact(limit.complement))


def _stated_clauses(version: Version, terms: QueryTerms) -> Iterator[StatedClause]:
    model = version.run.model
    conditions = {span: as_written(statement.value) for span, statement in version.statement_at.items()}
    loops = {
        span: loop_property(statement)
        for span, statement in version.statement_at.items()
        if all(isinstance(part, str) for part in statement.label.parts)
    }
    for at, (each, name) in enumerate(zip(model.requirements, clause_names(model.requirements), strict=True)):
        asks = tuple((model.labels.get(measure.subject), measure.arguments) for measure in gate_measures(each))
        repeated = bool(version.statement_at[each.span].loops)
        yield StatedClause(
            at,
            each,
            conditions[each.span],
            _limits(each),
            asks,
            repeated,
            loops.get(each.span, {}),
            name,
            terms.of(each.condition),
        )


def pair_clauses(old: Version, new: Version, terms: Sequence[QueryTerms]) -> list[ClausePair]:
    """Pairs the clauses of two versions by label. Among those that share a label, the most alike are paired first."""
    return paired(
        list(_stated_clauses(old, terms[0])),
        list(_stated_clauses(new, terms[1])),
        lambda each: (each.label, each.round, each.condition.meaning, each.term.key, each.limits.meaning),
        lambda each: (each.label, each.round or object(), each.condition.meaning),
        lambda each: (each.label, each.condition.meaning, each.term.key, each.limits.meaning),
        lambda each: (each.label, each.term.key),
        lambda each: (each.label, each.condition.meaning, each.asks, each.limits.meaning),
        lambda each: (each.label, each.asks),
        lambda each: (each.label, each.condition.meaning),
        lambda each: each.label,
    )


def requirement_changes(pairs: list[ClausePair]) -> list[Change]:
    """Lists the requirements that were added, removed or reworded, or whose limits moved."""
    found: list[Change] = []
    for before, after in pairs:
        same_words = bool(before and after and before.condition.meaning == after.condition.meaning)
        found += changes_of(_as_entry(before, same_words), _as_entry(after, same_words))
    return list(dict.fromkeys(found))  # the rounds of a loop may all say the same


def _as_entry(stated: StatedClause | None, same_words: bool) -> Entry | None:
    """Gives what to compare of a clause: its limits if both versions have the same words, and else its words."""
    if not stated:
        return None
    constants = "compares" if stated.requirement.paths else "limit"  # a route's latency is a constant, but no limit
    properties = {constants: stated.limits} if same_words else {"": stated.condition}
    return Entry("requirement", stated.label, properties | stated.loops)


def verdict_changes(pairs: list[ClausePair], old: tuple[Clause, ...], new: tuple[Clause, ...]) -> list[VerdictChange]:
    """Lists the clauses whose verdict changed, or that were added or removed. The regressions come first."""
    found = []
    for before, after in pairs:
        stated = after or before
        assert stated
        was, now = old[before.position] if before else None, new[after.position] if after else None
        if not (was and now and was.verdict == now.verdict):
            found.append(VerdictChange(stated.label, was, now))
    return sorted(found, key=lambda each: not each.regressed)
