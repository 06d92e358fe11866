"""Maps a function over arguments on this machine's cores, as `Workers.processes` needs."""

import atexit
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, wait
from contextlib import suppress
from typing import Any

from garant_runtime.resources.budget import Budget


class ProcessMap:
    """The processes are started on first use. If they cannot be, or are lost, the work is done in this one."""

    def __init__(self, jobs: int, budget: Budget) -> None:
        self._jobs, self._budget = jobs, budget
        self._pool: Any = None
        self._is_usable = True

    def __call__(self, function: Callable[[Any], Any], arguments: Sequence[Any]) -> list[Any]:
        if self._is_usable:
            with suppress(OSError, NotImplementedError, BrokenExecutor):
                return self._in_the_pool(function, arguments)
        self._is_usable = False
        return list(map(function, arguments))

    def _in_the_pool(self, function: Callable[[Any], Any], arguments: Sequence[Any]) -> list[Any]:
        if self._pool is None:
            from garant.workers.processes import Processes, that_fit

            self._pool = Processes(max(min(self._jobs, that_fit(self._budget.memory)), 1))
            atexit.register(self._pool.close)
        futures = [self._pool.submit(function, each) for each in arguments]
        try:
            while wait(futures, timeout=0.05).not_done:
                self._budget.check_time()
        finally:
            for future in futures:
                future.cancel()
        return [future.result() for future in futures]
