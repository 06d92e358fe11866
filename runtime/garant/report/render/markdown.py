"""Writes inline content as Markdown, with all text escaped so that GitHub and GitLab show it as it is."""

import re

from garant.core.plaintext import printable
from garant.report.document import VERDICT_MARKS, Inline, Span


def _escaped(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|#~$!])", r"\\\1", printable(text))
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # What would start a list, a link, a mention or an emoji.
    text = re.sub(r"^(\s*\d+)([.)])(?=\s)", r"\1\\\2", re.sub(r"^(\s*)([-+=])(?=[-=\s]|$)(?!$)", r"\1\\\2", text))
    return re.sub(r"(:(?=//|\w+:)|@|(?<=www)\.)", r"\\\1", text)


def markdown_inline(content: Inline) -> str:
    if isinstance(content, str):
        return _escaped(content)
    if not isinstance(content, Span):
        return "".join(map(markdown_inline, content))
    text = _escaped(content.text.strip())
    match content.role:
        case "break":
            return "<br>"
        case "code" if re.search(r"[`|]", content.text):
            return f"<code>{text}</code>"
        case "code":
            return f"`{printable(content.text)}`" if text else ""
        case "math":
            return f"$`{content.text}`$"
        case "link":
            return f"[{text}](#{content.target})"
        case "note":
            return text
        case "strong":
            return (f'<a id="{content.target}"></a>' if content.target else "") + f"<b>{text}</b>"
    return f"**{VERDICT_MARKS[content.role]} {text}**"
