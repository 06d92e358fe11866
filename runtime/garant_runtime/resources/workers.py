"""Runs compiled kernels, which release the interpreter's lock, on several cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

R = TypeVar("R")


def in_threads(jobs: Sequence[Callable[[], R]], threads: int | None = None) -> list[R]:
    if min(len(jobs), threads or len(jobs)) <= 1:
        return [job() for job in jobs]
    with ThreadPoolExecutor(threads or len(jobs)) as pool:
        return list(pool.map(lambda job: job(), jobs))
