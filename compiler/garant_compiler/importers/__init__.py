"""Reads the data files that a spec names, and gives their nodes, links or demands as records.

`formats` chooses the reader. The readers are in `graphs` and `tables`, and each gives a `RawNetwork`: the file as its
format describes it. `assembly` then names and checks the records, in the same way for every format.
"""

from garant_compiler.importers.assembly.network import assemble_network
from garant_compiler.importers.formats import choose_importer
from garant_compiler.importers.records import FileFault, Network, Request


def read_network(data: bytes, request: Request) -> Network:
    """Reads what `request` asks for from a file's bytes. Raises FileFault if the file cannot be read."""
    importer = choose_importer(data, request.file)
    if request.what == "rows" and not importer.has_columns:
        hint = "`rows` reads CSV, TSV and XLSX; read a network with `links from`, and use `link.row`"
        raise FileFault("it is not a table", hint)
    if request.sheet is not None and not importer.has_sheets:
        raise FileFault("it is not a workbook, so it has no sheets", "leave `sheet` out")
    if request.columns and not importer.has_columns:
        raise FileFault("it is not a table, so its ends need no `columns`", "leave `columns` out")
    read = importer.load_reader()
    return assemble_network(read(data, request), request)
