"""The public Python API."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path

from garant.core.results import Check, Result
from garant.core.run import Run
from garant_dsl.diagnostics import Diagnostic, SpecError
from garant_dsl.source import Source
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.jit import Jit

Settings = Mapping[str, str | int | float | bool]


class Model:
    """A compiled spec. Get one from `load` or `loads`. Each call has the whole budget."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """The warnings about the spec, and about the values that were asked for so far."""
        return tuple(self._run.warnings)

    def evaluate(self, expression: str) -> Result:
        """Computes an expression. Raises SpecError if it is invalid or cannot be computed."""
        (figure,) = self._run.compile([expression])
        self._run.restart()
        result = self._run.attempt(figure)
        if isinstance(result, Diagnostic):
            raise SpecError(result)
        return result

    def check(self) -> Check:
        """Gives each requirement a verdict.

        Raises SpecError if there is no requirement, or if one asks for what the data cannot give.
        """
        self._run.restart()
        check = self._run.check()
        reasons = [clause.reason for clause in check.requirements if clause.reason]
        if errors := [reason for reason in reasons if reason.severity == "error"]:
            raise SpecError(*errors)
        return check

    def report(
        self, path: str | os.PathLike[str], *, lang: str = "en", template: str | os.PathLike[str] | None = None
    ) -> None:
        """Writes a report, as HTML or Markdown by the path's suffix. Raises SpecError if the path is an input."""
        from garant.report.writing import write_report

        self._run.restart()
        write_report(self._run, Path(path), lang, Path(template) if template else None)


def _open(spec: Path | Source, settings: Settings | None, seed: int, budget: float) -> Model:
    texts = {
        name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in (settings or {}).items()
    }
    Jit.notify = lambda message: print(message, file=sys.stderr)
    return Model(Run(spec, texts, Resources(Budget(budget), seed=seed)))


def load(path: str | os.PathLike[str], *, set: Settings | None = None, seed: int = 0, budget: float = 60) -> Model:
    """Compiles a spec file, or raises SpecError. `set` replaces `let` values, and `budget` is in seconds."""
    return _open(Path(path), set, seed, budget)


def loads(text: str, *, set: Settings | None = None, seed: int = 0, budget: float = 60) -> Model:
    """Compiles the text of a spec. Its paths are relative to the current folder."""
    return _open(Source("<spec>", text), set, seed, budget)
