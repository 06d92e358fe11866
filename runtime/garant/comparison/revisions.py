"""Reads a spec's files from a git revision. The work tree and the index are neither read nor touched."""

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from garant_compiler import limits
from garant_compiler.files import Files
from garant_dsl.diagnostics import Diagnostic, did_you_mean, error
from garant_dsl.source import Span

_FOLDER, _SUBMODULE, _LINK = "040000", "160000", "120000"
_MOST_LINKS = 40
# A hook runs with these set, and they would make git take the spec's folder for the repository's top.
_OVERRIDES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")


class _Entry(NamedTuple):
    mode: str
    digest: str
    size: int
    repository: Path


def _git(folder: Path, *words: str) -> subprocess.CompletedProcess[bytes]:
    environment = {name: value for name, value in os.environ.items() if name not in _OVERRIDES}
    command = ["git", "-C", str(folder), *words]
    try:
        return subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, env=environment, check=False)
    except OSError as fault:
        hint = "install git, or compare two files: `garant diff OLD NEW`"
        raise error("git", None, f"`--rev` needs git, which cannot be run: {fault.strerror}", hint) from None


def _complaint(ran: subprocess.CompletedProcess[bytes]) -> str:
    return ran.stderr.decode(errors="replace").strip().partition("\n")[0].removeprefix("fatal: ")


def _top_of(spec: Path) -> Path:
    ran = _git(spec.parent, "rev-parse", "--show-toplevel")
    if ran.returncode:
        message = f"`{spec}` is not in a git repository that can be read (git says: {_complaint(ran)})"
        raise error("git", None, message, "without one, compare two files: `garant diff OLD NEW`")
    return Path(os.path.realpath(os.fsdecode(ran.stdout.removesuffix(b"\n"))))


def _tree_of(top: Path, revision: str) -> str:
    if not revision or revision.startswith("-") or "\0" in revision:
        message = f"`{revision}` is not a revision" if revision else "`--rev` is empty"
        raise error("git", None, message, "name a branch, tag or commit, such as `main` or `HEAD~1`")
    name = revision
    for peel in ("", "^{commit}", "^{tree}"):  # in steps, since `:/text` would take a suffix for more text
        ran = _git(top, "rev-parse", "--verify", "--quiet", name + peel)
        name = ran.stdout.decode(errors="replace").strip()
        if ran.returncode or not re.fullmatch("[0-9a-f]+", name):
            hint = "name one branch, tag or commit; a shallow clone, as in CI, must fetch it first"
            raise error("git", None, f"the repository has no revision `{revision}`", hint)
    return name


class RevisionFiles(Files):
    def __init__(self, spec: Path, revision: str) -> None:
        super().__init__()
        self.revision = revision
        self.warnings: list[Diagnostic] = []
        self._top = _top_of(spec)
        self._root = _Entry(_FOLDER, _tree_of(self._top, revision), 0, self._top)
        self._listings: dict[Path, dict[str, _Entry]] = {}

    def _read(self, entry: _Entry, path: Path, *words: str) -> bytes:
        ran = _git(entry.repository, *words, entry.digest)
        if ran.returncode:
            hint = "run `git submodule update --init`" if entry.repository != self._top else "fetch that revision"
            raise error("git", None, f"git cannot read `{os.path.relpath(path)}`: {_complaint(ran)}", hint)
        return ran.stdout

    def _listing(self, folder: Path) -> dict[str, _Entry]:
        if folder not in self._listings:
            entry, found = self._entry(folder), {}
            if entry and entry.mode in (_FOLDER, _SUBMODULE):
                for line in self._read(entry, folder, "ls-tree", "-z", "-l", "--full-tree").split(b"\0")[:-1]:
                    facts, _, name = os.fsdecode(line).partition("\t")
                    mode, _, digest, size = facts.split()
                    home = folder / name if mode == _SUBMODULE else entry.repository
                    found[name] = _Entry(mode, digest, int(size) if size.isdigit() else 0, home)
            self._listings[folder] = found
        return self._listings[folder]

    def _entry(self, place: Path) -> _Entry | None:
        return self._root if place == self._top else self._listing(place.parent).get(place.name)

    def _link_at(self, place: Path) -> str | None:
        if not place.is_relative_to(self._top):
            return os.readlink(place) if os.path.islink(place) else None
        entry = self._entry(place)
        return os.fsdecode(self._read(entry, place, "cat-file", "blob")) if entry and entry.mode == _LINK else None

    def identity(self, path: Path) -> Path:
        """Follows symbolic links as they were at the revision."""
        place, pending, followed = Path.cwd(), list(path.parts[::-1]), 0
        while pending:
            part = pending.pop()
            if part == "..":
                place = place.parent
            elif followed < _MOST_LINKS and (target := self._link_at(place / part)):
                pending += Path(target).parts[::-1]
                followed += 1
            else:
                place /= part
        return place

    def has(self, path: Path) -> bool:
        place = self.identity(path)
        return not place.is_relative_to(self._top) or self._entry(place) is not None

    def fetch(self, path: Path, span: Span | None, limit: int) -> bytes:
        place, shown = self.identity(path), os.path.normpath(path)
        if not place.is_relative_to(self._top):
            message = f"`{shown}` is outside the repository, so it is read as it is now"
            self.warnings.append(Diagnostic("git", message, "commit it to compare its versions", span, "warning"))
            return super().fetch(path, span, limit)
        entry = self._entry(place)
        if entry is None:
            hint = did_you_mean(place.name, self._listing(place.parent), "it was not committed by then", cutoff=0.9)
            raise error("file", span, f"there is no file `{shown}`", hint)
        if entry.mode in (_FOLDER, _SUBMODULE, _LINK):
            what = "a circle of symbolic links" if entry.mode == _LINK else "a folder"
            raise error("file", span, f"`{shown}` is {what}", "name a file")
        if entry.size > limit:
            raise limits.too_much(span, f"the size of `{shown}` in bytes", limit, "keep only what the spec uses")
        data = self._read(entry, place, "cat-file", "blob")
        if re.match(rb"version \S+\noid sha256:", data):
            hint = "check that revision out with `git worktree add`, and compare the two files"
            raise error("file", span, f"`{shown}` is kept in Git LFS, so the revision holds only a pointer", hint)
        return data
