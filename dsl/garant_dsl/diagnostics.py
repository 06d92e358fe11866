"""The one type for errors and warnings."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from garant_dsl.source import Span

LOOKALIKES = str.maketrans("АВЕІКМНОРСТХаеіорсух", "ABEIKMHOPCTXaeiopcyx")


@dataclass(frozen=True)
class Diagnostic:
    code: str
    message: str
    hint: str = ""
    span: Span | None = None
    severity: Literal["error", "warning"] = "error"

    @property
    def file(self) -> str | None:
        return self.span.source.name if self.span else None

    @property
    def line(self) -> int | None:
        return self.span.line if self.span else None

    @property
    def column(self) -> int | None:
        return self.span.column if self.span else None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}:{self.column}: " if self.span else ""
        return f"{place}{self.severity}: {self.message}" + (f" ({self.hint})" if self.hint else "")


class SpecError(Exception):
    """A spec or a question about it is refused. `diagnostics` says why."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def error(code: str, span: Span | None, message: str, hint: str = "") -> SpecError:
    return SpecError(Diagnostic(code, message, hint, span))


def did_you_mean(word: str, known: Iterable[str], otherwise: str = "", cutoff: float = 0.6) -> str:
    """A hint that names the nearest known word, or `otherwise` if none is near."""
    plain = {name.translate(LOOKALIKES).casefold(): name for name in islice(known, 50_000)}
    near = difflib.get_close_matches(word.translate(LOOKALIKES).casefold()[:100], plain, n=1, cutoff=cutoff)
    if not near:
        return otherwise
    best = plain[near[0]]
    if best != word and best.translate(LOOKALIKES) == word.translate(LOOKALIKES):
        return f"did you mean `{best}`? It looks the same, but Latin and Cyrillic letters are mixed up"
    return f"did you mean `{best}`?"


def listing(words: Iterable[str], last: str = "and", most: int = 12) -> str:
    """`a`, `b` and `c`."""
    quoted = [f"`{word}`" for word in words]
    if len(quoted) > most:
        quoted[most - 1 :] = [f"{len(quoted) - most + 1} more"]
    return f" {last} ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
