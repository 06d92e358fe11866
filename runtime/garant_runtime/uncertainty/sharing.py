"""Shares the draws out among processes or a cluster, in chunks that give the same results wherever they are run."""

import pickle
import threading
import time
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from garant_compiler.ir.depth import deep_stack
from garant_runtime.diagrams.cache import DiagramCache
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.watchdog import within
from garant_runtime.resources.workers import Map, Workers
from garant_runtime.uncertainty.drawer import Drawer, Drawn

_WORTH_PROCESSES = 3.0  # seconds of work that repay starting them
_SECONDS_A_TASK = 0.5
_BATCH_BYTES = 64 * 2**20
_BYTES_PER_FIGURE = 64  # for one wire and one draw

Chunk = tuple[Floats, int]  # the scores of some draws, and the number of the first


class _Task(NamedTuple):
    """Chunks for a worker. The question is pickled once, and a worker keeps what it has built for the last one."""

    question: bytes
    chunks: list[Chunk]
    seconds_left: float


_last = threading.local()


def _do(task: _Task) -> list[Drawn]:
    """Runs on a worker."""
    if getattr(_last, "question", None) != task.question or _last.drawer.resources.budget.cut_short:
        with deep_stack():
            question, seconds, memory, seed = pickle.loads(task.question)
        resources = Resources(Budget(seconds, memory), Workers(jobs=1), seed=seed)
        _last.drawer, _last.question = Drawer(question, resources, DiagramCache()), task.question
    drawer: Drawer = _last.drawer
    drawer.resources.budget.allot(task.seconds_left)
    return within(drawer.resources.budget, lambda: [drawer.draw(*chunk) for chunk in task.chunks])


class SharedDrawer:
    """The clock decides only where a chunk is computed, and never what is in it."""

    def __init__(self, drawer: Drawer) -> None:
        self._drawer, self._resources = drawer, drawer.resources
        self._seconds_a_chunk = self._seconds_spent = 0.0
        self.chunk_size = 16 if drawer.at_means[0].certainty == "exact" else 1
        if drawer.is_batched:
            fitting = _BATCH_BYTES // (_BYTES_PER_FIGURE * drawer.batches.columns)
            self.chunk_size = 1 << min(max(fitting.bit_length() - 1, 4), 14)

    @cached_property
    def _question(self) -> bytes:
        budget, question = self._resources.budget, self._drawer.question
        bare = question.model.model_copy(update={"subjects": (), "requirements": (), "figures": ()})
        with deep_stack():
            return pickle.dumps((question._replace(model=bare), budget.seconds, budget.memory, self._resources.seed))

    def draws(self, scores: Callable[[int, int], Floats], first: int, end: int) -> Iterator[Drawn]:
        """The results of the draws from `first` up to `end`, in their order. `scores` gives those of any range."""
        starts = list(range(first, end, self.chunk_size))[::-1]

        def take(count: int) -> list[Chunk]:
            taken = [starts.pop() for _ in range(min(count, len(starts)))]
            return [(scores(start, min(start + self.chunk_size, end)), start) for start in taken]

        while starts:
            self._resources.budget.check_time()
            self._resources.progress.step(f"{starts[-1]:,} draws")
            if others := self._others(len(starts)):
                width = 32 if self._resources.workers.cluster else 2 * self._resources.workers.jobs
                each = max(min(int(_SECONDS_A_TASK / self._seconds_a_chunk), -(-len(starts) // width)), 1)
                left = self._resources.budget.left
                tasks = [_Task(self._question, chunks, left) for _ in range(width) if (chunks := take(each))]
                try:
                    done = others(_do, tasks)
                except OutOfReach:
                    self._resources.budget.check_time()  # a worker's clock says nothing of this run's budget
                    raise
                yield from (drawn for part in done for drawn in part)
            else:
                started = time.perf_counter()
                drawn = self._drawer.draw(*take(1)[0])
                self._seconds_a_chunk = max(time.perf_counter() - started, 1e-6)
                self._seconds_spent += self._seconds_a_chunk
                yield drawn

    def _others(self, chunks: int) -> Map | None:
        """Those who take the next chunks, or None to do one here. A batch already uses all cores, through threads."""
        workers = self._resources.workers
        if not self._seconds_a_chunk:
            return None
        if workers.cluster:
            return workers.cluster
        is_long = self._seconds_spent + chunks * self._seconds_a_chunk > _WORTH_PROCESSES
        return workers.processes if is_long and workers.jobs > 1 and not self._drawer.is_batched else None
