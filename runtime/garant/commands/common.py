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
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.cancellation import CTRL_C
from garant_runtime.resources.jit import Jit
from garant_runtime.resources.progress import Progress
from garant_runtime.resources.workers import Workers


def resources_of(options: Namespace) -> Resources:
    budget = Budget(options.budget, int(options.memory))
    workers = Workers(options.jobs) if options.jobs else Workers()
    if options.scheduler:
        from garant.workers.cluster import Cluster

        workers.cluster = Cluster(options.scheduler, budget)
    Jit.notify = notify
    return Resources(budget, workers, Progress(notify, show_progress), options.seed)


def _on_ctrl_c(handler: Callable[..., Any]) -> None:
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, handler)


def _interrupt(*_: object) -> None:
    CTRL_C.is_requested = True
    _on_ctrl_c(signal.default_int_handler)


@contextmanager
def compiling() -> Iterator[None]:
    """In here, Ctrl-C ends the command at once. After it, a first one lets the command print what it has."""
    if CTRL_C.is_requested:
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
        return Run(Path(path), dict(options.set), resources_of(options))
