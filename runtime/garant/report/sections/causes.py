"""The table of the cut sets behind a system's downtime or failures."""

from collections.abc import Sequence

from garant.report.document import Inline, Table
from garant.report.sections.wording import Wording
from garant_runtime.session import Cause


def causes_table(words: Wording, causes: Sequence[Cause]) -> Table:
    rows: list[list[Inline]] = [[words.cut(cause), words.share(cause)] for cause in causes]
    return Table([words.t("Failures that together bring it down"), words.t("Share")], rows, "lr")
