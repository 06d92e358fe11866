"""The public Python API."""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from garant.api import notebook
from garant.api.graphs import graph_of
from garant.api.results import Check, Result, public
from garant.api.supplied_files import Data, SuppliedFiles
from garant.core.run import Run
from garant.output.terminal import render_diagnostic
from garant_dsl.diagnostics import Diagnostic, SpecError, counted, error
from garant_dsl.source import Source
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.jit import Jit

Settings = Mapping[str, str | int | float | bool]
Names = str | Sequence[str]


class Model:
    """A compiled spec. Get one from `load` or `loads`. Each call has the whole budget."""

    def __init__(self, run: Run, files: SuppliedFiles) -> None:
        self._run, self._files = run, files
        self._announced: set[str] = set()

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """The warnings about the spec and its `data`, and about the values that were asked for so far."""
        return (*self._run.warnings, *self._files.unused())

    def evaluate(self, expression: str) -> Result:
        """Computes an expression. Raises SpecError if it is invalid or cannot be computed."""
        with _errors_for_notebooks(self._files):
            (figure,) = self._run.compile([expression])
            self._warn_of_unused_data(always=False)
            self._run.restart()
            result = self._run.attempt(figure)
            if isinstance(result, Diagnostic):
                raise SpecError(result)
        return public(result, Result)

    def check(self, *, only: Names = ()) -> Check:
        """Gives each requirement a verdict, or those whose name matches a pattern in `only`, such as `"4.*"`.

        Raises SpecError if there is no requirement, or if one asks for what the data cannot give.
        """
        self._warn_of_unused_data(always=True)
        with _errors_for_notebooks(self._files):
            self._run.restart()
            check = self._run.only(_listed(only)).check()
            reasons = [clause.reason for clause in check.requirements if clause.reason]
            if errors := [reason for reason in reasons if reason.severity == "error"]:
                raise SpecError(*errors)
        return public(check, Check)

    def graph(self, topology: str) -> Any:
        """The topology of this name as a `networkx.MultiGraph`, with the figures of its nodes and links.

        Times are in hours, but `latency` is in seconds, `downtime` in min/year and `capacity` in bit/s. A figure with
        no value is absent, and one that is not exact has only its bounds, such as `mtbf_low` and `mtbf_high`.
        """
        with _errors_for_notebooks(self._files):
            self._run.restart()
            return graph_of(self._run, topology)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        lang: str = "en",
        template: str | os.PathLike[str] | None = None,
        only: Names = (),
        without: Names = (),
    ) -> None:
        """Writes a report, as HTML, Markdown or Word by the path's suffix. Raises SpecError if the path is an input.

        `only` has patterns for the clauses to keep, and `without` the names of the sections to leave out.
        """
        from garant.report.writing import write_report

        self._warn_of_unused_data(always=True)
        with _errors_for_notebooks(self._files):
            self._run.restart()
            run = self._run.only(_listed(only))
            write_report(run, Path(path), lang, Path(template) if template else None, _listed(without))

    def _warn_of_unused_data(self, always: bool, stacklevel: int = 3) -> None:
        """Gives a Python warning, once, for each key of `data` that has not been read.

        It may be meant for a later expression. So unless `always`, this waits until a file that it may have been meant
        to replace is read from the disk.
        """
        if (unused := self._files.unused()) and (always or self._files.read_from_disk):
            for text in (f"{each.message} ({each.hint})" for each in unused):
                if text not in self._announced:
                    self._announced.add(text)
                    warnings.warn(text, stacklevel=stacklevel)

    def __repr__(self) -> str:
        model, count = self._run.model, len(self.warnings)
        contents = counted(len(model.requirements), "requirement") + f", {counted(count, 'warning')}" * bool(count)
        return f"<garant.Model {model.title!r}: {contents}>"

    def _repr_html_(self) -> str:
        return notebook.model_html(self._run.model, self.warnings)


@contextmanager
def _errors_for_notebooks(files: SuppliedFiles | None = None) -> Iterator[None]:
    """Has IPython show a SpecError as the command does, with its source line and without Garant's own frames."""
    try:
        yield
    except SpecError as fault:
        if files and any(each.code == "file" for each in fault.diagnostics):  # a key may be the file's name mistyped
            fault.args = fault.diagnostics = (*fault.diagnostics, *files.unused())
        vars(fault).update(
            _render_traceback_=partial(_traceback_lines, fault.diagnostics),
            _repr_html_=partial(notebook.diagnostics_html, fault.diagnostics),
        )
        raise


def _traceback_lines(diagnostics: tuple[Diagnostic, ...]) -> list[str]:
    return ["garant.SpecError", *(render_diagnostic(each) + "\n" for each in diagnostics)]


def _listed(names: object) -> list[str]:
    listed = [names] if isinstance(names, str) else list(names) if isinstance(names, Iterable) else [names]
    if not all(isinstance(each, str) for each in listed):
        raise error("usage", None, f"{names!r} is not a text or a list of texts", 'write it like `only=["4.*"]`')
    return list(map(str, listed))


def _check_options(settings: object, seed: object, budget: object) -> None:
    if not isinstance(settings, Mapping | None):
        raise error("usage", None, f"`set` is {settings!r}, and not a dict", 'write it like `set={"repair": "4 h"}`')
    if not (isinstance(seed, Integral) and int(seed) >= 0):
        raise error("usage", None, f"`seed` is {seed!r}, and not a whole number from 0 up", "write it like `seed=1`")
    if not (isinstance(budget, Real) and float(budget) >= 0):
        raise error("usage", None, f"`budget` is {budget!r}, and not a number of seconds", "write it like `budget=150`")


def _open(spec: Path | Source, settings: Settings | None, data: Data | None, seed: int, budget: float) -> Model:
    with _errors_for_notebooks():
        _check_options(settings, seed, budget)
    texts = {
        name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in (settings or {}).items()
    }
    Jit.notify = lambda message: print(message, file=sys.stderr)
    with _errors_for_notebooks():
        files = SuppliedFiles(spec if isinstance(spec, Path) else Path(spec.name), {} if data is None else data)
    with _errors_for_notebooks(files):
        model = Model(Run(spec, texts, Resources(Budget(budget), seed=seed), files), files)
    model._warn_of_unused_data(always=False, stacklevel=4)
    return model


def load(
    path: str | os.PathLike[str],
    *,
    set: Settings | None = None,
    data: Data | None = None,
    seed: int = 0,
    budget: float = 60,
) -> Model:
    """Compiles a spec file, or raises SpecError. `set` replaces `let` values, and `budget` is in seconds.

    `data` puts a pandas DataFrame, a list of dicts or a networkx graph in place of a data file, as in
    `data={"spans.csv": frame}`. It is copied, so later changes to it do not reach the model.
    """
    return _open(Path(path), set, data, seed, budget)


def loads(
    text: str, *, set: Settings | None = None, data: Data | None = None, seed: int = 0, budget: float = 60
) -> Model:
    """Compiles the text of a spec, as `load` does a file. Its paths are relative to the current folder."""
    return _open(Source("<spec>", text), set, data, seed, budget)
