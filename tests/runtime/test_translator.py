"""The translator against Python itself. `oracles/numba_builds.py` compares every real kernel with numba's build."""

import gc
import importlib
import math
import sys
import weakref
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Jit, Kernel
from garant_runtime.resources.translator import kernel
from garant_runtime.resources.translator.kernel import Translated
from garant_runtime.resources.translator.machine import DRAFT, FULL
from garant_runtime.resources.translator.values import Unsupported
from oracles.numba_builds import bits_after, copied, needs_translator

pytestmark = needs_translator
TABLE = np.array([[3, -1], [4, 1]], np.int8)
SMALL = st.integers(-9, 9)
_BUILDS = {}


@pytest.fixture(autouse=True)
def _own_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(kernel, "cache_folder", lambda: tmp_path)


def require_same(function, *arguments):
    """Both builds must leave the bits that the interpreter does."""
    layouts = [(each.dtype, each.flags.c_contiguous) for each in arguments if isinstance(each, np.ndarray)]
    if (key := (function, *layouts)) not in _BUILDS:
        _BUILDS[key] = [Translated(function, arguments).build(effort) for effort in (DRAFT, FULL)]
    for build in _BUILDS[key]:
        assert bits_after(build, arguments) == bits_after(function, arguments)


def on_integers(a, b):
    exact = a + b, a - b, a * b, a & b, a | b, a ^ b, ~a, -a, a << 3, a >> 2, a**2, a**3, abs(a), 2**63 - 1
    divided = (a // b, a % b, a / b) if b else (0, 0, 0.0)
    truths = a < b, a <= b, a == b, a != b, a >= b, a > b, not a, -3 < a <= b < 7, (a > 0) ^ (b > 0)
    return exact, divided, truths, a or b, a and b, min(a, b, 2), max(a, b), (a > 0) + (b > 0), int(a / 4), float(a)


@given(SMALL | st.integers(-(2**20), 2**20), SMALL)
def test_integers(a, b):
    require_same(on_integers, a, b)


def on_floats(a, b):
    truths = a < b, a <= b, a == b, a != b, a >= b, a > b, not a, bool(b), not a < b
    return a + b, a - b, a * b, -a, abs(a), min(a, b), max(a, b), a or b, a * (b > 0), truths


@given(*[st.floats() | st.sampled_from([0.0, -0.0, math.nan, math.inf])] * 2)
def test_floats(a, b):
    require_same(on_floats, a, b)


def routines(x):
    return (
        math.sqrt(x),
        math.exp(x),
        math.log(x),
        math.cos(x),
        math.log1p(x),
        math.expm1(x),
        math.erfc(x),
        math.pow(x, x),
    )


@given(st.floats(1e-9, 30))
def test_the_routines_of_math(x):
    require_same(routines, x)


def on_words(words):
    word = words[0]
    return word >> np.uint64(60), word > np.uint64(5), float(word), word ^ np.uint64(0xF000000000000000)


@given(st.integers(0, 2**64 - 1))
def test_unsigned_words(word):
    require_same(on_words, np.array([word], np.uint64))


def loops(a, b):
    total, share = 0, 0
    for i in range(a, b):
        if i == 2 or (i > 4 and not (i & 1 or a > 0)):
            continue
        for j in range(b, a, -2):
            if j < i:
                break
            total += i * j
        i = 100  # which does not move the loop on
        share = share / 2 + i
    for sign, step in ((1, a), (-1, b), (5, 5)):
        if step == 0:
            break
        total, a = total + sign * step, total
    while True:
        b += 3
        if b > 5:
            return total, a, b, share + 0.0


@given(SMALL, SMALL)
def test_loops_and_a_variable_that_becomes_a_float(a, b):
    require_same(loops, a, b)


class Pair(NamedTuple):
    first: int
    second: float = 0.5


def doubled(number, factor=2):
    return number * factor


def on_arrays(grid, at, pair):
    made, row = np.full((len(grid), 2), 7, np.int32), grid[at]
    made[at, -1], made[0] = row[-1], TABLE[at & 1, 1]
    grid[at, at] = grid[0, 1] = pair.first
    made[-1, 0] -= grid.size + grid.shape[1]
    row[:at] = 1
    for each in row:
        made[1, 0] += int(each)
    own = Pair(first=doubled(at))
    return made[:at], doubled(own.second, factor=pair[1]), own.first


@pytest.mark.parametrize("dtype", [np.bool_, np.int8, np.uint8, np.int32, np.uint32, np.int64, np.float64])
@pytest.mark.parametrize("order", "CF")
def test_arrays_of_each_type_and_layout(dtype, order):
    grid = np.array([[1, 0, 200], [4, -5, 6], [0, 8, -9]]).astype(dtype, order)
    for at in range(-3, 3):
        if dtype is not np.uint32:  # numpy would refuse to put a large one into 32 bits with a sign
            require_same(on_arrays, grid, at, Pair(3, 1.5))
        require_same(element, grid, at)


def element(grid, at):
    return float(grid[at, at - 1 if at > 0 else at]), float(grid[at][1])


def test_a_view_with_gaps_is_read_in_place():
    grid = np.arange(36.0).reshape(6, 6)[::-2, 1::2]
    assert Translated(element, (grid, 2)).build(DRAFT)(grid, 2) == (9.0, 9.0)


def total(numbers):
    found = 0.0
    for each in numbers:
        found += each
    return found


@pytest.mark.parametrize("numbers", [np.zeros(0), np.frombuffer(np.arange(4.0).tobytes()), np.broadcast_to(2.0, 5)])
def test_an_array_may_be_empty_or_read_only(numbers):
    assert Translated(total, (numbers,)).build(DRAFT)(numbers) == numbers.sum()


def divided(a, b):
    return a // b, a % b, a / b


def test_a_division_by_zero_does_not_end_the_process():
    assert Translated(divided, (1, 1)).build(DRAFT)(5, 0) == (0, 0, math.inf)


def filled(size):
    return np.full(size, 2.0, np.float64)


def test_an_array_outlives_its_call_and_too_large_a_one_is_an_error():
    build = Translated(filled, (1,)).build(DRAFT)
    kept = build(1000)[10:]
    gc.collect()
    others = [np.zeros(1001) for _ in range(50)]
    assert kept.sum() == 2 * 990 and not any(each.any() for each in others) and build(0).shape == (0,)
    with pytest.raises(MemoryError):
        build(2**59)


def new_and_old(grid):
    return np.zeros(len(grid)), grid[1]


def test_a_result_keeps_its_arguments_alive_only_if_it_is_a_view():
    grid = np.full((2, 3), 7.0)
    given_array = weakref.ref(grid)
    new, view = Translated(new_and_old, (grid,)).build(DRAFT)(grid)
    del grid
    assert given_array() is not None and view.tolist() == [7, 7, 7]
    del view
    assert given_array() is None and new.tolist() == [0, 0]


def with_a_method(numbers):
    return numbers.sum()


def with_whole_arrays(numbers):
    return numbers + numbers


def with_a_slice(numbers):
    return numbers[1:]


def with_a_copy(numbers):
    numbers[:] = numbers


def with_a_mask(numbers):
    return numbers[numbers]


def with_mixed_signs(numbers):
    return np.uint64(numbers[0]) + numbers[1]


def with_allocations_in_a_loop(numbers):
    for _ in numbers:
        np.zeros(3)


def with_recursion(numbers):
    return with_recursion(numbers)


def with_a_path_that_returns_nothing(numbers):  # noqa: RET503
    if numbers[0]:
        return 1
    numbers[0] = 1


@pytest.mark.parametrize("function", [each for name, each in globals().items() if name.startswith("with_")])
def test_what_it_does_not_know_is_refused(function):
    with pytest.raises(Unsupported):
        Translated(function, (np.arange(3),))


def test_a_file_that_has_changed_since_its_import_is_refused(write, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    write("upgraded.py", "def count(a):\n    return a + 1\n")
    function = importlib.import_module("upgraded").count
    del sys.modules["upgraded"]
    write("upgraded.py", "def count(a):\n    return a + 2\n")
    with pytest.raises(Unsupported):
        Translated(function, (1,))


@pytest.fixture
def efforts(monkeypatch):
    """Those of the builds that are made, from an empty cache and without the comparison with numba."""
    made, build = [], Translated.build
    monkeypatch.setattr(Kernel, "_load", Kernel._load.__wrapped__)
    monkeypatch.setattr(Translated, "build", lambda self, effort: made.append(effort) or build(self, effort))
    return made


def test_numba_compiles_what_is_refused(efforts):
    assert Kernel(with_a_method).ready(Budget(), math.inf)(np.arange(4)) == 6 and efforts == []


@pytest.mark.parametrize(("patience", "expected"), [(math.inf, [DRAFT]), (1e-12, [DRAFT, FULL]), (0, [FULL])])
def test_a_draft_that_runs_long_is_replaced_and_later_runs_build_nothing(efforts, monkeypatch, patience, expected):
    monkeypatch.setattr(Jit, "patience", patience)
    for _ in range(2):
        run = Kernel(divided).ready(Budget(), math.inf)
        assert [run(7, 2) for _ in range(3)] == [(3, 1, 3.5)] * 3 and efforts == expected


def test_compiling_is_not_charged_to_the_budget(efforts, monkeypatch):
    now, build = [0.0], Translated.build

    def slow_build(self, effort):
        now[0] += 100
        return build(self, effort)

    monkeypatch.setattr("time.monotonic", lambda: 1 + now[0])
    monkeypatch.setattr(Translated, "build", slow_build)
    Kernel(divided).ready(budget := Budget(5), math.inf)(7, 2)
    assert (now, budget.left) == ([100], 5)


def test_the_oracle_copies_arrays_that_overlap_as_one():
    memory = np.zeros((2, 3), np.int64)
    (whole, part), _ = copied(((memory, memory[1, 1:].view(np.float64)), 7))
    part[0] = 1.0
    assert whole.view(np.float64)[1, 1] == 1.0 and not memory.any()
