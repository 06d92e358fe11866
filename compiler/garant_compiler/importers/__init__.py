"""Data files to records. Each format's reader gives a RawNetwork, and `tidy` names and checks it."""

import re
from importlib import import_module
from pathlib import PurePath

from garant_compiler.importers.records import FileFault, Network, Request
from garant_compiler.importers.tidy import tidy

# Each module has a function `read`.
_BY_SUFFIX = {
    ".json": "node_link",
    ".graphml": "xml_formats",
    ".xml": "xml_formats",
    ".gml": "gml",
    ".dot": "dot",
    ".gv": "dot",
    ".csv": "delimited",
    ".tsv": "delimited",
    ".xlsx": "workbook",
    ".xlsm": "workbook",
}
_BY_CONTENT = {
    rb"\?SNDlib|(META|NODES)\s*\(": "sndlib",
    rb"PK\x03\x04": "workbook",
    rb"<": "xml_formats",
    rb"\{": "node_link",
    rb'((Creator|Version)\s+("[^"]*"|\S+)\s+)*graph\s*\[': "gml",
    rb"(?i)(strict\s+)?(di)?graph\b[^\n]*\s*\{": "dot",
}


def _format_of(data: bytes, name: str) -> str:
    suffix = PurePath(name).suffix.lower()
    if data.startswith(b"\xd0\xcf\x11\xe0") or suffix in (".xls", ".ods"):
        raise FileFault("it is an old, foreign or password-protected workbook", "save it as a plain `.xlsx` or as CSV")
    if not data.strip():
        raise FileFault("it is empty", "check that this is the right file")
    if data.startswith(b"PK\x03\x04") or suffix not in _BY_SUFFIX:
        start = data[:8000].removeprefix(b"\xef\xbb\xbf").lstrip()
        start = re.sub(rb"(?s)\A(?:(?:(?:#|//)[^\n]*\n|/\*.*?\*/)\s*)+", b"", start)
        return next((module for pattern, module in _BY_CONTENT.items() if re.match(pattern, start)), "delimited")
    return _BY_SUFFIX[suffix]


def read_network(data: bytes, request: Request) -> Network:
    module = _format_of(data, request.file)
    if request.sheet is not None and module != "workbook":
        raise FileFault("it is not a workbook, so it has no sheets", "leave `sheet` out")
    if request.columns and module not in ("workbook", "delimited"):
        raise FileFault("it is not a table, so its ends need no `columns`", "leave `columns` out")
    return tidy(import_module(f"garant_compiler.importers.{module}").read(data, request), request)
