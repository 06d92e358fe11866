"""Requirements: which is which, how they were reworded, and what became of their verdicts."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from garant.core.naming import clause_names
from garant.core.notation import Notation
from garant.core.results import Clause
from garant.diff.changes import Change, changes_of
from garant.diff.inventory import Fact, Thing, repetition, written
from garant.diff.versions import Version
from garant.terms.pairing import paired
from garant.terms.queries import QueryTerms, limits_of
from garant.terms.term import Term
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in
from garant_runtime.numbers.estimates import Estimate, exact


class Stated(NamedTuple):
    """A clause before it is judged. `asks` tells apart the clauses that one line repeats under one name."""

    position: int
    requirement: ir.Requirement
    condition: Fact
    limits: Fact
    asks: Hashable
    repeated: bool
    loops: dict[str, Fact]  # unless the name says which round it is
    name: str
    term: Term

    @property
    def label(self) -> str:
        return self.requirement.condition.label

    @property
    def round(self) -> str:
        return self.requirement.condition.round


StatedPair = tuple[Stated | None, Stated | None]


@dataclass(frozen=True)
class VerdictChange:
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
        before, after = self.verdicts
        return before == "pass" != after


def gates_asked(requirement: ir.Requirement) -> list[ir.Measure]:
    return [each for each in measures_in([requirement.condition.query]) if BY_KEY[each.indicator].of_a_gate]


def _limits(requirement: ir.Requirement) -> Fact:
    """A limit can move while the line stays the same, if it comes from a `let` or a loop."""
    limits = [(comparison.unit, side.shape, limit) for comparison, side, limit in limits_of(requirement)]
    shown, in_full = (
        ", ".join(
            Notation(digits).quantity(_estimate(limit), shape, unit=unit)
            for unit, shape, limit in limits
            if isinstance(shape, shapes.Numeric)
        )
        for digits in (13, 17)
    )
    return Fact(shown, tuple((limit.value, limit.complement) for _, _, limit in limits), in_full)


def _estimate(limit: ir.Constant) -> Estimate:
    assert not isinstance(limit.value, str)
    return replace(exact(limit.value), complement=None if limit.complement is None else exact(limit.complement))


def _stated(version: Version, terms: QueryTerms) -> Iterator[Stated]:
    model = version.run.model
    conditions = {span: written(statement.value) for span, statement in version.statement_at.items()}
    loops = {
        span: repetition(statement)
        for span, statement in version.statement_at.items()
        if all(isinstance(part, str) for part in statement.label.parts)
    }
    for at, (each, name) in enumerate(zip(model.requirements, clause_names(model.requirements), strict=True)):
        asks = tuple((model.labels.get(measure.subject), measure.arguments) for measure in gates_asked(each))
        repeated = bool(version.statement_at[each.span].loops)
        yield Stated(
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


def pair_clauses(old: Version, new: Version, terms: Sequence[QueryTerms]) -> list[StatedPair]:
    """A clause is known by its name. Among those of one name, the most alike are matched."""
    return paired(
        list(_stated(old, terms[0])),
        list(_stated(new, terms[1])),
        lambda each: (each.label, each.round, each.condition.meaning, each.term.key, each.limits.meaning),
        lambda each: (each.label, each.round or object(), each.condition.meaning),
        lambda each: (each.label, each.condition.meaning, each.term.key, each.limits.meaning),
        lambda each: (each.label, each.term.key),
        lambda each: (each.label, each.condition.meaning, each.asks, each.limits.meaning),
        lambda each: (each.label, each.asks),
        lambda each: (each.label, each.condition.meaning),
        lambda each: each.label,
    )


def rewordings(pairs: list[StatedPair]) -> list[Change]:
    found: list[Change] = []
    for before, after in pairs:
        same_words = bool(before and after and before.condition.meaning == after.condition.meaning)
        found += changes_of(_as_thing(before, same_words), _as_thing(after, same_words))
    return list(dict.fromkeys(found))  # the rounds of a loop may all say the same


def _as_thing(stated: Stated | None, same_words: bool) -> Thing | None:
    if not stated:
        return None
    facts = {"limit": stated.limits} if same_words else {"": stated.condition}
    return Thing("requirement", stated.label, facts | stated.loops)


def verdict_changes(pairs: list[StatedPair], old: tuple[Clause, ...], new: tuple[Clause, ...]) -> list[VerdictChange]:
    """The regressions come first."""
    found = []
    for before, after in pairs:
        stated = after or before
        assert stated
        was, now = old[before.position] if before else None, new[after.position] if after else None
        if not (was and now and was.verdict == now.verdict):
            found.append(VerdictChange(stated.label, was, now))
    return sorted(found, key=lambda each: not each.regressed)
