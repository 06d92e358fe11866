"""What is sent to a worker, and the function that the worker runs on it."""

import threading
from itertools import islice
from typing import NamedTuple

from garant.explore.point_computer import PointComputer
from garant.explore.points import Point, Question, Values
from garant.workers.file_copies import CopiedFiles, FileCopies, NotCopied
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.workers import Workers
from garant_runtime.session import Refused


class WorkerTask(NamedTuple):
    """Some points for a worker, with all that it needs to compute them as the sender would."""

    token: str  # the same for all tasks of one command
    question: Question
    copies: FileCopies
    refused: Refused  # the modules that the sender found too large for a diagram
    parameters: tuple[str, ...] | None  # the varied `let`s that reach only failure data
    points: list[Values]
    seconds: float  # the whole budget, on which the choice of method rests
    left: float  # seconds until the results are due
    allowance: float  # seconds for the bounds of one point
    memory: int
    seed: int


_kept = threading.local()  # a worker thread's files and computer, which serve all tasks with the same token


def run_task(task: WorkerTask) -> list[Point | None]:
    """Computes the task's points. None stands for one that the sender must compute itself."""
    if getattr(_kept, "token", None) != task.token:
        _kept.token, _kept.files = task.token, CopiedFiles()
        _kept.computer = PointComputer(task.question, _kept.files)
    computer: PointComputer = _kept.computer
    _kept.files.copies = task.copies
    computer.refused.update(task.refused)
    computer.sessions.parameters = task.parameters
    budget = Budget(task.seconds, task.memory)
    resources = Resources(budget, Workers(jobs=1), seed=task.seed)
    budget.allot(task.left)
    found: list[Point | None] = []
    for at, values in enumerate(task.points):
        following = islice(task.points, at + 1, None)
        try:
            found.append(computer.compute(values, following, resources, task.allowance) if budget.left > 0 else None)
        except NotCopied:
            found.append(None)
    return found
