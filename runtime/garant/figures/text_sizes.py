"""Estimates how wide a text is, and says where it may break.

The reader's font is unknown. The widths are those of DejaVu Sans, which is as wide as any in common use.
"""

import re
from functools import cache

from garant.core.plaintext import width as columns

BOLD = 1.16  # times as wide
_WIDTHS = {
    **dict.fromkeys("iljIJіїІЇ'.,:;/| \u00a0\u202f", 0.33),
    **dict.fromkeys("frt()[]-!", 0.41),
    **dict.fromkeys("wMмыюфМДЦЪ+−=<>≤≥×±≈~#&→", 0.86),
    **dict.fromkeys("mWжшщФЫ%@…—", 1.0),
    **dict.fromkeys("ЖШЩЮ", 1.1),
}
# After the punctuation of a path or an expression, but not inside a number or an index.
_JOINT = re.compile(
    r"(?<=[/\\(])(?=[^\s/)\]])|(?<=\[)(?=[^\s\d\]])|(?<=[.,])(?=[^\s\d.)\]])|(?<=\D,)(?=\d)|(?<=--)(?=\w)"
)


@cache
def _width_of(letter: str) -> float:
    usual = 0.76 if letter.isupper() else 0.64 if letter.isascii() else 0.66
    return _WIDTHS.get(letter, usual * columns(letter))


def ems(text: str) -> float:
    """The width of a text, in units of its font's size."""
    return sum(map(_width_of, text))


def pieces(word: str) -> list[str]:
    """The parts of a path or an expression between which a line may break."""
    return _JOINT.split(word)


def wrapped(text: str, room: float) -> list[str]:
    """A text in lines of at most `room` ems. A name or a number that is longer stays whole."""
    lines = [""]
    for word in text.split(" "):
        for at, piece in enumerate(pieces(word) if ems(word) > room else [word]):
            longer = f"{lines[-1]}{'' if at else ' '}{piece}".lstrip(" ")
            lines[-1:] = [lines[-1], piece] if lines[-1] and ems(longer) > room else [longer]
    return lines
