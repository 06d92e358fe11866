"""The cores and the cluster that a run may spread its work over."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

R = TypeVar("R")
Map = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]  # it keeps the order of the arguments


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Workers:
    """`cluster` and `processes` map a picklable function over arguments, on other machines and on this one's cores."""

    jobs: int = field(default_factory=lambda: min(usable_cores(), 16))
    cluster: Map | None = None
    processes: Map | None = None


def in_threads(jobs: Sequence[Callable[[], R]], threads: int | None = None) -> list[R]:
    """Runs compiled kernels, which release the interpreter's lock, on several cores."""
    if min(len(jobs), threads or len(jobs)) <= 1:
        return [job() for job in jobs]
    with ThreadPoolExecutor(threads or len(jobs)) as pool:
        return list(pool.map(lambda job: job(), jobs))
