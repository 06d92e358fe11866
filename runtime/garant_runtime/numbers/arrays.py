"""The types of array that the kernels work on."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Words = NDArray[np.int64]
Floats = NDArray[np.float64]
