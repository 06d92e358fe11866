"""Computes many points within one budget: here, on local processes, or on a cluster."""

import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, Self

from garant.explore.point_computer import PointComputer
from garant.explore.points import Point, Question, Values
from garant.explore.worker_tasks import WorkerTask, run_task
from garant.workers.cluster import PATIENCE, Cluster
from garant.workers.file_copies import RecordingFiles
from garant_compiler.compile import Compilation
from garant_compiler.sources.loading import read_spec
from garant_dsl.diagnostics import Diagnostic, error
from garant_dsl.source import Span
from garant_runtime.resources.bundle import Resources
from garant_runtime.session import DiagramCache

WORTH_A_POOL = 4.0  # seconds of work that repay starting processes
_RECENT_POINTS = 200  # that the pace is taken from
_TASK_SECONDS = 0.25  # seconds of work to send at a time


class Pool(Protocol):
    """Workers that tasks can be sent to: local processes, or a cluster. `width` is how many can run at once."""

    def width(self) -> int: ...
    def submit(self, function: Callable[[Any], Any], argument: Any) -> Any: ...
    def close(self) -> None: ...


class Explorer:
    """Computes points of one spec for `sweep`, `margin` and `optimise`, and decides where each is computed.

    A point depends only on its values, so the place does not change it. `compilation` is the spec as written, and
    `status` replaces the count of points in the progress line.
    """

    def __init__(
        self,
        spec: Path,
        settings: Mapping[str, str],
        expressions: Sequence[str],
        judged: bool,
        resources: Resources,
        needs_requirements: bool = True,
    ) -> None:
        self.files = RecordingFiles()
        self.question = Question(read_spec(spec, self.files), dict(settings), tuple(expressions), judged)
        self.compilation = Compilation(self.question.source, settings, self.files)
        if judged and needs_requirements and not self.compilation.model.requirements:
            hint = 'add one, such as `require "4.1": trunk.availability >= 99.9 %`; `sweep` also takes expressions'
            raise error("no-requirements", Span(self.question.source, 0, 0), "the spec has no requirement", hint)
        self.resources, self.budget, self.status = resources, resources.budget, ""
        self._warnings = {str(each): each for each in self.compilation.warnings}
        self._computer, self._token = PointComputer(self.question, self.files), uuid.uuid4().hex
        self._times: list[float] = []  # of the points computed here
        self._cluster = resources.workers.cluster if isinstance(resources.workers.cluster, Cluster) else None
        self._pool: Pool | None = self._cluster
        self._may_start = resources.workers.jobs > 1 and not self._cluster
        if self._pool:
            self._pool.width()  # a wrong address is reported before any work
        self.budget.restart()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.resources.progress.show("")
        if self._pool:
            self._pool.close()

    @property
    def diagrams(self) -> DiagramCache:
        """The diagrams that were built for the points computed in this process."""
        return self._computer.diagrams

    @property
    def warnings(self) -> list[Diagnostic]:
        """Those of the spec as written, and the first few different ones of the points."""
        return list(self._warnings.values())

    def compute(self, points: Sequence[Values], share: float = 1) -> list[Point | None]:
        """The point for each set of values, or None where the budget did not reach it.

        Bounds are narrowed for this share of the time left. Points that ran out of time are tried again if others left
        some.
        """
        found: list[Point | None] = [None] * len(points)
        order = self._computer.sessions.order(points, self.budget)
        self._fill(found, points, deque(order), allowance := self._allowance(len(points), share))
        again = deque(at for at in order if (point := found[at]) and point.needs_more_time)
        if again and (longer := self._allowance(len(again), share)) > 1.5 * allowance:
            self._fill(found, points, again, longer)
        for each in filter(None, found):
            self._warnings |= {str(warning): warning for warning in each.warnings if len(self._warnings) < 20}
        return found

    def _allowance(self, count: int, share: float) -> float:
        """The seconds that each of `count` points may spend on its bounds."""
        width = max(self._pool.width(), 1) if self._pool else 1
        return 0.9 * share * self.budget.left * min(width / max(count, 1), 1)

    def _seconds_per_point(self) -> float:
        """The seconds that a point has lately taken here. The first is left out, as it also builds the diagrams."""
        recent = self._times[max(len(self._times) - _RECENT_POINTS, 1) :]
        return sum(recent) / len(recent) if recent else 0.0

    def _knows_pace(self) -> bool:
        """Whether enough points have been timed. The first batches of a rebound model are small, and so slower."""
        if len(self._times) < 2:
            return False
        is_rebinding = bool(self._computer.sessions.parameters)
        return not is_rebinding or len(self._times) > _RECENT_POINTS or sum(self._times[1:]) >= WORTH_A_POOL / 16

    def _fill(self, found: list[Point | None], points: Sequence[Values], waiting: deque[int], allowance: float) -> None:
        """Computes the waiting points into `found`, until the budget ends.

        The first few are computed here, to measure the pace. So is any that a worker returns undone.
        """
        sent: list[tuple[Any, list[int]]] = []
        returned: deque[int] = deque()

        def keep(at: int, point: Point | None) -> None:
            # A second try that ran out leaves the first one's bounds.
            if point and (found[at] is None or not point.faults):
                found[at] = point

        # Workers that use all their time need a moment to hand in their bounds.
        while (waiting or sent or returned) and (self.budget.left > 0 or (sent and self.budget.left > -0.5)):
            done = len(points) - len(waiting) - len(returned) - sum(len(batch) for _, batch in sent)
            self.resources.progress.show(self.status or f"{done:,} of {len(points):,} points")
            self._consider_processes(len(waiting))
            if self.budget.left > 0 and (returned or (waiting and (not self._pool or not self._knows_pace()))):
                queue = returned or waiting
                at = queue.popleft()
                seconds = min(allowance, self._allowance(len(waiting) + len(returned) + 1, 1))
                with self.budget.share(0.75 if waiting or returned else 1):
                    keep(at, self._compute_here(points[at], (points[each] for each in queue), seconds))
                continue
            try:
                self._send(points, waiting, sent, min(allowance, self._allowance(len(points) - done, 1)))
                ready = [each for each in sent if each[0].done()]
                for future, batch in ready:
                    answers = future.result(timeout=PATIENCE)
                    sent.remove((future, batch))
                    for at, point in zip(batch, answers, strict=True):
                        if point is None:
                            returned.append(at)
                        else:
                            keep(at, point)
            except Exception:
                self.resources.progress.notify("The workers are lost, so the rest is computed in this process")
                waiting.extendleft(at for _, batch in sent for at in batch)
                if self._pool:
                    self._pool.close()
                self._pool, self.resources.workers.cluster, sent = None, None, []
            else:
                time.sleep(0 if ready else 0.002)

    def _compute_here(self, values: Values, following: Iterable[Values], allowance: float) -> Point | None:
        """Computes a point and notes its time. The time of a batch is spread over its points."""
        sessions = self._computer.sessions
        started = time.monotonic() - sessions.seconds_ahead
        point = self._computer.compute(values, following, self.resources, allowance)
        self._times.append(time.monotonic() - sessions.seconds_ahead - started)
        return point

    def _consider_processes(self, count: int) -> None:
        """Starts local processes once that pays. `count` points are waiting, and a search will bring more."""
        if not (self._may_start and count > 1 and self._knows_pace()):
            return
        if self._seconds_per_point() * (count + len(self._times) / 2) > WORTH_A_POOL:
            from garant.workers.processes import Processes, that_fit

            self._may_start = False
            try:
                if (count := min(self.resources.workers.jobs, that_fit(self.budget.memory))) > 1:
                    self._pool = Processes(count)
            except (OSError, NotImplementedError):
                self.resources.progress.notify("Worker processes cannot be started here, so one core is used")

    def _send(self, points: Sequence[Values], waiting: deque[int], sent: list[Any], allowance: float) -> None:
        """Sends tasks until every worker has enough. Raises ConnectionError if no worker is left."""
        if not (self._pool and (width := self._pool.width())):
            raise ConnectionError
        budget = self.budget
        size = max(1, min(int(_TASK_SECONDS / max(self._seconds_per_point(), 1e-4)), -(-len(waiting) // (2 * width))))
        while (
            waiting and len(sent) < width * (2 if self._seconds_per_point() < _TASK_SECONDS else 1) and budget.left > 0
        ):
            batch = [waiting[at] for at in range(min(size, len(waiting)))]
            task = WorkerTask(
                token=self._token,
                question=self.question,
                copies=dict(self.files.copies),
                refused=dict(self._computer.refused),
                parameters=self._computer.sessions.parameters,
                points=[points[at] for at in batch],
                seconds=budget.seconds,
                left=0.85 * budget.left,  # the rest is for starting up and handing in
                allowance=allowance,
                memory=budget.memory,
                seed=self.resources.seed,
            )
            sent.append((self._pool.submit(run_task, task), batch))
            for _ in batch:
                waiting.popleft()
