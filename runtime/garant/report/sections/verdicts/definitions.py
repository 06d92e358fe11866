"""Defines the measures that the verdicts and the results show."""

from collections.abc import Iterable, Sequence

from garant.core.parts import Part
from garant.report.document import Definitions, Inline, code
from garant.report.sections.verdicts.meanings import meanings
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import subqueries

_NAMED = ("availability", "unavailability", "downtime")  # a factor gives the others their full names


def _headings(words: Wording) -> dict[str, str]:
    """The indicators that also head columns."""
    t = words.t
    return {
        "system.availability": t("Availability"),
        "system.unavailability": t("Unavailability"),
        "system.downtime": t("Downtime"),
        "system.mtbf": t("MTBF"),
        "system.mttr": t("MTTR"),
    }


def _entries(words: Wording, keys: Iterable[str]) -> list[tuple[Inline, Inline]]:
    known, headings = meanings(words.t), _headings(words)

    def term(key: str) -> Inline:
        name = code((row.form_of or row.name) if (row := BY_KEY.get(key)) else key)
        return [headings[key], " (", name, ")"] if key in headings else name

    return [(term(key), known[key]) for key in dict.fromkeys(keys)]


def of_verdicts(words: Wording, parts: Sequence[Part]) -> Definitions:
    """The first screen's own terms, and the unavailability if a factor speaks of it."""
    t, misses = words.t, [each.miss for each in parts if each.miss]
    margin = t("How far the computed value is from the required one. It is negative if the clause is not met.")
    entries: list[tuple[Inline, Inline]] = [(t("Margin"), margin), *([factor(words)] if misses else [])]
    named = {"unavailability" if each.of_complement else each.indicator for each in misses if each.indicator in _NAMED}
    return Definitions([*entries, *_entries(words, (f"system.{each}" for each in sorted(named)))])


def factor(words: Wording) -> tuple[Inline, Inline]:
    return words.t("Factor"), words.t(
        "The larger of the computed and the required value, over the smaller. For a probability near 100 %, it "
        "compares what the two lack of 100 %."
    )


def of_indicators(words: Wording, queries: Iterable[ir.Query]) -> Definitions:
    """Each indicator that these queries ask for."""
    asked = (each for each in subqueries(queries) if isinstance(each, ir.Measure | ir.Spread))
    return Definitions(
        _entries(words, (each.indicator if isinstance(each, ir.Measure) else each.operator for each in asked))
    )


def of_steady_states(words: Wording, counts_planned_work: bool) -> Definitions:
    t, entries = words.t, _entries(words, _headings(words))
    if counts_planned_work:
        entries.append((t("Technical utilisation"), t("The availability, where planned work counts as time down.")))
    return Definitions(entries)
