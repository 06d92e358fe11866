"""Bytes of a data file to text."""

from garant_compiler.readers.records import FileFault
from garant_dsl.decoding import marked_encoding


def decode_data(data: bytes, warnings: list[FileFault]) -> str:
    try:
        return data.decode(marked_encoding(data)).removeprefix("\ufeff")
    except UnicodeDecodeError:
        raise FileFault("it is not UTF-8: it seems to be in a legacy code page", "save it as UTF-8") from None
