"""Turns the bytes of a data file into text. Whenever the encoding is a guess or is in doubt, a warning says so."""

import codecs
import re
import sys
from html.entities import html5

from garant_compiler.importers.code_pages import PAGE_NAMES, guess_code_page
from garant_compiler.importers.records import FileFault
from garant_dsl.decoding import marked_encoding

_SAMPLE_BYTES = 200_000
_CHECK_NAMES = "check the names, or save it as UTF-8"
_UTF8_RUN = rb"(?:[\xc2-\xdf][\x80-\xbf]){3}"  # three letters in UTF-8, which a legacy page seldom gives by chance
_FOREIGN_LETTER_IN_LATIN_WORD = rb"[\xd3-\xdf](?<=[A-Za-z].)[\x80-\xbf][A-Za-z]"


def decode_data(data: bytes, warnings: list[FileFault]) -> str:
    """Gives a file's text with Unix line ends. It may be UTF-8, have a byte order mark, or be in a legacy page."""
    encoding = marked_encoding(data)
    if encoding == "utf-8" and b"\0" in data:
        raise FileFault("it holds zero bytes: it is not text, or is UTF-16 with no byte order mark", "save it as UTF-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as fault:
        is_partly_utf8 = len(re.findall(_UTF8_RUN, data[:_SAMPLE_BYTES])) > 1
        if encoding != "utf-8" or is_partly_utf8:
            line = data.count(b"\n", 0, fault.start) + 1
            raise FileFault(
                "its text is damaged, or mixes two encodings", "save it again as UTF-8", f"line {line}"
            ) from None
        text = _decode_legacy(data, warnings)
    else:
        if encoding == "utf-8" and not data.startswith(codecs.BOM_UTF8):
            _warn_if_utf8_by_chance(data, warnings)
    return re.sub("\r+\n|\r", "\n", text.removeprefix("\ufeff").rstrip("\x1a"))


def _decode_legacy(data: bytes, warnings: list[FileFault]) -> str:
    page, alternative, example = guess_code_page(data)
    hint = _CHECK_NAMES
    if alternative:
        as_read, otherwise = (example.decode(each, "replace")[:40] for each in (page, alternative))
        hint += f"; if `{as_read}` should be `{otherwise}`, the file is in {PAGE_NAMES[alternative]}"
    warnings.append(FileFault(f"it is not UTF-8, and was read as {PAGE_NAMES[page]}", hint))
    return data.decode(page, "replace")


def _warn_if_utf8_by_chance(data: bytes, warnings: list[FileFault]) -> None:
    """Two accented letters in a legacy page can be one valid letter of another script: `PÓŁNOC` becomes `PӣNOC`."""
    if found := re.search(_FOREIGN_LETTER_IN_LATIN_WORD, data[:_SAMPLE_BYTES]):
        message = f"it was read as UTF-8, but `{found[0].decode()[0]}` in a Latin word suggests a legacy code page"
        line = data.count(b"\n", 0, found.start()) + 1
        warnings.append(FileFault(message, _CHECK_NAMES, f"line {line}"))


def check_declared_encoding(data: bytes, declared: str, warnings: list[FileFault]) -> None:
    """Warns if an XML file's bytes belie its declaration, which an editor leaves alone when it saves the file."""
    codec = codecs.lookup(declared).name
    if codec.startswith("utf") or data.isascii():
        return
    if data.decode("utf-8", "ignore").encode() == data:
        seems = "UTF-8"
    elif codec in ("iso8859-1", "cp1252") and re.search(rb"[\xc0-\xff]{5}", data[:_SAMPLE_BYTES]):
        seems = "Cyrillic"
    else:
        return
    message = f"it was read as {declared}, which it declares, but its text seems to be {seems}"
    warnings.append(FileFault(message, 'check the names, or save it as UTF-8 with `encoding="UTF-8"`', "line 1"))


def decode_entities(text: str) -> str:
    """Replaces entities such as `&uuml;` and `&#252;`. Unlike a browser, it leaves `R&D;` and `&notes;` alone."""

    def character(entity: re.Match[str]) -> str:
        if entity["name"]:
            return html5.get(entity["name"], entity[0])
        code = int(entity["decimal"]) if entity["decimal"] else int(entity["hex"], 16)
        return chr(code) if 0 < code <= sys.maxunicode else entity[0]

    return re.sub(
        r"&(?:(?P<name>\w{1,31};)|#(?P<decimal>[0-9]{1,8});|#[xX](?P<hex>[0-9a-fA-F]{1,6});)", character, text
    )
