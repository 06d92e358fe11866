"""Notes that travel with a value and are shown beside it."""

from typing import NamedTuple


class Remark(NamedTuple):
    """Something to say beside a value. `text` is a template, so that a report can translate it."""

    text: str
    fields: tuple[tuple[str, object], ...] = ()
    warning: bool = False
    beyond_limits: bool = False  # a comparison takes the value as infinite
    is_reason: bool = False  # it says what gives the value, and so is read before the others

    def __str__(self) -> str:
        return self.text.format(**dict(self.fields))


CUT_SHORT = Remark("cut short: the time ended before the bounds were narrow")
SAYS_NOTHING = Remark(
    "these bounds allow almost any value, so they are not a result: allow more with `--budget` and `--memory`,"
    " or ask about a smaller part of the system, or one with fewer shared items",
    warning=True,
)
CUT_OFF = Remark("demands between nodes that are up are cut off, and left out: up to {share}, with {items} down")
