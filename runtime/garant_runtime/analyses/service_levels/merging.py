"""Items in series that are repaired equally fast, taken together by how many of them are down.

With k down, the rate of one more failure depends on which they are, but lies between two sums. The chain with the
smaller sums never has more items down than the real series, and the one with the larger sums never has fewer.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from garant_runtime.analyses.service_levels.long_run import LongRun, ranked
from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.parts import Vote


def series_of_like_repairs(circuit: Circuit, body: Sequence[int], repairs: Mapping[int, float]) -> list[list[int]]:
    """The sets of items with one repair rate that only one series reads. `body` has all the parts that read any."""
    readers: dict[int, set[int]] = defaultdict(set)
    for wire in body:
        for each in circuit.inputs[wire]:
            readers[each].add(wire)
    outermost: dict[int, int] = {}
    for wire in sorted(readers, reverse=True):
        reader, *others = readers[wire]
        if not others and isinstance(part := circuit.parts[reader], Vote) and part.need == len(part.members):
            outermost[wire] = outermost.get(reader, reader)
    sets = defaultdict(list)
    for wire in sorted(repairs.keys() & outermost.keys()):
        sets[outermost[wire], repairs[wire]].append(wire)
    return [each for each in sets.values() if len(each) > 1]


def merged(failures: Sequence[float], repair: float, is_harsh: bool) -> LongRun:
    """The chain of the number that are down, if the most reliable items always fail first, or else the least."""
    rising = np.sort(failures)
    births = np.cumsum(rising[::-1] if is_harsh else rising)[::-1]
    more = np.arange(1, len(births) + 1)
    with np.errstate(under="ignore", divide="ignore"):
        logs = np.append(0, np.cumsum(np.log(births / (more * repair))))
        shares = np.exp(logs - logs.max())
    sources, rates = np.append(more - 1, more), np.append(births, more * repair)
    up = np.arange(len(shares)) == 0
    return ranked(LongRun(shares / shares.sum(), 0.0, sources, np.append(more, more - 1), rates, up[None]))
