"""Routes batches of states by IGP or ECMP, on all cores. Both `carried` and the failure sweep use it."""

from functools import cached_property, partial

import numpy as np

from garant_compiler import ir
from garant_runtime.numbers.arrays import Ints
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.workers import in_threads
from garant_runtime.routing.arcs import Arcs, own_copy
from garant_runtime.routing.trees import Routed, Trees, empty_trees, grow_trees, repair_for, route_states, unsigned

_STEPS_PER_CALL = 5e7  # between two looks at the clock
_STEPS_PER_THREAD = 2e5  # fewer do not repay starting it
_WIDEST_RATIO = 1e14  # of a route's total to a link's metric; beyond it, adding that link may change no digit


class Router:
    """The routes of one traffic with everything up, from which it finds those of any state."""

    def __init__(self, arcs: Arcs, traffic: ir.Traffic, topology: ir.Topology, budget: Budget, jobs: int) -> None:
        tail, head, offsets, leaving = map(unsigned, (arcs.tail, arcs.head, arcs.offsets, arcs.leaving))
        arcs = arcs._replace(tail=tail, head=head, offsets=offsets, leaving=leaving)
        self._arcs, self._links, self._budget = arcs, topology.links, budget
        self.method = Method.IGP_ROUTING if traffic.routing == "igp" else Method.ECMP_ROUTING
        self._threads = [(own_copy(arcs), repair_for(arcs)) for _ in range(jobs)]

    @cached_property
    def _trees(self) -> Trees:
        arcs, links = self._arcs, self._links
        metrics = np.array([link.metric if self.method == Method.IGP_ROUTING else 1 for link in links], np.float64)
        if links and metrics.sum() > _WIDEST_RATIO * metrics.min():
            raise Refusal(
                "the metrics of `{least}` and `{most}` are too far apart to add up",
                "use whole numbers, as routers do",
                least=links[metrics.argmin()].name,
                most=links[metrics.argmax()].name,
            )
        targets = int(arcs.demand.any(axis=0).sum())
        self._budget.check_memory(targets * (16 * len(arcs.transit) + 18 * len(arcs.tail)))
        trees, steps = empty_trees(arcs, np.repeat(metrics, 2)), 10 * (len(arcs.tail) + 1)
        at_once = int(_STEPS_PER_CALL // steps) + 1
        for first in range(0, targets, at_once):
            end = min(first + at_once, targets)
            grow_trees.ready(self._budget, steps * (end - first))(arcs, trees, repair_for(arcs), first, end)
        return trees

    def _alike_together(self, states: Ints) -> Ints:
        """An order of the states in which those with the same nodes and links up, and so the same routes, adjoin."""
        arcs, nodes = self._arcs, len(self._arcs.transit)
        up = states[:, : nodes + len(arcs.tail) // 2] > 0
        up[:, nodes:] &= up[:, arcs.tail[::2]] & up[:, arcs.head[::2]]
        packed = np.ascontiguousarray(np.packbits(up, axis=1))
        return np.argsort(packed.view(f"S{packed.shape[1]}").ravel(), kind="stable").astype(np.int32)

    def route(self, states: Ints, survivors: bool = False, with_loads: bool = False) -> Routed:
        """Each state's level and lost demand and, if they are wanted, its loads and capacities."""
        trees, count = self._trees, len(states)
        by_arc = count * with_loads, len(self._arcs.tail)
        found = Routed(np.zeros(count), np.zeros(count), np.zeros(by_arc), np.zeros(by_arc))
        rows, steps = self._alike_together(states), 2.0 * trees.flow.size + states.shape[1]
        route = route_states.ready(self._budget, steps * count)
        threads = self._threads[: int(steps * count // _STEPS_PER_THREAD) + 1]
        pieces = 4 * len(threads) if len(threads) > 1 else 1
        at_once = max(min(int(_STEPS_PER_CALL // steps), -(-count // pieces)), 1)
        starts = iter(range(0, count, at_once))  # each thread takes the next piece

        def job(thread: int) -> None:
            arcs, work = threads[thread]
            for first in starts:
                if first:
                    self._budget.check_time()
                route(arcs, trees, work, states, rows[first : first + at_once], survivors, found)

        in_threads([partial(job, at) for at in range(len(threads))])
        return found
