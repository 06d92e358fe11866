"""How many failures a structure always survives."""

import math
from typing import assert_never

import numpy as np

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import DOWN, UP, Leaf, Not, Scaled, Vote
from garant_runtime.numbers.arrays import Floats
from garant_runtime.solvers.engine import Engine


def _vote(need: int, inputs: list[Floats]) -> Floats:
    """The fewest failures with which it is down, and with which it is up."""
    costs = np.array(inputs)
    cheapest = costs.min(axis=1)
    extra = np.sort(costs - cheapest[:, None], axis=0)
    base = cheapest.sum()
    return np.array([base + extra[: len(inputs) - need + 1, DOWN].sum(), base + extra[:need, UP].sum()])


def _module(engine: Engine, module: Module, inputs: list[Floats], order: int) -> Floats:
    """The fewest failures with which a module is down, and with which it is up."""

    def step(variable: int, low: Floats, high: Floats) -> Floats:
        return np.asarray(np.minimum(low + inputs[variable][DOWN], high + inputs[variable][UP]))

    match part := module.closed_form:
        case None:
            ends = np.array([[0, math.inf], [math.inf, 0]])
            return np.array(engine.diagrams.of(module, order).fold(ends, step, engine.budget))
        case Leaf():
            return np.array([1.0, 0.0])
        case Vote():
            return _vote(part.need, inputs)
        case Not():
            return inputs[0][::-1]
        case Scaled():
            return inputs[0]
        case _:
            assert_never(part)


def tolerance(engine: Engine, root: int) -> float:
    """The most failures that never bring a wire down.

    Searched modules are visited one order deeper at a time, until no deeper state could be a smaller cut.
    """
    deepest = max(
        (len(module.inputs) for module in engine.structure.modules(root) if not engine.diagrams.fits(module)), default=0
    )
    smallest_cut = math.inf
    for order in range(deepest + 1):
        fewest = {DOWN: np.array([0, math.inf]), UP: np.array([math.inf, 0])}
        for module in engine.structure.modules(root):
            fewest[module.wire] = _module(engine, module, [fewest[wire] for wire in module.inputs], order)
        if (smallest_cut := float(fewest[root][DOWN])) <= order + 1:
            break
    return int(smallest_cut) - 1 if math.isfinite(smallest_cut) else math.inf
