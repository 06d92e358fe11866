"""What the commands that compute have in common."""

from argparse import Namespace
from pathlib import Path

from garant.cli.terminal import notify
from garant.run import Run
from garant_runtime.budget import Budget


def budget_of(options: Namespace) -> Budget:
    return Budget(options.budget, int(options.memory), options.seed, notify)


def open_spec(path: str | Path, options: Namespace) -> Run:
    return Run(Path(path), dict(options.set), budget_of(options))
