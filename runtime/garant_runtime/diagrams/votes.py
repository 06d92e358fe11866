"""Diagrams for the modules that have a closed form, so that cut sets and importance can treat all modules alike."""

from functools import lru_cache
from typing import assert_never

import numpy as np

from garant_runtime.circuit.modules import ClosedForm
from garant_runtime.circuit.parts import DOWN, UP, Leaf, Not, Scaled, Vote
from garant_runtime.diagrams.backward import FIRST_NODE
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.resources.budget import Budget


@lru_cache(maxsize=64)
def _vote(need: int, count: int) -> Diagram:
    """The diagram of `need` out of `count`. A node is the number of members so far that are down."""
    spare, levels = count - need, np.arange(count + 1)
    fewest, most = np.maximum(levels - need + 1, 0), np.minimum(levels, spare)
    starts = np.append(FIRST_NODE, FIRST_NODE + np.cumsum((most - fewest + 1)[:-1])).astype(np.int64)
    level = np.repeat(levels[:-1], np.diff(starts))
    downs = np.arange(FIRST_NODE, starts[-1]) - starts[level] + fewest[level]
    following = starts[level + 1] - fewest[level + 1] + downs
    pairs = np.where(downs == spare, DOWN, following + 1), np.where(downs < fewest[level + 1], UP, following)
    children = np.vstack(([[DOWN, DOWN], [UP, UP]], np.column_stack(pairs))).astype(np.int32)
    variables, span = np.arange(count, dtype=np.int32), 2 * min(need, spare + 1) + 2
    return Diagram(variables, starts, children, FIRST_NODE, span, monotone=True, worth_compiling=False)


def closed_form_diagram(part: ClosedForm, inputs: int, budget: Budget) -> Diagram:
    """The diagram of one part over that many independent inputs."""
    match part:
        case Not():
            children = np.array([[DOWN, DOWN], [UP, UP], [UP, DOWN]], np.int32)
            variables, starts = np.zeros(1, np.int32), np.array([FIRST_NODE, FIRST_NODE + 1])
            return Diagram(variables, starts, children, FIRST_NODE, span=2, monotone=False, worth_compiling=False)
        case Vote():
            budget.check_memory(100 * part.need * (inputs - part.need + 1))
            return _vote(part.need, inputs)
        case Scaled():
            return _vote(1, 1)
        case Leaf():
            raise AssertionError("an item has no inputs")
        case _:
            assert_never(part)
