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
class Draft:
    """A spec that is yet to be compiled. With no source, it does not exist."""

    source: Source | None
    files: Files
    revision: str | None = None

    @classmethod
    def read(cls, path: Path, files: Files, revision: str | None = None) -> "Draft":
        draft = cls(None, files, revision)
        try:
            draft.source = read_spec(path, files)
        except SpecError as fault:
            raise SpecError(*draft.placed(fault.diagnostics)) from None
        return draft

    @cached_property
    def statements(self) -> list[syntax.Node]:
        return Loader(self.files, self.source).statements if self.source else []

    @property
    def lets(self) -> set[str]:
        return {
            each.name.text for each in self.statements if isinstance(each, syntax.Declaration) and each.keyword == "let"
        }

    def placed(self, diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
        """A revision's files have the same names as the present ones, so its messages must say which is meant."""
        prefix = f"at `{self.revision}`: " if self.revision else ""
        return [replace(each, message=prefix + each.message) for each in diagnostics]


@dataclass
class Version:
    draft: Draft
    run: Run

    @cached_property
    def definitions(self) -> dict[str, syntax.Node]:
        """Each declaration by its name, or the expression that `--set` puts in its place."""
        found: dict[str, syntax.Node] = {
            each.name.text: each for each in self.draft.statements if isinstance(each, syntax.Declaration)
        }
        sources = {name_key(name): Source("--set", text) for name, text in self.run.settings.items()}
        return found | {name: parse_expression(Span(each, 0, len(each.text))) for name, each in sources.items()}

    @cached_property
    def statement_at(self) -> dict[object, syntax.Statement]:
        """Each `require` and `show` line, by its span."""
        return {each.span: each for each in self.draft.statements if isinstance(each, syntax.Statement)}


def compile_both(
    old: Draft, new: Draft, settings: Mapping[str, str], resources: Callable[[], Resources]
) -> list[Version]:
    """Raises the errors of both. A setting goes to the versions that have its `let`."""
    versions, faults = [], []
    unknown = set(map(name_key, settings)) - old.lets - new.lets
    for draft in (old, new):
        takes = draft.lets | (unknown if draft is new else set())
        own = {name: text for name, text in settings.items() if name_key(name) in takes}
        try:
            versions.append(Version(draft, Run(draft.source or Source("", ""), own, resources(), draft.files)))
        except SpecError as fault:
            faults += draft.placed(fault.diagnostics)
    if faults:
        raise SpecError(*{str(each): each for each in faults}.values())
    return versions
