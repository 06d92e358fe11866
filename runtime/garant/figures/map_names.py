"""The names of a topology's nodes and links, as maps and lists give them."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import takewhile

from garant_compiler import ir


def untold_ends(topology: ir.Topology, position: int) -> str:
    """A link's ends, as `A – C`. Empty if its name gives them, as `A -- C` does and `L7` does not."""
    link = topology.links[position]
    a, b = (topology.nodes[end].name for end in link.ends)
    is_told = any(f"{link.name} ".startswith(f"{one} -- {other} ") for one, other in ((a, b), (b, a)))
    return "" if is_told else f"{a}\u00a0– {b}"


def _shared_letters(names: Sequence[str]) -> int:
    return len(list(takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))))


def short_names(names: Sequence[str], most: int) -> list[str]:
    """The names in about `most` letters each. Those that start alike keep the letters that tell them apart."""
    alike: defaultdict[str, list[str]] = defaultdict(list)
    for name in names:
        alike[name[: most - 1]].append(name)
    shared = {start: _shared_letters(each) for start, each in alike.items() if len(each) > 1}

    def cut(name: str) -> str:
        if len(name) <= most:
            return name
        if name[: most - 1] not in shared:
            return name[: most - 1] + "…"
        half = most // 2 - 1
        start = max(min(shared[name[: most - 1]] - half // 2, len(name) - half), half)
        return f"{name[:half]}…{name[start : start + half]}" + "…" * (start + half < len(name))

    short = list(map(cut, names))
    uses = Counter(short)
    return [each if uses[each] == 1 else name for name, each in zip(names, short, strict=True)]


def natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """A key that sorts `n2` before `n10`, and pays no heed to case."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    digits = [each.lstrip("0") for each in pieces]
    return [(len(digits[at]), digits[at]) if at % 2 else (0, each) for at, each in enumerate(pieces)], name
