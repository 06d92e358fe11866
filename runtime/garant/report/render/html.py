"""Writes inline content as HTML, with all text escaped."""

import re

from markupsafe import Markup, escape

from garant.core.plaintext import printable
from garant.figures.text_sizes import pieces
from garant.report.document import VERDICT_MARKS, Inline, Span
from garant.report.render.formulas import inline_formula

SHORT = 24  # letters: a name or a path of no more is never broken
LONG = 32  # letters: a piece of more, such as a hash, fits no phone, and may break anywhere
_LONG_WORD = re.compile(rf"([^ ]{{{SHORT + 1},}})")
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
    """The content as it may stand anywhere, also in a title or an attribute if it is plain text."""
    return escape(printable(content)) if isinstance(content, str) else flowing(content)


def flowing(content: Inline) -> Markup:
    """The content for the body of the page, where a long path may break at its joints."""
    if isinstance(content, str):
        parts = _LONG_WORD.split(printable(content))
        return Markup("").join(_with_joints(each) if at % 2 else each for at, each in enumerate(parts))
    if isinstance(content, Span) and content.role == "math":
        return inline_formula(content.text)
    if isinstance(content, Span):
        anchor = Markup(' id="{}"').format(content.target) if content.target else ""
        role = "short code" if content.role == "code" and len(content.text) <= SHORT else content.role
        return Markup(_HTML[role]).format(text=flowing(content.text), target=content.target, anchor=anchor)
    return Markup("").join(map(flowing, content))


def _with_joints(word: str) -> Markup:
    loose = Markup('<span class="loose">{}</span>')
    return Markup("<wbr>").join(loose.format(each) if len(each) > LONG else each for each in pieces(word))
