"""Worker processes on this machine."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any

_MOST_ON_WINDOWS = 61  # its limit on the handles that can be waited for, less the two of the pool itself


def that_fit(memory: int) -> int:
    """How many processes as large as this one fit in the memory.

    Each is still given the whole limit, because the limit decides which method is used.
    """
    if sys.platform == "win32":
        return memory // 2**28
    import resource

    return memory // max(
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024), 1
    )


def _start() -> None:
    """Prepares a new worker process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command decides what Ctrl-C ends
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """Ends this worker when the command does, even if that is killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


class Processes:
    """A pool of worker processes, which ignore Ctrl-C and end with the command."""

    def __init__(self, count: int) -> None:
        self._count = count = min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count
        self._others = set(multiprocessing.active_children())
        # Started afresh, because a fork would copy locks that the threads of kernels may hold.
        self._pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start)

    def width(self) -> int:
        return self._count

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
        if not hasattr(signal, "pthread_sigmask"):
            return self._pool.submit(function, argument)
        # A worker inherits the mask, so Ctrl-C cannot break it while it starts.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return self._pool.submit(function, argument)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def close(self) -> None:
        for worker in set(multiprocessing.active_children()) - self._others:
            worker.terminate()
        self._pool.shutdown()
