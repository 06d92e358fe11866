"""Carries a spec's files to workers, which then need no disk."""

from pathlib import Path

from garant_compiler.sources.files import Files
from garant_dsl.source import Span

Cargo = dict[str, tuple[str, bytes]]  # by the path as written: the file's identity and its bytes


class NotShipped(Exception):
    """These values name a file that no earlier ones did."""


class RecordingFiles(Files):
    def __init__(self) -> None:
        super().__init__()
        self.cargo: Cargo = {}

    def read(self, path: Path, span: Span | None, limit: int) -> bytes:
        data = super().read(path, span, limit)
        self.cargo[path.as_posix()] = self.identity(path).as_posix(), data
        return data


class ShippedFiles(Files):
    def __init__(self) -> None:
        super().__init__()
        self.cargo: Cargo = {}

    def identity(self, path: Path) -> Path:
        return Path(self._entry(path)[0])

    def fetch(self, path: Path, span: Span | None, limit: int) -> bytes:
        return self._entry(path)[1]

    def _entry(self, path: Path) -> tuple[str, bytes]:
        if path.as_posix() not in self.cargo:
            raise NotShipped
        return self.cargo[path.as_posix()]
