"""The names of a topology's nodes and links, as maps and lists give them."""

import re

from garant_compiler import ir


def untold_ends(topology: ir.Topology, position: int) -> str:
    """A link's ends, as `A – C`. Empty if its name gives them, as `A -- C` does and `L7` does not."""
    link = topology.links[position]
    a, b = (topology.nodes[end].name for end in link.ends)
    is_told = any(f"{link.name} ".startswith(f"{one} -- {other} ") for one, other in ((a, b), (b, a)))
    return "" if is_told else f"{a}\u00a0– {b}"


def natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """A key that sorts `n2` before `n10`, and pays no heed to case."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    digits = [each.lstrip("0") for each in pieces]
    return [(len(digits[at]), digits[at]) if at % 2 else (0, each) for at, each in enumerate(pieces)], name
