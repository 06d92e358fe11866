"""The indicators of a whole topology."""

import math
from collections import defaultdict
from contextlib import suppress
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from garant_runtime.analyses.pairwise import Pairwise
from garant_runtime.analyses.tolerance import tolerance
from garant_runtime.numbers.estimates import exact, exact_probability
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.jit import Floats
from garant_runtime.session import Session


class TopologyModel:
    def __init__(self, session: Session, position: int) -> None:
        self._session, self._index = session, position
        self._topology = session.model.topologies[position]
        self._gates = [element.gate for element in (*self._topology.nodes, *self._topology.links)]

    @cached_property
    def pairs(self) -> Floats:
        """U and A of `between` for each two nodes, with zeros on the diagonals."""
        count = len(self._topology.nodes)
        self._session.budget.check_memory(64 * count**2)
        pairwise = Pairwise(self._session, self._index)
        access: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for at, link in enumerate(self._topology.links):
            for end, other in (link.ends, link.ends[::-1]):
                access[end].append((other, count + at))
        # An endpoint with one neighbour could carry no transit anyway, so it is swept like any node.
        swept = [at for at, node in enumerate(self._topology.nodes) if node.transit or len(dict(access[at])) < 2]
        found, solved = np.zeros((2, count, count)), set()
        with suppress(OutOfReach):
            found[:, np.array(swept)[:, None], swept] = pairwise.matrices(swept)
            solved = set(swept)
        twins: defaultdict[object, list[int]] = defaultdict(list)
        for at, node in enumerate(self._topology.nodes):
            links = frozenset((other, pairwise.signature(link)) for other, link in access[at])
            simple = not node.transit and at not in solved and len(links) == len(access[at])
            twins[(pairwise.signature(at), links) if simple else at].append(at)
        for first, second in combinations_with_replacement(twins.values(), 2) if len(solved) < count else ():
            a, b = first[0], second[-1]
            if a != b and not {a, b} <= solved:
                rows, columns = np.array(first)[:, None], np.array(second)[None, :]
                found[:, rows, columns] = found[:, columns, rows] = np.array(self._one_pair(a, b))[:, None, None]
        found[:, range(count), range(count)] = 0
        return found

    def _one_pair(self, a: int, b: int) -> tuple[float, float]:
        self._session.budget.check_time()
        lowering = self._session.engine.lowering
        graph = lowering.graph(self._index)
        return self._session.steady.exactly(graph.among(lowering.vertices(self._index, (a, b))))[::-1]

    def worst_pair(self) -> tuple[int, int]:
        """Of pairs that differ only by rounding, the first."""
        down, up = self.pairs
        with np.errstate(divide="ignore", invalid="ignore"):
            odds = np.where(np.triu(np.ones(down.shape, bool), 1), down / up, -1)
        a, b = np.argwhere(odds >= odds.max() * (1 - 1e-13))[0]
        return int(a), int(b)

    def pair_availability(self) -> Outcome:
        down, up = self.pairs
        self._session.budget.check_memory(1000 * down.size)
        rows: list[list[Outcome]] = []
        for at, (ups, downs) in enumerate(zip(up.tolist(), (down + np.eye(len(down))).tolist(), strict=True)):
            later = [exact_probability(*pair, Method.DIAGRAM) for pair in zip(ups[at:], downs[at:], strict=True)]
            rows.append([*(row[at] for row in rows), *later])
        return list(rows)

    def reserve(self) -> Outcome:
        engine = self._session.engine
        return exact(min(tolerance(engine, engine.structure(gate)) for gate in set(self._gates)), Method.CLOSED_FORM)

    def cost(self) -> Outcome:
        return exact(
            math.fsum(item.kind.cost for item in self._session.model.items(*self._gates).values()), Method.CLOSED_FORM
        )
