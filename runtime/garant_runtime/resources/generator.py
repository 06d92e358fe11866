"""Random numbers for kernels. The same seed gives the same numbers on every machine."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from garant_runtime.resources.jit import helper

Generator = NDArray[np.uint64]  # one word, with no axes


def seeded(seed: Sequence[int]) -> Generator:
    return np.array(np.random.SeedSequence(seed).generate_state(1, np.uint64).item() ^ 2**63, np.uint64)


@helper
def uniform(generator: Generator) -> float:
    """The next number in (0, 1), by SplitMix64."""
    z = generator[()] + np.uint64(0x9E3779B97F4A7C15)
    generator[()] = z
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ z >> np.uint64(31)) >> np.uint64(12)) + 0.5) * 2.0**-52


@helper
def jump(generator: Generator, place: float) -> None:
    """Moves to an unrelated place in the sequence, which a number from `uniform` names."""
    generator[()] = np.uint64(place * 2.0**53) * np.uint64(0xD1342543DE82EF95)
