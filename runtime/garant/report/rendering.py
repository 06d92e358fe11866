"""Lays a document out through Jinja2. All text is escaped here, so that no template can forget to."""

import hashlib
import re
import traceback
from pathlib import Path
from urllib.parse import quote

from jinja2 import StrictUndefined, TemplateNotFound
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup, escape

from garant.core.plaintext import printable
from garant.report.context import Context
from garant.report.document import Document, Inline, Span
from garant.report.template_files import TemplateFiles
from garant_dsl.diagnostics import SpecError, error

FORMATS = {".html": "html", ".htm": "html", ".md": "md", ".markdown": "md"}
_MARKS = {"pass": "✓", "fail": "✗", "inconclusive": "?"}
_HTML = {
    "code": "<code>{text}</code>",
    "short code": '<code class="whole">{text}</code>',
    "strong": "<strong{anchor}>{text}</strong>",
    "note": '<span class="note">{text}</span>',
    "link": '<a href="#{target}">{text}</a>',
    "break": "<br>",
    **{role: f'<span class="verdict {role}">{mark}&nbsp;{{text}}</span>' for role, mark in _MARKS.items()},
}


def html_inline(content: Inline) -> Markup:
    if isinstance(content, str):
        return escape(printable(content))
    if isinstance(content, Span):
        anchor = Markup(' id="{}"').format(content.target) if content.target else ""
        role = "short code" if content.role == "code" and len(content.text) <= 24 else content.role
        return Markup(_HTML[role]).format(text=printable(content.text), target=content.target, anchor=anchor)
    return Markup("").join(map(html_inline, content))


def _markdown_text(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|#~$!])", r"\\\1", printable(text))
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # What would start a list, a link, a mention or an emoji.
    text = re.sub(r"^(\s*\d+)([.)])(?=\s)", r"\1\\\2", re.sub(r"^(\s*)([-+=])(?=[-=\s]|$)(?!$)", r"\1\\\2", text))
    return re.sub(r"(:(?=//|\w+:)|@|(?<=www)\.)", r"\\\1", text)


def markdown_inline(content: Inline) -> str:
    if isinstance(content, str):
        return _markdown_text(content)
    if not isinstance(content, Span):
        return "".join(map(markdown_inline, content))
    text = _markdown_text(content.text.strip())
    match content.role:
        case "break":
            return "<br>"
        case "code" if re.search(r"[`|]", content.text):
            return f"<code>{text}</code>"
        case "code":
            return f"`{printable(content.text)}`" if text else ""
        case "link":
            return f"[{text}](#{content.target})"
        case "note":
            return text
        case "strong":
            return (f'<a id="{content.target}"></a>' if content.target else "") + f"<b>{text}</b>"
    return f"**{_MARKS[content.role]} {text}**"


def mathml(tex: str) -> Markup:
    """Formulas are Garant's own, and hold none of the user's text."""
    from latex2mathml.converter import convert

    return Markup(convert(tex).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ' displaystyle="true"'))


def render(
    document: Document, context: Context, templates: TemplateFiles, output_format: str, folder: str
) -> tuple[str, dict[str, str]]:
    """The text, and the pictures that go in a folder beside it."""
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
    name = f"report.{output_format}"
    try:
        text = environment.get_template(name).render(
            report=document,
            t=lambda text: context.t.translation(text),
            lang=context.t.name,
            has_verdict=bool(context.check.requirements),
        )
    except Exception as fault:
        if not company or isinstance(fault, SpecError):
            raise
        raise _template_error(fault, company, name) from None
    return re.sub(r"\n{3,}", "\n\n", text), pictures


def _template_error(fault: Exception, folder: Path, name: str) -> SpecError:
    frames = [each for each in traceback.extract_tb(fault.__traceback__) if Path(each.filename).parent == folder]
    place = f"`{frames[-1].filename}`, line {frames[-1].lineno}" if frames else f"`{folder / name}`"
    cause = (
        f'it extends itself; write `{{% extends "garant/{name}" %}}`' if isinstance(fault, RecursionError) else fault
    )
    cause = f"there is no template `{fault}`" if isinstance(fault, TemplateNotFound) else cause
    return error("template", None, f"{place}: {cause}", "the manual's page on reports lists what a template may use")
