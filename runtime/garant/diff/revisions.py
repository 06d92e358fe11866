"""Reads a spec's files from a git revision. The work tree and the index are neither read nor touched."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from garant.files.git import Git, caseless, error_text
from garant.files.saving import same_file
from garant_compiler.sources import limits
from garant_compiler.sources.files import Files
from garant_dsl.diagnostics import Diagnostic, error, listing
from garant_dsl.source import Span

_FOLDER, _SUBMODULE, _LINK = "040000", "160000", "120000"  # git's modes
_MOST_LINKS = 40


class _TreeEntry(NamedTuple):
    """A file, folder, link or submodule at the revision. `repository` is the one that stores its object."""

    mode: str
    digest: str
    size: int
    repository: Path


def _tree_of(git: Git, top: Path, revision: str) -> str:
    """Gives the hash of a revision's top folder. Raises SpecError if the revision is not one commit."""
    if not revision or revision.startswith("-") or "\0" in revision:
        message = f"`{revision}` is not a revision" if revision else "`--rev` is empty"
        raise error("git", None, message, "name a branch, tag or commit, such as `main` or `HEAD~1`")
    name = revision
    for peel in ("", "^{commit}", "^{tree}"):  # in steps, since `:/text` would take a suffix for more text
        ran = git.run(top, "rev-parse", "--verify", "--quiet", name + peel)
        name = ran.stdout.decode(errors="replace").strip()
        if ran.returncode or not re.fullmatch("[0-9a-f]+", name):
            hint = "name one branch, tag or commit; a shallow clone, as in CI, must fetch it first"
            raise error("git", None, f"the repository has no revision `{revision}`", hint)
    return name


class RevisionFiles(Files):
    """Gives the compiler the files of a git revision in place of those on the disk."""

    def __init__(self, spec: Path, revision: str) -> None:
        super().__init__()
        self.revision = revision
        self.warnings: list[Diagnostic] = []
        self._git = Git("--rev", "compare two files: `garant diff OLD NEW`")
        self._top = self._git.repository_root(spec.parent, spec)
        self._root = _TreeEntry(_FOLDER, _tree_of(self._git, self._top, revision), 0, self._top)
        self._listings: dict[Path, dict[str, _TreeEntry]] = {}

    def _read(self, entry: _TreeEntry, path: Path, *words: str) -> bytes:
        """Runs a git command on an entry's object, and gives its output."""
        ran = self._git.run(entry.repository, *words, entry.digest)
        if ran.returncode:
            hint = "run `git submodule update --init`" if entry.repository != self._top else "fetch that revision"
            raise error("git", None, f"git cannot read `{os.path.relpath(path)}`: {error_text(ran)}", hint)
        return ran.stdout

    def _listing(self, folder: Path) -> dict[str, _TreeEntry]:
        """Gives the entries of a folder at the revision, by name. It is empty if there was no such folder."""
        if folder not in self._listings:
            entry, found = self._entry(folder), {}
            if entry and entry.mode in (_FOLDER, _SUBMODULE):
                for line in self._read(entry, folder, "ls-tree", "-z", "-l", "--full-tree").split(b"\0")[:-1]:
                    facts, _, name = os.fsdecode(line).partition("\t")
                    mode, _, digest, size = facts.split()
                    home = folder / name if mode == _SUBMODULE else entry.repository
                    found[name] = _TreeEntry(mode, digest, int(size) if size.isdigit() else 0, home)
            self._listings[folder] = found
        return self._listings[folder]

    def _entry(self, place: Path) -> _TreeEntry | None:
        return self._root if place == self._top else self._listing(place.parent).get(place.name)

    def _link_at(self, place: Path) -> str | None:
        """Gives the target of the symbolic link at this place, or None if there is no link."""
        if not place.is_relative_to(self._top):
            return os.readlink(place) if os.path.islink(place) else None
        entry = self._entry(place)
        return os.fsdecode(self._read(entry, place, "cat-file", "blob")) if entry and entry.mode == _LINK else None

    def _child(self, folder: Path, name: str) -> Path:
        """Gives the path of a name in a folder, spelled as it was at the revision.

        A name that differs only in case is the same file: it was renamed, or typed on a disk that ignores case.
        """
        place = folder / name
        if not (folder.is_relative_to(self._top) and place.is_relative_to(self._top)):
            is_top = caseless(str(place)) == caseless(str(self._top)) and same_file(place, self._top)
            return self._top if is_top else place
        if name in (names := self._listing(folder)):
            return place
        alike = [each for each in names if caseless(each) == caseless(name)]
        if len(alike) > 1:
            message = f"`{name}` could be {listing(alike, 'or')}, which differ only in case"
            raise error("git", None, message, "check that revision out with `git worktree add`, and compare two files")
        if alike:
            message = f"`{name}` is read from `{alike[0]}`, which differs only in case"
            warning = Diagnostic("git", message, "", None, "warning")
            self.warnings += [warning] * (warning not in self.warnings)
        return folder / alike[0] if alike else place

    def identity(self, path: Path) -> Path:
        """Resolves a path, following symbolic links and spelling names as they were at the revision."""
        place, pending, followed = Path(), list(path.absolute().parts[::-1]), 0
        while pending:
            part = pending.pop()
            if part == "..":
                place = place.parent
            elif followed < _MOST_LINKS and (target := self._link_at(self._child(place, part))):
                pending += Path(target).parts[::-1]
                followed += 1
            else:
                place = self._child(place, part)
        return place

    def has(self, path: Path) -> bool:
        """Whether the revision has this file. One outside the repository counts as present."""
        place = self.identity(path)
        return not place.is_relative_to(self._top) or self._entry(place) is not None

    def fetch(self, path: Path, span: Span | None, limit: int) -> bytes:
        """Reads a file as it was at the revision. One outside the repository is read from the disk, with a warning."""
        place, shown = self.identity(path), os.path.normpath(path)
        if not place.is_relative_to(self._top):
            message = f"`{shown}` is outside the repository, so it is read as it is now"
            self.warnings.append(Diagnostic("git", message, "commit it to compare its versions", span, "warning"))
            return super().fetch(path, span, limit)
        entry = self._entry(place)
        if entry is None:
            raise error("file", span, f"there is no file `{shown}`", "it was not committed by then")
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
