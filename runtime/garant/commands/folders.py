"""Finds the specs that a path on the command line stands for."""

import os
from collections.abc import Callable
from pathlib import Path

from garant_dsl.diagnostics import error


def specs_in(path: Path, skipped: Callable[[Path], bool] = lambda path: False) -> list[Path]:
    """A folder stands for all the specs in and under it, also those that are only imported."""
    if not os.path.isdir(path):
        return [path]
    found = sorted(
        each
        for each in path.rglob("*")
        if each.suffix.lower() == ".garant"
        and not each.is_dir()
        and not any(part.startswith(".") for part in each.relative_to(path).parts)
    )
    if not found:
        raise error("file", None, f"the folder `{path}` holds no spec", "a spec's name ends in `.garant`")
    if not (found := [each for each in found if not skipped(each)]):
        raise error("file", None, f"the folder `{path}` holds no spec that git tracks", "add one with `git add`")
    return found
