"""The names that the language itself provides."""

from garant_compiler.ir.indicators import TABLE, Indicator

_FORMS = {(row.subject, row.form_of): row for row in TABLE if row.form_of}


def form_with_arguments(row: Indicator) -> Indicator:
    """The row that an indicator's name means when it has arguments: `importance(x)` is a row of its own."""
    return _FORMS.get((row.subject, row.name), row)
