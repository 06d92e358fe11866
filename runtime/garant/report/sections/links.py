"""How a link is named, so that a reader always sees which nodes it joins."""

from garant.figures.map_names import untold_ends
from garant.report.document import BREAK, Inline, Span, code
from garant_compiler import ir


def link_in_text(topology: ir.Topology, position: int) -> Inline:
    """For a sentence or a list: `L7` (A – C), or only `A -- C` if the name gives the ends."""
    name, ends = code(topology.links[position].name), untold_ends(topology, position)
    return [name, f" ({ends})"] if ends else name


def link_in_cell(topology: ir.Topology, position: int) -> Inline:
    """For a cell of a table: the name, and under it the ends if the name does not give them."""
    name, ends = code(topology.links[position].name), untold_ends(topology, position)
    return [name, BREAK, Span("note", ends)] if ends else name
