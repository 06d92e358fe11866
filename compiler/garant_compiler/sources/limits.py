"""The limits on how far a spec may expand. Each is far above real use, and keeps a refusal quick."""

from garant_dsl.diagnostics import SpecError, error
from garant_dsl.source import Span

SPEC_BYTES = 8 * 2**20
DATA_BYTES = 32 * 2**20
UNPACKED_BYTES = 128 * 2**20  # of a workbook
CELLS = 2_000_000  # in one data file
RECORDS = 150_000  # nodes, links or demands in one data file
STEPS = 4_000_000  # of evaluation, roughly one for each operator and name
IMPORT_DEPTH = 50
STRUCTURE_DEPTH = 200
LIST_LENGTH = 250_000
TEXT_LENGTH = 10_000
REPETITIONS = 500_000  # of all `for` loops together
ITEMS = 300_000
ERRORS = 100


def too_much(span: Span | None, what: str, limit: int, hint: str = "") -> SpecError:
    """The error for passing a limit. Unlike other errors, it ends the compilation at once."""
    hint = hint or "check the counts and ranges; the manual's page on limits lists them all"
    return error("limit", span, f"{what} is past the limit of {limit:,}", hint)
