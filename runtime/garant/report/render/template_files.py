"""Finds the templates and style sheets of a report: a company's first, then Garant's own."""

from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, TemplateError, meta
from markupsafe import Markup

from garant_dsl.diagnostics import error

_OWN = Path(__file__).with_name("templates")
SECTIONS_FOLDER = "sections"


class TemplateFiles(ChoiceLoader):
    """A Jinja2 loader that looks in a company's folder first. The prefix `garant/` names Garant's own templates.

    `paths` holds the files that a report must not overwrite: those read so far, and those in the company's folder that
    would replace Garant's own if they were there. `section_names` are those that a file in its `sections` may have.
    """

    def __init__(self, company: Path | None, section_names: Collection[str] = ()) -> None:
        own = FileSystemLoader(_OWN)
        super().__init__(
            [PrefixLoader({"garant": own}), *([FileSystemLoader(company, "utf-8-sig")] if company else []), own]
        )
        self.company, self._section_names = company, section_names
        self._section_files: dict[str, dict[str, str]] = {}
        self.paths = {company / each.name for each in _OWN.iterdir()} if company else set()

    # ChoiceLoader's own `load` would bypass `get_source`.
    load = FileSystemLoader.load

    def get_source(self, environment: Environment, template: str) -> tuple[str, str | None, Callable[[], bool] | None]:
        text, file, is_current = self._read(environment, template)
        if template.lower().endswith(".css"):
            # A style sheet is no template: `{#id` and `}}` are ordinary in it.
            text = f"{{{{ {template!r} | style_sheet }}}}"
        return text, file, is_current

    def style_sheet(self, name: str) -> Markup:
        """A style sheet as it is written, except that it cannot close the page's `style` element."""
        return Markup(self._read(Environment(), name)[0].replace("</", "<\\/"))

    def _read(self, environment: Environment, name: str) -> tuple[str, str | None, Callable[[], bool] | None]:
        try:
            source = super().get_source(environment, name)
        except UnicodeDecodeError:
            raise error("template", None, f"`{name}` in `{self.company}` is not UTF-8", "save it as UTF-8") from None
        except PermissionError:
            message = f"`{name}` in `{self.company}` cannot be read"
            raise error("template", None, message, "check its permissions") from None
        self.paths |= {Path(source[1])} if source[1] else set()
        return source

    def read_ahead(self, output_format: str) -> None:
        """Reads the report's templates and all that they name, so that `paths` is known before any work is done."""
        name = f"report.{output_format}"
        usual = name, f"blocks.{output_format}", "report.css", "layout.css", "planning.css"
        files = self.section_files(output_format)
        if self.company and not files and not any((self.company / each).is_file() for each in usual):
            hint = f'start it with `{{% extends "garant/{name}" %}}`, or replace one section with a file such as '
            hint += f"`{SECTIONS_FOLDER}/assumptions.{output_format}`"
            raise error("template", None, f"`{self.company}` has no `{name}`", hint)

    def section_files(self, output_format: str) -> dict[str, str]:
        """The company's templates that replace a section, by its name. A file that another includes is no such."""
        if output_format not in self._section_files:
            found = sorted((self.company / SECTIONS_FOLDER).glob(f"[!.]*.{output_format}")) if self.company else []
            files = {each.stem: f"{SECTIONS_FOLDER}/{each.name}" for each in found}
            included = self._named_in([f"report.{output_format}", *files.values()])
            files = {name: file for name, file in files.items() if file not in included}
            for name in files:
                if self._section_names and name not in self._section_names:
                    message = f"`{files[name]}` in `{self.company}` is named for no section"
                    raise error("template", None, message, f"the sections are {', '.join(self._section_names)}")
            self._section_files[output_format] = files
        return self._section_files[output_format]

    def _named_in(self, names: list[str]) -> set[str]:
        """All that these templates lead to. A syntax error is passed over here, and reported when it is rendered."""
        environment, found = Environment(), set[str]()
        for each in names:
            with suppress(TemplateError):
                named = meta.find_referenced_templates(environment.parse(self.get_source(environment, each)[0]))
                fresh = {other for other in named if other and other != each} - found
                names += sorted(fresh)
                found |= fresh
        return found
