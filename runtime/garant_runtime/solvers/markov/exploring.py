"""Builds a machine's chain: all of it, or its most probable states."""

import heapq
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.resources.budget import Budget
from garant_runtime.solvers.markov.chain import FAILED, UNEXPLORED, Chain
from garant_runtime.solvers.markov.layout import State
from garant_runtime.solvers.markov.machine import Machine

_MOST_WORK = 2e7
_MOST_WORK_IN_FULL = 2.5e7
_FEW_TARGETS = 8  # more are judged together
OVERHEAD = 30  # the work of any transition, in the units of `Machine.cost`


class Explored(NamedTuple):
    """A chain, and for each of its states whether the system is up in it."""

    chain: Chain
    up: NDArray[np.bool_]

    @property
    def complete(self) -> bool:
        return not self.chain.exits[:, UNEXPLORED].any()


def explore(machine: Machine, absorbing: bool, most: int, budget: Budget) -> Explored:
    """The chain of at most `most` states. Transitions to any others go to its unexplored end.

    With `absorbing`, all down states are the chain's first end. The start is taken to be up.
    """
    number: dict[State, int] = {}
    is_up = {machine.start: machine.is_up(machine.start)}
    waiting, moves, work = [(-1.0, machine.start)], [], 0
    reserve = budget.left / 2 if absorbing else 0  # for solving what has been explored
    while waiting and len(number) < most and work < _MOST_WORK and not (number and budget.is_spent(reserve)):
        weight, state = heapq.heappop(waiting)
        if state in number:
            continue
        number[state] = len(number)
        moves.append(found := list(machine.moves(state)))
        total, work = sum(rate for rate, _ in found), work + machine.cost * len(found)
        if len(fresh := [target for _, target in found if target not in is_up]) > _FEW_TARGETS:
            is_up |= zip(fresh, machine.truths(fresh, [machine.watched])[0].tolist(), strict=True)
        else:
            is_up |= {target: machine.is_up(target) for target in fresh}
        for rate, target in found:
            if target not in number and (is_up[target] or not absorbing):
                heapq.heappush(waiting, (weight * rate / total, target))
    exits, inner = np.zeros((len(number), 2)), []
    for source, found in enumerate(moves):
        for rate, target in found:
            if target not in number:
                exits[source, UNEXPLORED if is_up[target] or not absorbing else FAILED] += rate
            elif number[target] != source:
                inner.append((source, number[target], rate))
    table = np.array(inner, np.float64).reshape(-1, 3)
    chain = Chain(table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2], exits)
    return Explored(chain, np.array([is_up[state] for state in number]))


class Traced(NamedTuple):
    """A whole chain, with what happens to some of its wires."""

    chain: Chain
    up: dict[int, NDArray[np.bool_]]  # by wire: whether it is up in each state
    starts: dict[int, NDArray[np.bool_]]  # by the wire of each switchover: whether each transition starts it


def most_transitions(machine: Machine) -> float:
    """Of a whole chain."""
    return _MOST_WORK_IN_FULL / (machine.cost + OVERHEAD)


def trace(machine: Machine, wires: Sequence[int], most: float, budget: Budget) -> Traced | None:
    """The whole chain, breadth first. None if it has more than `most` states, or takes too much work."""
    states, number = [machine.start], {machine.start: 0}
    sources, targets, rates = array("q"), array("q"), array("d")
    starting: dict[int, list[int]] = {wire: [] for wire in machine.switchovers}
    allowed = most_transitions(machine)
    for source, state in enumerate(states):
        if source % 64 == 63:
            budget.check_time()
            budget.check_memory(len(states) * (200 + 8 * len(state)) + 80 * len(rates))
        for rate, target, started in machine.transitions(state):
            if (at := number.setdefault(target, len(states))) == len(states):
                states.append(target)
            for wire in started:
                starting[wire].append(len(rates))
            sources.append(source)
            targets.append(at)
            rates.append(rate)
        if len(states) > most or len(rates) > allowed:
            return None
    chain = Chain(np.array(sources), np.array(targets), np.array(rates), np.zeros((len(states), 2)))
    starts = {wire: np.bincount(np.array(found, int), minlength=len(rates)) > 0 for wire, found in starting.items()}
    return Traced(chain, dict(zip(wires, machine.truths(states, wires), strict=True)), starts)
