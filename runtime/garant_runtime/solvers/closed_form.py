"""k-of-n over independent members. Every sum has terms of one sign, so tiny results keep their digits."""

from collections.abc import Sequence

import numpy as np

Triple = tuple[float, float, float]  # A, U and the failure frequency


def vote(need: int, members: Sequence[Triple]) -> Triple:
    spare = len(members) - need
    if spare <= need - 1:
        return _at_most(spare, members)
    short, enough, frequency = _at_most(need - 1, [(down, up, rate) for up, down, rate in members])
    return enough, short, frequency


def _at_most(limit: int, members: Sequence[Triple]) -> Triple:
    """P(at most `limit` are down), P(more are), and how often the count crosses that line."""
    beyond = 0.0
    if limit == 0:
        none, crossing = 1.0, 0.0
        for up, down, rate in members:
            none, beyond, crossing = none * up, beyond + none * down, crossing * up + none * rate
        return none, beyond, crossing
    # Row 0: P(j are down). Row 1: the sum over members of ν·P(j of the others are down).
    counts = np.zeros((2, limit + 1))
    counts[0, 0] = 1
    for up, down, rate in members:
        beyond += counts[0, limit] * down
        following = counts * up
        following[:, 1:] += counts[:, :-1] * down
        following[1] += counts[0] * rate
        counts = following
    return float(counts[0].sum()), float(beyond), float(counts[1, limit])
