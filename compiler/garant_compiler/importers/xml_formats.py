"""Tells GraphML from SNDlib's XML."""

from garant_compiler.importers import graphml, sndlib
from garant_compiler.importers.records import FileFault, RawNetwork, Request
from garant_compiler.importers.xml_tree import parse_xml


def read(data: bytes, request: Request) -> RawNetwork:
    network = RawNetwork()
    root = parse_xml(data, network.warnings)
    if root.tag not in ("graphml", "network"):
        raise FileFault(f"its root element is `{root.tag}`", "Garant reads GraphML and SNDlib's XML")
    return (graphml.read_xml if root.tag == "graphml" else sndlib.read_xml)(root, network)
