"""What the commands that compute have in common."""

import gc
import signal
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from garant.core.run import Run
from garant.output.terminal import notify, show_progress
from garant_runtime.resources.budget import Budget, usable_cores


def budget_of(options: Namespace) -> Budget:
    budget = Budget(
        options.budget,
        int(options.memory),
        options.seed,
        notify,
        show_progress,
        options.jobs or min(usable_cores(), 16),
    )
    if options.scheduler:
        from garant.workers.cluster import Cluster

        budget.spread = Cluster(options.scheduler, budget)
    return budget


def _on_ctrl_c(handler: Callable[..., Any]) -> None:
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, handler)


def _interrupt(*_: object) -> None:
    Budget.interrupted = True
    _on_ctrl_c(signal.default_int_handler)


@contextmanager
def compiling() -> Iterator[None]:
    """In here, Ctrl-C ends the command at once. After it, a first one lets the command print what it has."""
    if Budget.interrupted:
        raise KeyboardInterrupt
    _on_ctrl_c(signal.default_int_handler)
    gc.unfreeze()
    try:
        yield
    finally:
        gc.freeze()  # a large model lasts the whole run, and looking it over for garbage takes seconds
        _on_ctrl_c(_interrupt)


def open_spec(path: str | Path, options: Namespace) -> Run:
    with compiling():
        return Run(Path(path), dict(options.set), budget_of(options))
