"""Every module as a diagram, closed forms too, so that one pass serves them all."""

from functools import lru_cache

import numpy as np

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import DOWN, UP, Not, Vote
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.solvers.engine import Engine


@lru_cache(maxsize=64)
def _vote(need: int, count: int) -> Diagram:
    """A node is the number of members so far that are down."""
    spare, levels = count - need, np.arange(count + 1)
    fewest, most = np.maximum(levels - need + 1, 0), np.minimum(levels, spare)
    starts = np.append(2, 2 + np.cumsum((most - fewest + 1)[:-1])).astype(np.int64)
    level = np.repeat(levels[:-1], np.diff(starts))
    downs = np.arange(2, starts[-1]) - starts[level] + fewest[level]
    following = starts[level + 1] - fewest[level + 1] + downs
    pairs = np.where(downs == spare, DOWN, following + 1), np.where(downs < fewest[level + 1], UP, following)
    children = np.vstack(([[0, 0], [1, 1]], np.column_stack(pairs))).astype(np.int32)
    return Diagram(np.arange(count, dtype=np.int32), starts, children, 2, 2 * min(need, spare + 1) + 2, True, True)


def diagram_of(engine: Engine, module: Module, order: int | None = None) -> Diagram:
    part = engine.circuit.parts[module.wire]
    if not engine.is_closed_form(module):
        return engine.diagram(module, order)
    if isinstance(part, Not):
        children = np.array([[0, 0], [1, 1], [UP, DOWN]], np.int32)
        return Diagram(np.zeros(1, np.int32), np.array([2, 3]), children, 2, 2, False, True)
    need = part.need if isinstance(part, Vote) else 1
    engine.budget.check_memory(100 * need * (len(module.inputs) - need + 1))
    return _vote(need, len(module.inputs))
