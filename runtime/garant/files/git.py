"""Asks git about the repository that holds a file."""

import os
import subprocess
import unicodedata
from pathlib import Path

from garant_dsl.diagnostics import error

# A hook runs with these set, and they would make git take the spec's folder for the repository's top.
_OVERRIDES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")


class Git:
    """Runs git, and turns a failure to run it into an error for the user.

    For such messages, `option` is the command-line option that needs git, and `otherwise` says what to do without it.
    With `keep_index`, git uses the index that the environment names, as a commit hook must.
    """

    def __init__(self, option: str, otherwise: str, keep_index: bool = False) -> None:
        self._option, self._otherwise = option, otherwise
        self._environment = {name: value for name, value in os.environ.items() if name not in _OVERRIDES}
        if keep_index and "GIT_INDEX_FILE" in os.environ:
            self._environment["GIT_INDEX_FILE"] = os.environ["GIT_INDEX_FILE"]

    def run(self, folder: Path, *words: str) -> subprocess.CompletedProcess[bytes]:
        """Runs a git command in a folder. The caller checks its exit status."""
        command = ["git", "-C", str(folder), *words]
        try:
            return subprocess.run(
                command, capture_output=True, stdin=subprocess.DEVNULL, env=self._environment, check=False
            )
        except OSError as fault:
            message = f"`{self._option}` needs git, which cannot be run: {fault.strerror}"
            raise error("git", None, message, f"install git, or {self._otherwise}") from None

    def repository_root(self, folder: Path, named: Path) -> Path:
        """Finds the top folder of the repository that holds `folder`. An error message speaks of `named`."""
        ran = self.run(folder, "rev-parse", "--show-toplevel")
        if ran.returncode:
            message = f"`{named}` is not in a git repository that can be read (git says: {error_text(ran)})"
            raise error("git", None, message, f"without one, {self._otherwise}")
        return Path(os.path.realpath(os.fsdecode(ran.stdout.removesuffix(b"\n"))))


def error_text(ran: subprocess.CompletedProcess[bytes]) -> str:
    """Gives the first line of what a failed git command said."""
    return ran.stderr.decode(errors="replace").strip().partition("\n")[0].removeprefix("fatal: ")


def caseless(name: str) -> str:
    """Gives a key that is equal for the names that Windows or macOS takes for one file."""
    return unicodedata.normalize("NFC", name).casefold()
