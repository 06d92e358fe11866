"""Turns the bytes of a spec into text. A spec must be Unicode: its encoding is never guessed."""

import codecs

from garant_dsl.diagnostics import error
from garant_dsl.source import Source, Span

_SAVE_AS = "save it as UTF-8 (in Notepad: File, Save as, Encoding)"


def marked_encoding(data: bytes) -> str:
    """Gives the encoding that a byte order mark states, or UTF-8 if there is no mark."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    return "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8"


def decode(name: str, data: bytes) -> Source:
    """Decodes a spec. Raises SpecError, with the likely cause, if it is not UTF-8 and has no byte order mark."""
    encoding = marked_encoding(data)
    if encoding == "utf-8" and b"\0" in data:
        message = f"`{name}` holds zero bytes: it is not text, or is UTF-16 with no byte order mark"
        raise error("encoding", Span(Source(name, ""), 0, 0), message, _SAVE_AS)
    try:
        return Source(name, data.decode(encoding))
    except UnicodeDecodeError as fault:
        source = Source(name, data.decode(encoding, errors="replace"))
        at = max(source.text.find("\ufffd"), 0)
        cause = (
            "is not UTF-8: it seems to be in a legacy code page, such as Windows-1251"
            if encoding == "utf-8"
            else f"is damaged {encoding.upper()} text"
        )
        raise error("encoding", Span(source, at, at + 1), f"`{name}` {cause}", _SAVE_AS) from fault
