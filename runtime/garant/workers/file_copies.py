"""Copies of a spec's files, which travel with the work so that workers need no shared disk."""

from pathlib import Path

from garant_compiler.sources.files import Files
from garant_dsl.source import Span

FileCopies = dict[str, tuple[str, bytes]]  # by the path as written: the file's identity and its bytes


class NotCopied(Exception):
    """A point names a file that the sender has not read, so the worker has no copy of it."""


class RecordingFiles(Files):
    """Reads from the disk, and keeps a copy of each file to send to workers."""

    def __init__(self) -> None:
        super().__init__()
        self.copies: FileCopies = {}

    def read(self, path: Path, span: Span | None, limit: int) -> bytes:
        data = super().read(path, span, limit)
        self.copies[path.as_posix()] = self.identity(path).as_posix(), data
        return data


class CopiedFiles(Files):
    """Reads only from the copies that a worker was sent."""

    def __init__(self) -> None:
        super().__init__()
        self.copies: FileCopies = {}

    def identity(self, path: Path) -> Path:
        return Path(self._entry(path)[0])

    def fetch(self, path: Path, span: Span | None, limit: int) -> bytes:
        return self._entry(path)[1]

    def _entry(self, path: Path) -> tuple[str, bytes]:
        if path.as_posix() not in self.copies:
            raise NotCopied
        return self.copies[path.as_posix()]
