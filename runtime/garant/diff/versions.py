"""The two versions of a spec that are compared."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from garant.core.run import Run
from garant_compiler.sources.files import Files
from garant_compiler.sources.loading import Loader, read_spec
from garant_dsl import syntax
from garant_dsl.diagnostics import Diagnostic, SpecError
from garant_dsl.parser import parse_expression
from garant_dsl.source import Source, Span, name_key
from garant_runtime.resources.bundle import Resources


@dataclass
class UncompiledSpec:
    """One version of a spec before it is compiled. `source` is None if the revision has no such spec."""

    source: Source | None
    files: Files
    revision: str | None = None

    @classmethod
    def read(cls, path: Path, files: Files, revision: str | None = None) -> "UncompiledSpec":
        spec = cls(None, files, revision)
        try:
            spec.source = read_spec(path, files)
        except SpecError as fault:
            raise SpecError(*spec.with_revision(fault.diagnostics)) from None
        return spec

    @cached_property
    def statements(self) -> list[syntax.Node]:
        """The statements of the spec and of its imports."""
        return Loader(self.files, self.source).statements if self.source else []

    @property
    def lets(self) -> set[str]:
        """The names of its `let`s."""
        return {
            each.name.text for each in self.statements if isinstance(each, syntax.Declaration) and each.keyword == "let"
        }

    def with_revision(self, diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
        """Puts the revision before each message, since its files have the same names as the present ones."""
        prefix = f"at `{self.revision}`: " if self.revision else ""
        return [replace(each, message=prefix + each.message) for each in diagnostics]


@dataclass
class Version:
    """One version of a spec, with its text and its compiled model."""

    spec: UncompiledSpec
    run: Run

    @cached_property
    def definitions(self) -> dict[str, syntax.Node]:
        """Each declaration by its name, or the expression that `--set` puts in its place."""
        found: dict[str, syntax.Node] = {
            each.name.text: each for each in self.spec.statements if isinstance(each, syntax.Declaration)
        }
        sources = {name_key(name): Source("--set", text) for name, text in self.run.settings.items()}
        return found | {name: parse_expression(Span(each, 0, len(each.text))) for name, each in sources.items()}

    @cached_property
    def statement_at(self) -> dict[object, syntax.Statement]:
        """Each `require` and `show` line, by its span."""
        return {each.span: each for each in self.spec.statements if isinstance(each, syntax.Statement)}


def compile_both(
    old: UncompiledSpec, new: UncompiledSpec, settings: Mapping[str, str], resources: Callable[[], Resources]
) -> list[Version]:
    """Compiles the old and the new version, or raises the errors of both.

    A setting goes to the versions that have its `let`. If neither has it, it goes to the new one, which refuses it.
    """
    versions, faults = [], []
    unknown = set(map(name_key, settings)) - old.lets - new.lets
    for spec in (old, new):
        takes = spec.lets | (unknown if spec is new else set())
        own = {name: text for name, text in settings.items() if name_key(name) in takes}
        try:
            versions.append(Version(spec, Run(spec.source or Source("", ""), own, resources(), spec.files)))
        except SpecError as fault:
            faults += spec.with_revision(fault.diagnostics)
    if faults:
        raise SpecError(*{str(each): each for each in faults}.values())
    return versions
