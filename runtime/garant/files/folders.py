"""Finds the specs that a path on the command line stands for."""

import os
from collections.abc import Callable
from pathlib import Path

from garant_compiler.sources.loading import outline
from garant_dsl.diagnostics import error


def specs_in(path: Path, is_untracked: Callable[[Path], bool] | None = None) -> list[Path]:
    """Lists all the specs in and under a folder, except hidden and untracked ones. Any other path stands for itself."""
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
    if is_untracked and not (found := [each for each in found if not is_untracked(each)]):
        raise error("file", None, f"the folder `{path}` holds no spec that git tracks", "add one with `git add`")
    return found


def root_specs_in(path: Path, is_untracked: Callable[[Path], bool] | None = None) -> list[Path]:
    """Does as `specs_in`, but leaves out each spec that another one imports."""
    if len(found := specs_in(path, is_untracked)) == 1:
        return found
    imports = {each.resolve(): outline(each).imports for each in found}
    # Of specs that import each other in a circle, the first stands for all.
    return [
        each
        for each in found
        if not any(
            (own := each.resolve()) in theirs and (other not in imports[own] or other < own)
            for other, theirs in imports.items()
        )
    ]
