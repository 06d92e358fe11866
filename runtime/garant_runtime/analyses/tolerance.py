"""How many failures a structure always survives."""

import math

import numpy as np

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import DOWN, UP, Leaf, Not, Vote
from garant_runtime.resources.jit import Floats
from garant_runtime.solvers.engine import Engine


def _vote(need: int, inputs: list[Floats]) -> Floats:
    """The fewest failures with which it is down, and with which it is up."""
    costs = np.array(inputs)
    cheapest = costs.min(axis=1)
    extra = np.sort(costs - cheapest[:, None], axis=0)
    base = cheapest.sum()
    return np.array([base + extra[: len(inputs) - need + 1, DOWN].sum(), base + extra[:need, UP].sum()])


def _module(engine: Engine, module: Module, inputs: list[Floats], order: int) -> Floats:
    part = engine.circuit.parts[module.wire]
    if isinstance(part, Leaf):
        return np.array([1.0, 0.0])
    if not engine.is_closed_form(module):

        def step(variable: int, low: Floats, high: Floats) -> Floats:
            return np.asarray(np.minimum(low + inputs[variable][DOWN], high + inputs[variable][UP]))

        ends = np.array([[0, math.inf], [math.inf, 0]])
        return np.array(engine.diagram(module, order).fold(ends, step, engine.budget))
    if isinstance(part, Vote):
        return _vote(part.need, inputs)
    return inputs[0][::-1] if isinstance(part, Not) else inputs[0]


def tolerance(engine: Engine, root: int) -> float:
    """Searched modules are visited one order deeper at a time, until no deeper state could be a smaller cut."""
    deepest = max((len(module.inputs) for module in engine.plan(root) if not engine.try_diagram(module)), default=0)
    smallest_cut = math.inf
    for order in range(deepest + 1):
        fewest = {DOWN: np.array([0, math.inf]), UP: np.array([math.inf, 0])}
        for module in engine.plan(root):
            fewest[module.wire] = _module(engine, module, [fewest[wire] for wire in module.inputs], order)
        if (smallest_cut := float(fewest[root][DOWN])) <= order + 1:
            break
    return int(smallest_cut) - 1 if math.isfinite(smallest_cut) else math.inf
