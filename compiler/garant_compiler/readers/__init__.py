"""Data files to records. Each format's reader gives a RawNetwork, and `tidy` names and checks it."""

from pathlib import PurePath

from garant_compiler.readers.node_link import read_node_link
from garant_compiler.readers.records import FileFault, Network, Request
from garant_compiler.readers.tidy import tidy


def read_network(data: bytes, request: Request) -> Network:
    if PurePath(request.file).suffix.lower() != ".json":
        raise FileFault("its format is not known", "Garant reads node-link JSON, in a file that ends in `.json`")
    return tidy(read_node_link(data, request), request)
