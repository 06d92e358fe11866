"""The names of the items that stand for common causes, which are Garant's own words in a path of the user's."""

import re
from collections.abc import Callable

# The steps that the compiler adds to a path: for copies of a kind, and for an item in copies of a structure.
# The path of a whole group lists its members' steps, as in `g/{plc[1], plc[2], common cause}`.
_STEP = r"(?:^|(?<=[/{])|(?<=[,;] ))common cause"
_OF_MEMBERS = re.compile(_STEP + r"(?=$|[/\[,;}])")
_OF_A_PIECE = re.compile(_STEP + r" of ([^/]+)")


def is_cause_of_a_piece(path: str) -> bool:
    return "/common cause of " in f"/{path}"


def with_causes_translated(path: str, t: Callable[..., str]) -> str:
    def of_a_piece(step: re.Match[str]) -> str:  # which may itself be a common cause, inside the copies
        return t("common cause of {item}", item=with_causes_translated(f"/{step[1]}", t)[1:])

    return _OF_MEMBERS.sub(t("common cause"), _OF_A_PIECE.sub(of_a_piece, path)) if "common cause" in path else path
