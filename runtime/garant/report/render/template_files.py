"""Finds the templates and style sheets of a report: a company's first, then Garant's own."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, TemplateError, meta
from markupsafe import Markup

from garant_dsl.diagnostics import error

_OWN = Path(__file__).with_name("templates")


class TemplateFiles(ChoiceLoader):
    """A Jinja2 loader that looks in a company's folder first. The prefix `garant/` names Garant's own templates.

    `paths` holds the files that a report must not overwrite: those read so far, and those in the company's folder that
    would replace Garant's own if they were there.
    """

    def __init__(self, company: Path | None) -> None:
        own = FileSystemLoader(_OWN)
        super().__init__(
            [PrefixLoader({"garant": own}), *([FileSystemLoader(company, "utf-8-sig")] if company else []), own]
        )
        self.company = company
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
        """Reads the report's template and all that it names, so that `paths` is known before any work is done.

        A template with a syntax error is passed over here, and reported when it is rendered.
        """
        name = f"report.{output_format}"
        usual = name, f"blocks.{output_format}", "report.css"
        if self.company and not any((self.company / each).is_file() for each in usual):
            hint = f'start it with `{{% extends "garant/{name}" %}}`'
            raise error("template", None, f"`{self.company}` has no `{name}`", hint)
        environment, names = Environment(), [name]
        for each in names:
            with suppress(TemplateError):
                named = meta.find_referenced_templates(environment.parse(self.get_source(environment, each)[0]))
                names += {other for other in named if other and other not in names}
