"""Renders a whole document through Jinja2's sandbox. The filter `text` escapes all text for the format."""

import hashlib
import re
import traceback
from pathlib import Path
from urllib.parse import quote

from jinja2 import StrictUndefined, TemplateNotFound
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from garant.report.document import Document
from garant.report.languages.language import Language
from garant.report.render.html import html_inline, mathml
from garant.report.render.markdown import markdown_inline
from garant.report.render.template_files import TemplateFiles
from garant_dsl.diagnostics import SpecError, error

FORMATS = {".html": "html", ".htm": "html", ".md": "md", ".markdown": "md"}


def is_picture_name(name: str) -> bool:
    """Whether a file is named like the pictures that `render` gives."""
    return bool(re.fullmatch(r"figure-[0-9a-f]{12}\.svg", name))


def render(
    document: Document, language: Language, templates: TemplateFiles, output_format: str, folder: str
) -> tuple[str, dict[str, str]]:
    """Returns the text, and by file name the pictures that it expects in `folder`. HTML holds its own pictures."""
    company = templates.company
    environment = ImmutableSandboxedEnvironment(
        loader=templates,
        autoescape=output_format == "html",
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    pictures: dict[str, str] = {}

    def as_file(svg: str) -> str:
        name = f"figure-{hashlib.sha256(svg.encode('utf-8', 'replace')).hexdigest()[:12]}.svg"
        pictures[name] = svg
        return f"{quote(folder)}/{name}"

    environment.filters |= {
        "text": html_inline if output_format == "html" else markdown_inline,
        "mathml": mathml,
        "style_sheet": templates.style_sheet,
        "picture": Markup if output_format == "html" else as_file,
        "type": lambda block: type(block).__name__.lower(),
    }
    # As globals, these reach imported macros too. A template gets no way to the language object itself.
    environment.globals |= {"t": lambda text: language.translation(text), "lang": language.name}
    name = f"report.{output_format}"
    try:
        text = environment.get_template(name).render(report=document, has_verdict=document.has_requirements)
    except Exception as fault:
        if not company or isinstance(fault, SpecError):
            raise
        raise _template_error(fault, company, name) from None
    return re.sub(r"\n{3,}", "\n\n", text), pictures


def _template_error(fault: Exception, folder: Path, name: str) -> SpecError:
    """Turns a fault in a company's template into an error that names its file and line."""
    frames = [each for each in traceback.extract_tb(fault.__traceback__) if Path(each.filename).parent == folder]
    place = f"`{frames[-1].filename}`, line {frames[-1].lineno}" if frames else f"`{folder / name}`"
    cause = (
        f'it extends itself; write `{{% extends "garant/{name}" %}}`' if isinstance(fault, RecursionError) else fault
    )
    cause = f"there is no template `{fault}`" if isinstance(fault, TemplateNotFound) else cause
    return error("template", None, f"{place}: {cause}", "the manual's page on reports lists what a template may use")
