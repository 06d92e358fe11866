"""The files that the next commit will hold, for `check --tracked`."""

import os
from collections import defaultdict
from pathlib import Path

from garant.files.git import Git, caseless, error_text
from garant.files.saving import same_file
from garant_compiler.sources.files import Files
from garant_dsl.diagnostics import error
from garant_dsl.source import Span


class Index:
    """The files that git tracks in the repository that holds the current folder."""

    def __init__(self) -> None:
        # `git commit -a` and `git commit FILE` give their hooks an index of their own.
        git, here = Git("--tracked", "leave out `--tracked`", keep_index=True), Path.cwd()
        self._top = git.repository_root(here, here)
        ran = git.run(here, "ls-files", "-z", "--full-name", "--recurse-submodules", ":/")
        if ran.returncode:
            raise error("git", None, f"git cannot list its files: {error_text(ran)}", "see what `git status` says")
        self._paths: defaultdict[str, list[Path]] = defaultdict(list)
        for name in ran.stdout.split(b"\0")[:-1]:
            path = self._top / os.fsdecode(name)
            self._paths[caseless(str(path))].append(path)

    def lacks(self, path: Path) -> bool:
        """Whether a fresh clone would not find this file of the work tree. False for one outside the repository."""
        links = [each for each in (path, *path.parents) if each.is_symlink()]
        needed = [Path(os.path.realpath(path)), *(Path(os.path.realpath(each.parent), each.name) for each in links)]
        return any(each.is_relative_to(self._top) and not self._holds(each) for each in needed)

    def _holds(self, place: Path) -> bool:
        return any(same_file(place, each) for each in self._paths.get(caseless(str(place)), ()))


class TrackedFiles(Files):
    """Reads a spec's files, and refuses one that git does not track."""

    def __init__(self, index: Index) -> None:
        super().__init__()
        self._index = index

    def read(self, path: Path, span: Span | None, limit: int) -> bytes:
        data = super().read(path, span, limit)
        if self._index.lacks(path):
            message = f"git does not track `{os.path.normpath(path)}`, so the commit would lack it"
            raise error("file", span, message, "add it with `git add`")
        return data
