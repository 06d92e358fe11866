"""Makes text from a spec or a data file safe to show, so that it cannot control a terminal or break a document."""

import re

from garant_dsl.source import width as width

# Control characters, direction overrides, and what XML or UTF-8 cannot hold.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Gives the text as one line, with each unsafe character replaced by one visible mark."""
    return _UNSAFE.sub("\ufffd", text.replace("\n", " ").replace("\t", " "))
