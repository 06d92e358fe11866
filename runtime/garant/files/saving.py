"""Writes files so that a failed run leaves the earlier file untouched, and no run replaces its own input."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from garant_dsl.diagnostics import error


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, also through symbolic and hard links, and where the disk ignores case."""
    places = os.path.realpath(one), os.path.realpath(other)
    try:
        return places[0] == places[1] or os.path.samefile(*places)
    except OSError:
        return False


def check_output(path: Path, inputs: Iterable[Path], what: str = "an input of this run") -> None:
    """Raises SpecError if a path leads to one of the inputs, or to something that cannot be replaced."""
    if "\0" in str(path):
        raise error("write", None, "a file's name cannot hold a zero character", "retype the name")
    for each in inputs:
        if same_file(path, each):
            alias = "" if each.name == path.name else f" `{each.name}`,"
            raise error("write", None, f"`{path}` is{alias} {what}, and is left as it is", "choose another name")
    target = os.path.realpath(path)
    if os.path.exists(target) and not (os.path.isfile(target) and os.access(target, os.W_OK)):
        raise error("write", None, f"`{path}` is not a file that can be replaced", "choose another name")


def save(path: Path, data: bytes, replace: bool = True) -> None:
    """Writes a file whole or not at all, by renaming a temporary one. Without `replace`, the file must be new."""
    check_output(path, ())
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".garant-{os.getpid()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            if not replace:
                target.touch(exist_ok=False)  # claims the name, or fails if another run has
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as fault:
        hint = "check the folder, its permissions and the free space"
        raise error("write", None, f"`{path}` cannot be written: {fault.strerror}", hint) from None
