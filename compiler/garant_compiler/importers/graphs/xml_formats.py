"""Reads an XML file as GraphML or as SNDlib's XML, according to its root element."""

from garant_compiler.importers.graphs import graphml, sndlib
from garant_compiler.importers.graphs.xml_tree import parse_xml
from garant_compiler.importers.records import FileFault, RawNetwork, Request


def read(data: bytes, request: Request) -> RawNetwork:
    network = RawNetwork()
    root = parse_xml(data, network.warnings)
    if root.tag not in ("graphml", "network"):
        raise FileFault(f"its root element is `{root.tag}`", "Garant reads GraphML and SNDlib's XML")
    return (graphml.read_xml if root.tag == "graphml" else sndlib.read_xml)(root, network)
