"""A report's own words. English texts are the keys of the catalogues in `languages/`."""

import re
import tomllib
from pathlib import Path
from string import Formatter
from typing import Any

from garant.core.notation import Notation
from garant.report.document import Inline, Span, code
from garant_dsl.units import UNITS

LANGUAGES = ("en", "ru", "uk")


class Language:
    def __init__(self, name: str) -> None:
        self.name = name
        catalogue = tomllib.loads((Path(__file__).with_name("languages") / f"{name}.toml").read_text(encoding="utf-8"))
        self.texts: dict[str, str] = catalogue.get("texts", {})
        self._units: dict[str, str] = catalogue["units"]
        self._plurals: dict[str, list[str]] = catalogue["plurals"]
        self.notation = Notation(point=catalogue["point"], thousands="\u202f", typeset=True, word=self._word)

    def __call__(self, text: str, **fields: object) -> str:
        return self.texts.get(text, text).format(**fields)

    def rich(self, text: str, **fields: Any) -> Inline:
        """Backticks in the template mark code. Fields may be inline content, and are never read as markup."""
        parts: list[Inline] = []
        for at, piece in enumerate(self.texts.get(text, text).split("`")):
            if at % 2:
                parts.append(code(piece.format(**fields)))
                continue
            for literal, name, spec, _ in Formatter().parse(piece):
                value = fields[name] if name else ""
                is_inline = isinstance(value, str | Span | list)
                parts += [literal, value if is_inline else format(value, spec or "").replace(".", self.notation.point)]
        return parts

    def _word(self, text: str, number: str) -> str:
        """A unit after a number, or a word such as `true`. A unit may have been typed in any of the languages."""
        if text in self.texts:
            return self.texts[text]
        name = re.sub(r"[^\W\d]+", lambda word: _in_english(word[0]), text)
        if name in self._plurals:
            one, few, many, fraction = self._plurals[name]
            if not (whole := re.fullmatch(r"[0-9\u202f]*?([0-9]{1,2})", number)):
                return fraction if re.fullmatch(r"[0-9\u202f]+[.,][0-9]+", number) else many
            ends = int(whole[1])
            is_one = number == "1" or (self.name != "en" and ends % 10 == 1 and ends != 11)
            return one if is_one else few if 2 <= ends % 10 <= 4 and ends // 10 != 1 else many
        return self._units.get(name) or re.sub(r"[^\W\d]+", lambda word: self._units.get(word[0], word[0]), name)


def _in_english(symbol: str) -> str:
    unit = UNITS.get(symbol)
    return (
        symbol
        if unit is None or symbol.isascii()
        else next(name for name, each in UNITS.items() if each[1:] == unit[1:])
    )
