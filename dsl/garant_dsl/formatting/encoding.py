"""Encodes formatted text in the same way as the file that it came from."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from unicodedata import combining, is_normalized, normalize

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
    b"": "utf-8",
}


def encode_like(original: bytes, text: str) -> bytes:
    """Encodes a text with the original's encoding, byte order mark and most common line end."""
    mark = next(filter(original.startswith, _MARKS))
    typed = original[len(mark) :].decode(_MARKS[mark])
    line_ends = Counter(re.findall("\r\n?|\n", typed)) or Counter("\n")
    if not is_normalized("NFC", typed):
        text = _as_typed(text, typed.removeprefix("\ufeff"))
    return mark + text.replace("\n", line_ends.most_common(1)[0][0]).encode(_MARKS[mark])


def _clusters(text: str) -> Iterator[str]:
    """Splits a text into the shortest pieces that NFC normalises independently of each other."""
    cluster = ""
    for char in text:
        if not combining(char) and normalize("NFC", cluster + char) == "".join(
            normalize("NFC", x) for x in (cluster, char)
        ):
            yield cluster
            cluster = ""
        cluster += char
    yield cluster


def _as_typed(text: str, typed: str) -> str:
    """Restores the decomposed letters of `typed` in `text`, which is in NFC and differs only in white space."""
    pieces, done = [], 0
    for cluster in filter(None, map(str.strip, _clusters(typed))):
        composed = normalize("NFC", cluster)
        at = text.index(composed, done)
        pieces += [text[done:at], cluster]
        done = at + len(composed)
    return "".join(pieces) + text[done:]
