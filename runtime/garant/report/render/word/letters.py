"""Estimates how wide a text is in Arial, or in a font of fixed pitch, as a multiple of the size of its letters."""

from functools import lru_cache

from garant.core.plaintext import width as columns

FIXED_PITCH = 0.61
_GROUPS = {
    0.23: "ijlіїʼ'\u202f\u2009",
    0.29: " \u00a0ftI.,:;/!|[]ІЇ",
    0.35: 'r()-·{}"',
    0.42: "⁰¹²³⁴⁵⁶⁷⁸⁹⁻гґ*",
    0.51: "cksvxyzJзкстухэє",
    0.59: "+−=<>≤≥≈×д",
    0.73: "wмжы",
    0.84: "mMМфшщюФ",
    0.90: "%✓✗",
    1.00: "W@…—→↔ЖШЩЮЫ№",
}
_WIDTHS = {letter: width for width, letters in _GROUPS.items() for letter in letters}


@lru_cache(maxsize=4096)
def _letter(letter: str) -> float:
    if letter in _WIDTHS:
        return _WIDTHS[letter]
    return (1.0 if columns(letter) > 1 else 0.72 if letter.isupper() else 0.56) if columns(letter) else 0.0


def width_of(text: str, is_code: bool = False) -> float:
    return FIXED_PITCH * columns(text) if is_code else sum(map(_letter, text))
