"""What can be settled only once it is known which sections a report has, and in what order."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from garant.report.document import Block, Definitions, Inline, Section, Span

T = TypeVar("T")


def tidied(sections: Sequence[Section], replaced: Collection[str] = ()) -> list[Section]:
    """The same sections, with each term defined only where it first appears.

    A section that a template replaces may lose its definitions, so a later one gives them again.
    """
    defined: set[str] = set()

    def tidy(section: Section) -> Section:
        known = set(defined) if section.anchor in replaced else defined
        return replace(section, blocks=list(_with_first_definitions(section.blocks, known)))

    return list(map(tidy, sections))


def _with_first_definitions(blocks: Sequence[Block], defined: set[str]) -> Iterator[Block]:
    """Lists of definitions that follow each other become one."""
    waiting: dict[str, tuple[Inline, Inline]] = {}
    for block in (*blocks, None):
        if isinstance(block, Definitions):
            waiting |= {key: each for each in block.entries if (key := repr(each)) not in defined}
            continue
        if waiting:
            yield Definitions(list(waiting.values()))
            defined.update(waiting)
            waiting = {}
        if isinstance(block, Section):
            yield replace(block, blocks=list(_with_first_definitions(block.blocks, defined)))
        elif block is not None:
            yield block


def without_dead_links(sections: list[Section]) -> list[Section]:
    """The same sections, with plain text for each link into one that is left out."""
    anchors = {each.anchor for each in _parts(sections) if isinstance(each, Section)}
    anchors |= {each.target for each in _parts(sections) if isinstance(each, Span) and each.role != "link"}
    return with_spans(sections, lambda span: span.text if span.role == "link" and span.target not in anchors else span)


def with_spans(content: T, change: Callable[[Span], Span | str], except_in: tuple[type, ...] = ()) -> T:
    """A copy of any part of a document, with each of its spans changed, but for those in some sorts of block."""
    if isinstance(content, except_in):
        return content
    part: Any = content
    if isinstance(part, Span):
        part = change(part)
    elif isinstance(part, list | tuple):
        part = type(part)(with_spans(each, change, except_in) for each in part)
    elif is_dataclass(part) and not isinstance(part, type):
        inner = {each.name: with_spans(getattr(part, each.name), change, except_in) for each in fields(part)}
        part = replace(part, **inner)
    changed: T = part
    return changed


def _parts(content: object) -> Iterator[object]:
    """Any part of a document, and all that is in it."""
    stack = [content]
    while stack:
        yield (part := stack.pop())
        if isinstance(part, list | tuple):
            stack += part
        elif is_dataclass(part):
            stack += (getattr(part, each.name) for each in fields(part))
