"""Numba as the oracle of the translator: a sample of all the tests' calls of kernels is repeated with each build."""

import copy
import math
from functools import wraps
from itertools import count

import numpy as np
import pytest

from garant_runtime.resources.jit import Jit
from garant_runtime.resources.translator.kernel import Translated
from garant_runtime.resources.translator.machine import DRAFT, FULL

needs_translator = pytest.mark.skipif(not Jit.translates, reason="numba compiles every kernel on this system")
_MOST_BYTES = 2**21  # of a call that is repeated


def leaves(value):
    return [each for member in value for each in leaves(member)] if isinstance(value, tuple) else [value]


def copied(arguments):
    """A deep copy in which arrays that overlap still do. The simulator saves its state through such a view."""
    arrays = [each for each in leaves(arguments) if isinstance(each, np.ndarray)]
    copies = {}
    for view in (each for each in arrays if any(each.base is other for other in arrays)):
        base = copies.setdefault(id(view.base), view.base.copy(order="K"))
        offset = view.ctypes.data - view.base.ctypes.data if view.size else 0
        copies[id(view)] = np.ndarray(view.shape, view.dtype, base, offset, view.strides)
    return copy.deepcopy(arguments, copies)


def bits_after(build, arguments):
    """What a call returns, and what it leaves in copies of its arguments. One NaN is as good as another."""
    own = copied(arguments)
    found = (
        np.asarray(each.item() if isinstance(each, np.generic) else each)
        for each in leaves((build(*own), own))
        if each is not None
    )
    found = (np.where(np.isnan(each), np.nan, each) if each.dtype == float else each for each in found)
    return [(each.dtype, each.shape, each.tobytes()) for each in found]


def checked(load):
    """Wraps `Kernel._load`. The calls whose number is a square are compared, so later tests are sampled too."""

    @wraps(load)
    def load_checked(kernel, budget, arguments, key):
        build, numbers = load(kernel, budget, arguments, key), count()
        if not Jit.translates:
            return build
        budget.pause()
        Jit.announced = True  # numba is not compiling for the run itself
        arguments = copy.deepcopy(arguments)  # which may change their layout
        translated, by_numba = Translated(kernel._function, arguments), kernel._by_numba(budget, arguments)
        ours = [translated.kept(effort) or translated.build(effort) for effort in (DRAFT, FULL)]

        def call(*given):
            number = next(numbers)
            if (
                math.isqrt(number) ** 2 == number
                and sum(np.asarray(each).nbytes for each in leaves(given)) < _MOST_BYTES
            ):
                still = copied(given)  # another thread may write to an array that it shares
                expected = bits_after(by_numba, still)
                if any(bits_after(each, still) != expected for each in ours):
                    pytest.fail(f"the translation of `{kernel._function.__name__}` differs from numba's build")
            return build(*given)

        return call

    return load_checked
