"""What can be settled only once it is known which sections a report has, and in what order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from garant.report.document import Block, Definitions, Section


def tidied(sections: Sequence[Section]) -> list[Section]:
    """The same sections, with each term defined only where it first appears."""
    defined: set[str] = set()
    return [replace(each, blocks=list(_with_first_definitions(each.blocks, defined))) for each in sections]


def _with_first_definitions(blocks: Sequence[Block], defined: set[str]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Section):
            yield replace(block, blocks=list(_with_first_definitions(block.blocks, defined)))
        elif not isinstance(block, Definitions):
            yield block
        elif fresh := {key: each for each in block.entries if (key := repr(each)) not in defined}:
            defined.update(fresh)
            yield Definitions(list(fresh.values()))
