"""The last step for a report on some of the clauses: it says what it covers, and its code names nothing hidden."""

from dataclasses import replace
from functools import cache

from garant.core.selection.selection import Selection
from garant.report.document import Definitions, Document, Paragraph, Span
from garant.report.languages.language import Language
from garant.report.tidying import with_spans


def as_excerpt(document: Document, selection: Selection, t: Language) -> Document:
    """The model that was laid out holds nothing hidden, but a definition or a refusal may still name such a thing."""
    masked = cache(selection.hidden.masked_code)
    scope = t(
        "This is an excerpt. It covers only the clauses below and what they rest on, and its verdict is on them alone. "
        "In a definition, “…” stands for what belongs to the rest of the spec."
    )

    def change(span: Span) -> Span:
        return replace(span, text=masked(span.text)) if span.role == "code" else span

    # The terms that are defined and the command's options are Garant's own words, whatever else has such a name.
    sections = [
        each if each.anchor == "provenance" else with_spans(each, change, except_in=(Definitions,))
        for each in document.sections
    ]
    # It stands under the overall verdict, since a company's title page may leave out anything else.
    sections[0].blocks.insert(1, Paragraph(scope))
    return replace(document, sections=sections)
