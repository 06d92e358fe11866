"""Counts a structure's down states by the number of failed items, without visiting them.

With one q for all items, U is a polynomial in q with integer coefficients. Evaluating it exactly at a huge power
of two leaves each coefficient in a bit field of its own.
"""

from math import comb
from typing import Any, assert_never

import numpy as np

from garant_runtime.circuit.parts import UP, Leaf, Not, Scaled, Vote
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.numbers.refusals import too_large
from garant_runtime.resources.budget import Budget
from garant_runtime.solvers.engine import Engine


def _times(values: Any, factor: int) -> Any:
    """A product, by a shift where the factor is a power of two."""
    return values << (factor.bit_length() - 1) if factor > 0 and not factor & (factor - 1) else values * factor


def _vote(need: int, downs: list[int], budget: Budget) -> int:
    """The polynomial U of a vote, from those of its members."""
    count, spare = len(downs), len(downs) - need
    if len(set(downs)) == 1:
        total = 0
        for k in range(count, 0, -1):
            budget.check_time()
            term = (-1) ** (k - spare - 1) * comb(k - 1, spare) * comb(count, k) if k > spare else 0
            total = _times(total + term, downs[0])
        return total
    if spare >= need:
        return 1 - _vote(spare + 1, [1 - down for down in downs], budget)
    exactly = [1] + [0] * spare
    for down in downs:
        budget.check_time()
        exactly = [here + _times(before - here, down) for before, here in zip([0, *exactly], exactly, strict=False)]
    return 1 - sum(exactly)


def _diagram(diagram: Diagram, downs: list[int], size: int, budget: Budget) -> int:
    """The polynomial U of a diagram, from those of its variables. `size` is the length of one in bits."""
    budget.check_memory(diagram.span * size / 8)
    if len(diagram.children) * size > 2e9 * max(budget.seconds, 5):
        raise too_large()

    def step(variable: int, low: Any, high: Any) -> Any:
        return high + _times(low - high, downs[variable])

    return int(diagram.fold(np.array([1, 0], object), step, budget, chunk=2**24 // size + 1))


def down_states(engine: Engine, root: int, count: int) -> list[int]:
    """Y_i for i = 0…count: how many states with i failed items are down. Items that it does not read count too."""
    field, budget = 2 * count + 2, engine.budget
    budget.check_memory(4 * count * field)
    downs = {0: 1, UP: 0}
    for module in engine.structure.modules(root):
        inputs = [downs.pop(wire) for wire in module.inputs]
        match part := module.closed_form:
            case None:
                downs[module.wire] = _diagram(engine.diagrams.of(module), inputs, count * field, budget)
            case Vote():
                downs[module.wire] = _vote(part.need, inputs, budget)
            case Leaf():
                downs[module.wire] = 1 << field
            case Not():
                downs[module.wire] = 1 - inputs[0]
            case Scaled():
                downs[module.wire] = inputs[0]
            case _:
                assert_never(part)
    # Σ c_k·q^k = Σ Y_i·q^i·(1 − q)^(n − i) gives Σ Y_i·x^i = Σ c_k·x^k·(1 + x)^(n − k).
    rest, half = downs[root], 1 << (field - 1)
    counts: list[int] = []
    for _ in range(count + 1):
        budget.check_time()
        coefficient = ((rest + half) & (2 * half - 1)) - half
        rest = (rest - coefficient) >> field
        counts = [a + b for a, b in zip([*counts, coefficient], [0, *counts], strict=True)]
    return counts
