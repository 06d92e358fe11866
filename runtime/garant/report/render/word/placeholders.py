"""Finds and fills the `{{placeholders}}` of a template, also where Word has split one over several runs."""

import re
from collections.abc import Callable

from garant.report.render.word.markup import Element, w

PLACEHOLDER = re.compile(r"\{\{([^{}]*)\}\}")
_KEEP_SPACES = "{http://www.w3.org/XML/1998/namespace}space"


def name_in(found: re.Match[str]) -> str:
    """Word may have given the name a capital letter, a dash or a space that does not break."""
    return " ".join(found[1].lower().replace("–", "-").replace("‑", "-").split())


def _texts(paragraph: Element) -> list[Element]:
    """A paragraph's own pieces of text, without those of a text box that is anchored in it."""
    return [each for each in paragraph.iter(w("t")) if next(each.iterancestors(w("p"))) is paragraph]


def own_text(paragraph: Element) -> str:
    return "".join(each.text or "" for each in _texts(paragraph))


def fill(paragraph: Element, value_of: Callable[[str], str]) -> None:
    """A value takes the look of its placeholder's first character."""
    texts = _texts(paragraph)
    owners = [at for at, each in enumerate(texts) for _ in each.text or ""]
    letters = list(whole := own_text(paragraph))
    if not PLACEHOLDER.search(whole):
        return
    for found in PLACEHOLDER.finditer(whole):
        letters[found.start() : found.end()] = [value_of(name_in(found)), *[""] * (len(found[0]) - 1)]
    for at, each in enumerate(texts):
        each.text = "".join(letter for letter, owner in zip(letters, owners, strict=True) if owner == at)
        each.set(_KEEP_SPACES, "preserve")
