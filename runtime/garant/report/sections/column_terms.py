"""Defines the usual indicators where they head columns, in the words of the results, so that each is defined once."""

from garant.report.document import Inline
from garant.report.sections.verdicts.definitions import of_steady_states
from garant.report.sections.wording import Wording


def column_terms(words: Wording, *headings: str) -> list[tuple[Inline, Inline]]:
    entries = of_steady_states(words, counts_planned_work=True).entries
    return [(term, meaning) for term, meaning in entries if (term[0] if isinstance(term, list) else term) in headings]
