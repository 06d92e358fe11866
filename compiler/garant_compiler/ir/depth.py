"""How deep an expression may be, and the room on Python's stack that walking one needs."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

EVALUATION_DEPTH = 1_000


@contextmanager
def deep_stack() -> Iterator[None]:
    """Room for EVALUATION_DEPTH levels, each of which takes several Python frames."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, 12 * EVALUATION_DEPTH))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
