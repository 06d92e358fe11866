"""Writes inline content and formulas as HTML, with all text escaped."""

from markupsafe import Markup, escape

from garant.core.plaintext import printable
from garant.report.document import VERDICT_MARKS, Inline, Span

_HTML = {
    "code": "<code>{text}</code>",
    "short code": '<code class="whole">{text}</code>',
    "strong": "<strong{anchor}>{text}</strong>",
    "note": '<span class="note">{text}</span>',
    "link": '<a href="#{target}">{text}</a>',
    "break": "<br>",
    **{role: f'<span class="verdict {role}">{mark}&nbsp;{{text}}</span>' for role, mark in VERDICT_MARKS.items()},
}


def html_inline(content: Inline) -> Markup:
    if isinstance(content, str):
        return escape(printable(content))
    if isinstance(content, Span) and content.role == "math":
        return mathml(content.text)
    if isinstance(content, Span):
        anchor = Markup(' id="{}"').format(content.target) if content.target else ""
        role = "short code" if content.role == "code" and len(content.text) <= 24 else content.role
        return Markup(_HTML[role]).format(text=printable(content.text), target=content.target, anchor=anchor)
    return Markup("").join(map(html_inline, content))


def mathml(tex: str) -> Markup:
    """Converts TeX to MathML. It needs no escaping, since formulas hold none of the user's text."""
    from latex2mathml.converter import convert

    return Markup(convert(tex).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ' displaystyle="true"'))
