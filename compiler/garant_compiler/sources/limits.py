"""The limits on how far a spec may expand. Each is far above real use, and keeps a refusal quick."""

from garant_dsl.diagnostics import SpecError, error
from garant_dsl.source import Span

SPEC_BYTES = 8 * 2**20
DATA_BYTES = 64 * 2**20
UNPACKED_BYTES = 256 * 2**20  # of a workbook
CELLS = 4_000_000  # in one data file
RECORDS = 300_000  # nodes, links, demands or rows in one data file: a full matrix of 500 nodes has 249,500
STEPS = 4_000_000  # of evaluation, roughly one for each operator and name
IMPORT_DEPTH = 50
STRUCTURE_DEPTH = 200
LIST_LENGTH = 300_000
TEXT_LENGTH = 10_000
REPETITIONS = 500_000  # of all `for` loops together
ITEMS = 300_000
ERRORS = 100
# Each record of a data file, and each pair of nodes in a traffic, raises two of the limits. So a spec can go through
# a large table several times, while one that runs away on little data is still refused quickly.
REPETITIONS_PER_RECORD = 20
STEPS_PER_RECORD = 200
RECORDS_THAT_RAISE_LIMITS = 300_000


def too_much(span: Span | None, what: str, limit: int, hint: str = "") -> SpecError:
    """The error for passing a limit. Unlike other errors, it ends the compilation at once."""
    hint = hint or "check the counts and ranges; the manual's page on limits lists them all"
    return error("limit", span, f"{what} is past the limit of {limit:,}", hint)
