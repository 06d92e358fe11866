"""Translates a report's own texts and units. The English text is the key in each catalogue."""

import re
from decimal import Decimal
from functools import partial
from pathlib import Path
from string import Formatter
from typing import Any

from garant.core.notation import Notation
from garant.figures.cause_names import with_causes_translated
from garant.report.document import Inline, Span, code
from garant_dsl.units import UNITS

LANGUAGES = ("en", "ru", "uk")
_THOUSANDS = "\u202f"  # the SI's narrow space in every language, since a comma is a decimal sign to many readers
_WORD = re.compile(r"[^\W\d]+")


def catalogue_path(language: str) -> Path:
    return Path(__file__).with_name(f"{language}.po")


class Language:
    """One language's texts, units and way of writing numbers. Call it to translate a text and fill in its `{slots}`.

    In the catalogue, a text has no context and a unit has the context `unit`. A unit that changes with the number
    before it also has an entry for each of the language's CLDR plural categories, such as `unit, few`. Gettext's own
    plurals will not do, because they have no form for a fraction.
    """

    def __init__(self, name: str) -> None:
        # Imported here, so that only the commands that write a report pay for it.
        from babel import Locale
        from babel.messages.pofile import read_po
        from babel.numbers import get_decimal_symbol

        with catalogue_path(name).open("rb") as file:
            messages = read_po(file, abort_invalid=True)
        self._by_context: dict[str | None, dict[str, str]] = {None: {}, "unit": {}}
        for message in messages:
            if message.id and message.string and not message.fuzzy:
                self._by_context.setdefault(message.context, {})[str(message.id)] = str(message.string)
        locale = Locale(name)
        self.name = name
        self.texts = self._by_context[None]
        self._plural_rule = locale.plural_form
        self.notation = Notation(
            point=get_decimal_symbol(locale),
            thousands=_THOUSANDS,
            typeset=True,
            word=self._word,
            text=partial(with_causes_translated, t=self),
        )

    def __call__(self, text: str, **fields: object) -> str:
        return self.translation(text).format(**fields)

    def translation(self, text: str) -> str:
        """The translation with its slots still empty, or the text itself if the catalogue has none."""
        return self.texts.get(text, text)

    def rich(self, text: str, **fields: Any) -> Inline:
        """Translates a text in which backticks mark code. Fields may be inline content, and are never markup."""
        parts: list[Inline] = []
        for at, piece in enumerate(self.translation(text).split("`")):
            if at % 2:
                parts.append(code(piece.format(**fields)))
                continue
            for literal, name, spec, _ in Formatter().parse(piece):
                value = fields[name] if name else ""
                is_inline = isinstance(value, str | Span | list)
                parts += [literal, value if is_inline else format(value, spec or "").replace(".", self.notation.point)]
        return parts

    def _word(self, text: str, number: str) -> str:
        """Translates a word such as `true`, or the unit after a number. The unit may be typed in any language."""
        if text in self.texts:
            return self.texts[text]
        unit, units = _WORD.sub(lambda word: _in_english(word[0]), text), self._by_context["unit"]
        if unit in (usual_forms := self._by_context.get("unit, other", {})):
            return self._by_context.get(f"unit, {self._plural_category(number)}", {}).get(unit, usual_forms[unit])
        return units.get(unit) or _WORD.sub(lambda word: units.get(word[0], word[0]), unit)

    def _plural_category(self, number: str) -> str:
        """The category of a number as it is shown. A power of ten, or no number at all, takes `many`."""
        digits = number.lstrip("+-−").replace(_THOUSANDS, "").replace(self.notation.point, ".")
        return self._plural_rule(Decimal(digits)) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", digits) else "many"


def _in_english(symbol: str) -> str:
    """The English symbol of a unit, such as `h` for `ч`. Any other word is returned as it is."""
    unit = UNITS.get(symbol)
    if unit is None or symbol.isascii():
        return symbol
    return next(name for name, each in UNITS.items() if each[1:] == unit[1:])
