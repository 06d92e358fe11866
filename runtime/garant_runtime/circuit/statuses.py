"""What is known of a wire in one state of its inputs: DOWN, UP, or OPEN if a solver could not decide."""

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.refusals import OutOfReach

OPEN = 2  # beside DOWN and UP: not decided
Statuses = NDArray[np.int8]


def statuses_of(surely_up: NDArray[np.bool_], possibly_up: NDArray[np.bool_]) -> Statuses:
    return np.where(surely_up, 1, np.where(possibly_up, OPEN, 0)).astype(np.int8)


def too_close() -> OutOfReach:
    return OutOfReach(
        "some states lie too close to the threshold to decide",
        "a slightly stricter threshold gives a result on the safe side",
    )
