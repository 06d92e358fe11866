"""Explores a machine breadth first, a layer at a time, so that the work can be taken up again."""

from array import array

import numpy as np

from garant_runtime.resources.budget import Budget
from garant_runtime.solvers.markov.chain import FAILED, UNEXPLORED
from garant_runtime.solvers.markov.cycles import Cycles
from garant_runtime.solvers.markov.exploring import most_transitions
from garant_runtime.solvers.markov.layout import State
from garant_runtime.solvers.markov.machine import Machine

_MORE = 1.6  # than a whole chain may take: the size of a layer is only a guess, and bounds need no second attempt


class Layers:
    """With `absorbing`, the first failure ends a cycle, and the start is taken to be up."""

    def __init__(self, machine: Machine, absorbing: bool, budget: Budget) -> None:
        self._machine, self._absorbing, self._budget = machine, absorbing, budget
        self._states, self._number = [machine.start], {machine.start: 0}
        self._up = [machine.is_up(machine.start)]
        self._expanded: dict[int, bool] = {}  # whether each is a choice
        self._sources, self._targets, self._rates = array("q"), array("q"), array("d")
        self._layer = [0]
        self._branching = 1.0  # of the latest layer
        self._finished = 0  # the transitions before this layer

    @property
    def transitions(self) -> int:
        return len(self._rates)

    @property
    def is_complete(self) -> bool:
        return not self._layer

    @property
    def is_unfinished(self) -> bool:
        """Whether the time ran out in the middle of a layer."""
        return self.transitions > self._finished

    @property
    def after_next_layer(self) -> float:
        """About how many transitions it would then have."""
        return self._finished + self._branching * len(self._layer)

    @property
    def can_grow(self) -> bool:
        return bool(self._layer) and self.after_next_layer <= _MORE * most_transitions(self._machine)

    def grow(self) -> None:
        """Adds one layer. If the time runs out, the next call goes on with it."""
        for count, at in enumerate(self._layer):
            if count % 64 == 63:
                self._budget.check_time()
                self._budget.check_memory(len(self._states) * (300 + 8 * len(self._states[0])) + 80 * self.transitions)
            if at not in self._expanded:
                self._expand(at, [(rate, target) for rate, target, _ in self._machine.transitions(self._states[at])])
        fresh = range(len(self._up), len(self._states))
        self._up += self._machine.truths(self._states[fresh.start :], [self._machine.watched])[0].tolist()
        self._branching = max((self.transitions - self._finished) / len(self._layer), 1)
        self._finished = self.transitions
        self._layer = [at for at in fresh if at not in self._expanded and (self._up[at] or not self._absorbing)]

    def _expand(self, source: int, moves: list[tuple[float, State]], is_choice: bool = False) -> None:
        self._expanded[source] = is_choice
        for rate, target in moves:
            if (at := self._number.setdefault(target, len(self._states))) == len(self._states):
                self._states.append(target)
                if options := self._machine.next_repairs(target):
                    self._expand(at, [(1.0, each) for each in options], is_choice=True)
            self._sources.append(source)
            self._targets.append(at)
            self._rates.append(rate)

    def cycles(self) -> Cycles:
        """Of the layers that `grow` has finished."""
        up = np.array(self._up)
        kept = np.array(sorted(at for at in self._expanded if up[at] or not self._absorbing))
        number = len(kept) + np.where(up | (not self._absorbing), UNEXPLORED, FAILED)
        number[kept] = np.arange(len(kept))
        sources, targets = number[np.array(self._sources, int)], number[np.array(self._targets, int)]
        live = sources < len(kept)
        is_choice = np.array([self._expanded[at] for at in kept.tolist()])
        return Cycles(sources[live], targets[live], np.array(self._rates)[live], is_choice, up[kept], self._budget)
