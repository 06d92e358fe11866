"""What the commands that compute have in common."""

import signal
import threading
from argparse import Namespace
from pathlib import Path

from garant.cli.terminal import notify, show_progress
from garant.run import Run
from garant_runtime.budget import Budget, usable_cores


def budget_of(options: Namespace) -> Budget:
    """From here on, a first Ctrl-C ends the work and lets the command print the bounds so far."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, _interrupt)
    budget = Budget(
        options.budget,
        int(options.memory),
        options.seed,
        notify,
        show_progress,
        options.jobs or min(usable_cores(), 16),
    )
    if options.scheduler:
        from garant.explore.cluster import Cluster

        budget.spread = Cluster(options.scheduler, budget)
    return budget


def _interrupt(*_: object) -> None:
    Budget.interrupted = True
    signal.signal(signal.SIGINT, signal.default_int_handler)


def open_spec(path: str | Path, options: Namespace) -> Run:
    return Run(Path(path), dict(options.set), budget_of(options))
