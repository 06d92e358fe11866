"""The Markov chain of several independent chains in their steady state, cut down to its most probable states."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.resources.budget import Budget

OUTSIDE = -1  # the target of a transition to a state that is left out


class LongRun(NamedTuple):
    """Some states of a chain, the most probable first, with every transition out of them."""

    shares: Floats  # of the time, in the whole chain
    missing: float  # the share of the states that are left out
    sources: Words
    targets: Words
    rates: Floats
    up: NDArray[np.bool_]  # whether each wire is up, with a row for each wire and a column for each state

    @property
    def size(self) -> int:
        return len(self.shares)


def ranked(chain: LongRun) -> LongRun:
    """The same chain with its states in order, and each state's transitions to the outside made one."""
    order = np.argsort(-chain.shares, kind="stable")
    number = np.empty(chain.size, np.int64)
    number[order] = np.arange(chain.size)
    inside, sources = chain.targets != OUTSIDE, number[chain.sources]
    escapes = np.bincount(sources[~inside], chain.rates[~inside], chain.size)
    leaky = np.flatnonzero(escapes)
    return LongRun(
        chain.shares[order],
        chain.missing,
        np.append(sources[inside], leaky),
        np.append(number[chain.targets[inside]], np.full(len(leaky), OUTSIDE)),
        np.append(chain.rates[inside], escapes[leaky]),
        chain.up[:, order],
    )


def _runs(lengths: Words) -> tuple[Words, Words]:
    """For runs of these lengths laid end to end: the run of each place, and how far into it that place is."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def _partners(first: LongRun, second: LongRun, most: int) -> Words:
    """For each state of the first chain, how many of the second's it is paired with in the `most` likeliest pairs."""
    # The pair (a, b) is no likelier than the (a + 1)(b + 1) pairs that come no later in either chain.
    a, b = _runs(np.minimum(most // np.arange(1, first.size + 1), second.size))
    if len(a) > most:
        weights = first.shares[a] * second.shares[b]
        least = np.partition(weights, -most)[-most]
        kept = weights > least
        kept[np.flatnonzero(weights == least)[: most - kept.sum()]] = True
        a = a[kept]
    return np.bincount(a, minlength=first.size)


def product(first: LongRun, second: LongRun, most: int) -> LongRun:
    """Two independent chains as one, of at most `most` states."""
    of_first = _partners(first, second, most)
    a, b = _runs(of_first)
    of_second, starts = np.bincount(b, minlength=second.size), np.cumsum(of_first) - of_first
    one, with_b = _runs(of_first[first.sources])  # the first chain moves
    other, with_a = _runs(of_second[second.sources])
    to_a, to_b = np.append(first.targets[one], with_a), np.append(with_b, second.targets[other])
    inside = (to_a != OUTSIDE) & (to_b != OUTSIDE) & (to_b < of_first[to_a])
    unpaired = np.append(np.cumsum(second.shares[::-1])[::-1], 0)[of_first] + second.missing
    pairs = LongRun(
        first.shares[a] * second.shares[b],
        first.missing + float(first.shares @ unpaired),
        np.append(starts[first.sources[one]] + with_b, starts[with_a] + second.sources[other]),
        np.where(inside, starts[to_a] + to_b, OUTSIDE),
        np.append(first.rates[one], second.rates[other]),
        np.vstack((first.up[:, a], second.up[:, b])),
    )
    return ranked(pairs)


NOTHING = LongRun(np.ones(1), 0.0, np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.ones((0, 1), bool))


def likeliest(chains: Sequence[LongRun], most: int, budget: Budget) -> LongRun:
    """Any number of independent chains as one, of at most `most` states."""
    if len(chains) == 1 and chains[0].size <= most:
        return chains[0]
    if len(chains) < 2:
        return product(chains[0], NOTHING, most) if chains else NOTHING
    budget.check_time()
    half = len(chains) // 2
    return product(likeliest(chains[:half], most, budget), likeliest(chains[half:], most, budget), most)
