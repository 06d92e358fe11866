"""The table of file formats, and the choice of one for a file.

Each row is a function marked `@_importer`, which imports the format's reader and returns it. The imports wait until a
file needs them, because loading every reader would add nearly a tenth to the start-up time.
"""

import codecs
import re
from collections.abc import Callable
from pathlib import PurePath
from typing import NamedTuple

from garant_compiler.importers.records import FileFault, RawNetwork, Request

Reader = Callable[[bytes, Request], RawNetwork]

_ZIP_SIGNATURE = b"PK\x03\x04"
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # an `.xls` file, or an `.xlsx` file with a password
_LEADING_COMMENTS = rb"(?s)\A(?:(?:(?:#|//)[^\n]*\n|/\*.*?\*/)\s*)+"


class Importer(NamedTuple):
    """One file format: how to recognise its files, which options of a spec apply to them, and its reader."""

    load_reader: Callable[[], Reader]
    suffixes: tuple[str, ...]  # in lower case
    opening: bytes | None  # a regular expression for the start of such a file, after any comments
    has_columns: bool
    has_sheets: bool


IMPORTERS: list[Importer] = []  # in the order in which their openings are tried


def _importer(
    *suffixes: str, opening: bytes | None = None, has_columns: bool = False, has_sheets: bool = False
) -> Callable[[Callable[[], Reader]], Importer]:
    """Adds a row to `IMPORTERS`."""

    def add(load_reader: Callable[[], Reader]) -> Importer:
        IMPORTERS.append(Importer(load_reader, suffixes, opening, has_columns, has_sheets))
        return IMPORTERS[-1]

    return add


@_importer(opening=rb"\?SNDlib|(META|NODES)\s*\(")
def _sndlib_native() -> Reader:
    from garant_compiler.importers.graphs import sndlib

    return sndlib.read


@_importer(".xlsx", ".xlsm", opening=_ZIP_SIGNATURE, has_columns=True, has_sheets=True)
def _workbook() -> Reader:
    from garant_compiler.importers.tables import workbook

    return workbook.read


@_importer(".graphml", ".xml", opening=rb"<")
def _graphml_or_sndlib_xml() -> Reader:
    from garant_compiler.importers.graphs import xml_formats

    return xml_formats.read


@_importer(".json", opening=rb"\{")
def _node_link_json() -> Reader:
    from garant_compiler.importers.graphs import node_link

    return node_link.read


@_importer(".gml", opening=rb'((Creator|Version)\s+("[^"]*"|\S+)\s+)*graph\s*\[')
def _gml() -> Reader:
    from garant_compiler.importers.graphs import gml

    return gml.read


@_importer(".dot", ".gv", opening=rb"(?i)(strict\s+)?(di)?graph\b[^\n]*\s*\{")
def _dot() -> Reader:
    from garant_compiler.importers.graphs import dot

    return dot.read


@_importer(".csv", ".tsv", has_columns=True)
def _delimited_text() -> Reader:
    from garant_compiler.importers.tables import delimited

    return delimited.read


def choose_importer(data: bytes, name: str) -> Importer:
    """Chooses a file's format by its suffix, else by how it starts. A file that fits none is taken for CSV."""
    suffix = PurePath(name).suffix.lower()
    if data.startswith(_OLE_SIGNATURE) or suffix in (".xls", ".ods"):
        raise FileFault("it is an old, foreign or password-protected workbook", "save it as a plain `.xlsx` or as CSV")
    if not data.strip():
        raise FileFault("it is empty", "check that this is the right file")
    by_suffix = next((each for each in IMPORTERS if suffix in each.suffixes), None)
    if by_suffix and not data.startswith(_ZIP_SIGNATURE):  # a workbook may have been renamed to `.csv`
        return by_suffix
    start = re.sub(_LEADING_COMMENTS, b"", data[:8000].removeprefix(codecs.BOM_UTF8).lstrip())
    return next((each for each in IMPORTERS if each.opening and re.match(each.opening, start)), _delimited_text)
