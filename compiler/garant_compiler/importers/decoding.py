"""Bytes of a data file to text."""

import re
import sys
from html.entities import html5

from garant_compiler.importers.records import FileFault
from garant_dsl.decoding import marked_encoding

_CYRILLIC_PAGES = {"cp1251": "Windows-1251", "koi8-u": "KOI8", "cp866": "CP866"}


def _legacy_page(data: bytes) -> tuple[str, str]:
    """Accented Latin letters stand among plain ones. Cyrillic ones stand together, and are mostly lower case."""
    sample = data[:200_000]
    if 2 * len(re.findall(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", sample)) > len(
        re.findall(rb"[\xc0-\xff]", sample)
    ):
        return "cp1252", "Windows-1252"

    def words(page: str) -> int:
        return sum(map(len, re.findall(r"\b(?:[А-ЯЁІЇЄҐ]?[а-яёіїєґ]+|[А-ЯЁІЇЄҐ]+)\b", sample.decode(page, "replace"))))

    page = max(_CYRILLIC_PAGES, key=lambda each: words(each) * (1.2 if each == "cp1251" else 1))
    return page, _CYRILLIC_PAGES[page]


def decode_data(data: bytes, warnings: list[FileFault]) -> str:
    """With Unix line ends."""
    encoding = marked_encoding(data)
    if encoding == "utf-8" and b"\0" in data:
        raise FileFault("it holds zero bytes: it is not text, or is UTF-16 with no byte order mark", "save it as UTF-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as fault:
        valid_elsewhere = len(re.findall(rb"(?:[\xc2-\xdf][\x80-\xbf]){3}", data[:200_000])) > 1
        if encoding != "utf-8" or valid_elsewhere:
            line = data.count(b"\n", 0, fault.start) + 1
            raise FileFault(
                "its text is damaged, or mixes two encodings", "save it again as UTF-8", f"line {line}"
            ) from None
        page, name = _legacy_page(data)
        warnings.append(FileFault(f"it is not UTF-8, and was read as {name}", "check the names, or save it as UTF-8"))
        text = data.decode(page, "replace")
    return re.sub("\r+\n|\r", "\n", text.removeprefix("\ufeff").rstrip("\x1a"))


def decode_entities(text: str) -> str:
    """Reads `&uuml;` and `&#252;`. Unlike a browser, it leaves `R&D;` and `&notes;` as they are."""

    def character(entity: re.Match[str]) -> str:
        if entity["name"]:
            return html5.get(entity["name"], entity[0])
        code = int(entity["decimal"]) if entity["decimal"] else int(entity["hex"], 16)
        return chr(code) if 0 < code <= sys.maxunicode else entity[0]

    return re.sub(
        r"&(?:(?P<name>\w{1,31};)|#(?P<decimal>[0-9]{1,8});|#[xX](?P<hex>[0-9a-fA-F]{1,6});)", character, text
    )
