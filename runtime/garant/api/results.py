"""The results, clauses and checks of the public API: those of `core`, which can also show themselves."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, TypeVar

from garant.api import notebook
from garant.api.frames import frame_of, gap_notes
from garant.core import results as core
from garant.core.plaintext import printable
from garant.output.terminal import without_colour
from garant.output.text import clause_details, clause_lines, result_lines, tally

T = TypeVar("T")
_LONGEST_LINE = 2000


class Result(core.Result):
    """A computed value in display units, with its bounds.

    `value`, `low` and `high` are numbers, booleans, strings, or lists and dicts of them.
    """

    def to_frame(self, *, units_in_headings: bool = True) -> Any:
        """The result as a pandas DataFrame. A column that is not exact is followed by its bounds.

        `attrs["units"]` has the unit of each column, whether or not the headings name it.
        """
        return frame_of(self, units_in_headings)

    def __repr__(self) -> str:
        return "\n".join([_text(result_lines([self])), *(f"  ({printable(note)})" for note in gap_notes(self))])

    def _repr_html_(self) -> str:
        return notebook.result_html(self)


class Clause(core.Clause):
    """The verdict on one requirement. `reason` says why it could not be computed, and `causes` why it fails."""

    def __repr__(self) -> str:
        return _text([f"<{self.verdict.upper()} {self.name!r}: {clause_details(self)[0]}>"])

    def _repr_html_(self) -> str:
        return notebook.clauses_html([self])


class Check(core.Check):
    """The verdicts on a spec. It is true only if every requirement passes."""

    def __repr__(self) -> str:
        lines = clause_lines(self.requirements) if self.requirements else ()
        return "\n".join(filter(None, [_text(lines), tally(self.requirements)]))

    def _repr_html_(self) -> str:
        return notebook.clauses_html(self.requirements, self.verdict)


_PUBLIC: dict[type, type] = {
    core.Result: Result,
    core.Clause: Clause,
    core.Check: Check,
    core.Comparison: core.Comparison,
}


def public(value: object, sort: type[T]) -> T:
    """A copy of a result or a check of `core` as this public class, with all that it holds made public too."""
    made = object.__new__(sort)
    vars(made).update({name: _public_part(each) for name, each in vars(value).items()})
    return made


def _public_part(value: object) -> object:
    if type(value) is tuple:
        return tuple(map(_public_part, value))
    return public(value, _PUBLIC[type(value)]) if type(value) in _PUBLIC else value


def _text(lines: Iterable[str]) -> str:
    """The terminal's text, without colour, and cut to a length that a notebook or a debugger can show."""
    found = [without_colour(line) for line in islice(lines, notebook.MOST_ROWS + 3)]
    found[notebook.MOST_ROWS + 2 :] = ["…"] * (len(found) > notebook.MOST_ROWS + 2)
    return "\n".join(line[:_LONGEST_LINE] + "…" * (len(line) > _LONGEST_LINE) for line in found)
