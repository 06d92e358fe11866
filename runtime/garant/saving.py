"""Writes files so that a failed run leaves the earlier file untouched."""

import os
import shutil
from pathlib import Path

from garant_dsl.diagnostics import error


def save(path: Path, data: bytes, replace: bool = True) -> None:
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".garant-{os.getpid()}.tmp")
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise error("write", None, f"`{path}` is not a file that can be replaced", "choose another name")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            if not replace:
                target.touch(exist_ok=False)  # claims the name, or fails if another run has
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as fault:
        hint = "check the folder, its permissions and the free space"
        raise error("write", None, f"`{path}` cannot be written: {fault.strerror}", hint) from None
