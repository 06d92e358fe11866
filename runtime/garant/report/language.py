"""A report's own words. English texts are the keys of the other languages' catalogues."""

import re
from string import Formatter
from typing import Any

from garant.report.document import Inline, Span, code


class Language:
    def __init__(self, name: str) -> None:
        self.name = name

    def __call__(self, text: str, **fields: object) -> str:
        return text.format(**fields)

    def rich(self, text: str, **fields: Any) -> Inline:
        """Backticks in the template mark code. Fields may be inline content, and are never read as markup."""
        parts: list[Inline] = []
        for at, piece in enumerate(re.split("`", text)):
            if at % 2:
                parts.append(code(piece.format(**fields)))
                continue
            for literal, name, spec, _ in Formatter().parse(piece):
                value = fields[name] if name else ""
                parts += [literal, value if isinstance(value, str | Span | list) else format(value, spec or "")]
        return parts
