"""What a report says of the cut sets behind a system's downtime or failures."""

from collections.abc import Iterator

from garant.report.document import Block, Inline, Paragraph, Table
from garant.report.sections.wording import Wording
from garant_runtime.session import Cause, Explanation


def first_cause(words: Wording, cause: Cause) -> Inline:
    """A sentence that claims no more for the first cause of a list than is known."""
    t, cut, share = words.t, words.cut(cause), words.share(cause)
    if cause.is_main:
        return t.rich("Main cause: {cut}, {share}.", cut=cut, share=share)
    if cause.is_weighed:
        return t.rich("One cause: {cut}, {share}.", cut=cut, share=share)
    return t.rich("A possible cause: {cut}, {share}.", cut=cut, share=share)


def cut_short_note(words: Wording) -> Inline:
    return words.t.rich("Not all causes were weighed within the budget (allow more with `--budget`).")


def causes_blocks(words: Wording, found: Explanation, caption: Inline = "") -> Iterator[Block]:
    rows: list[list[Inline]] = [[words.cut(cause), words.share(cause)] for cause in found.causes]
    if rows:
        yield Table([words.t("Failures that together bring it down"), words.t("Share")], rows, "lr", caption)
    if found.is_cut_short:
        yield Paragraph(cut_short_note(words))
