"""Guesses the code page of a data file that is not Unicode.

Statistics alone are not safe here. A network file holds a few names among many figures, and charset-normalizer often
takes French or German for Polish. So a simple rule proposes one of the four usual pages, and the library replaces that
only if it visibly garbles the text. Where both readings look sound, the usual one stays, and the other is reported.
"""

import re
from typing import NamedTuple

# Python's codecs, with the names that messages call them by. KOI8-U has all the letters of KOI8-R.
PAGE_NAMES = {
    "cp1251": "Windows-1251",
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "koi8_u": "KOI8",
    "cp866": "CP866",
    "mac_cyrillic": "Mac Cyrillic",
    "mac_roman": "Mac Roman",
    "mac_latin2": "Mac Central European",
}
_SAMPLE_BYTES = 200_000
_SAMPLE_WORDS = 500
_SIGNS_USED_INSIDE_WORDS = "’‘´·•–—×÷±¦…°«»‹›“”„©®™€£§№\u00a0\u00ad"
# A byte that the page does not define, or a block or a corner of a frame just before a letter.
_NEVER_IN_A_WORD = r"\ufffd|[┌-╋▀-▓][^\W\d_]"


class Guess(NamedTuple):
    """The code page to read a file in, and another that may be the right one."""

    page: str
    alternative: str | None = None
    example: bytes = b""  # a word that the two pages read differently


def guess_code_page(data: bytes) -> Guess:
    """Chooses among `PAGE_NAMES` for bytes that are not valid UTF-8."""
    sample = data[:_SAMPLE_BYTES]
    usual, words = _usual_page(sample), _non_ascii_words(data)
    garbled = {page: sum(_is_garbled(word.decode(page, "replace")) for word in words) for page in PAGE_NAMES}
    is_garbled = garbled[usual] >= max(2, len(words) / 20)  # one odd word, or a few among many, may be meant
    clean = [page for page in PAGE_NAMES if not garbled[page]] if is_garbled else []
    best = (
        _best_by_statistics(words, clean or [page for page in PAGE_NAMES if garbled[page] <= garbled[usual]]) or usual
    )
    example = next((word for word in words if word.decode(best, "replace") != word.decode(usual, "replace")), None)
    if example is None:
        return Guess(usual)
    if best in clean:
        return Guess(best)
    return Guess(usual, best, example)


def _usual_page(sample: bytes) -> str:
    """Windows-1252 for Latin text, else the Cyrillic page that gives the most well-formed words.

    Accented Latin letters stand among plain ones, while Cyrillic ones stand together.
    """
    beside_plain_letters = len(re.findall(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", sample))
    if 2 * beside_plain_letters > len(re.findall(rb"[\xc0-\xff]", sample)):
        return "cp1252"

    def score(page: str) -> float:
        words = re.findall(r"\b(?:[А-ЯЁІЇЄҐ]?[а-яёіїєґ]+|[А-ЯЁІЇЄҐ]+)\b", sample.decode(page, "replace"))
        return sum(map(len, words)) * (1.2 if page == "cp1251" else 1)  # by far the most common, so it wins a near tie

    return max(("cp1251", "koi8_u", "cp866"), key=score)


def _non_ascii_words(data: bytes) -> list[bytes]:
    """The first distinct words that depend on the code page. Keywords and figures would drown them."""
    words: dict[bytes, None] = {}
    for word in re.finditer(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*", data):
        words[word[0][:100]] = None
        if len(words) == _SAMPLE_WORDS:
            break
    return list(words)


def _is_garbled(word: str) -> bool:
    """Whether a word holds what nobody types, such as a sign between letters: `Wroc³aw`."""
    if re.search(_NEVER_IN_A_WORD, word):
        return True
    inner_signs = re.findall(r"(?<=[^\W\d_])(?<!m(?=[²³]))[\W²³¹¼½¾]+(?=[^\W\d_])", word)  # `m³h` is a unit
    return any(sign not in _SIGNS_USED_INSIDE_WORDS for sign in "".join(inner_signs))


def _best_by_statistics(words: list[bytes], pages: list[str]) -> str | None:
    """The one of these pages in which charset-normalizer finds the words most like a language."""
    from charset_normalizer import from_bytes  # slow to load, and most files are UTF-8

    text = b" ".join(words)
    matches = from_bytes(text, steps=1, chunk_size=len(text), threshold=1, cp_isolation=pages)
    return best.encoding if (best := matches.best()) else None
