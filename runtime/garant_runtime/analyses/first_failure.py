"""The time to the first failure, from all up."""

import math
from typing import Protocol

from garant_runtime.analyses.quadrature import beyond_range, mean_life
from garant_runtime.analyses.truncated_chain import Truncated
from garant_runtime.circuit.laws import overheads, require_state_over_time
from garant_runtime.circuit.parts import UP, Vote
from garant_runtime.numbers.estimates import TINY, Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import too_large
from garant_runtime.numbers.up_down import Range, through
from garant_runtime.session import Session
from garant_runtime.solvers.closed_form import vote
from garant_runtime.solvers.markov.chain import can_last_forever, doublings, first_passage, mean_between
from garant_runtime.solvers.markov.exploring import explore
from garant_runtime.solvers.markov.groups import MOST_TRANSIENT
from garant_runtime.solvers.markov.machine import Machine
from garant_runtime.solvers.search.state_test import starts_up

_FEW_STATES = 2**13


class Survival(Protocol):
    def at_doublings(self, t: float, count: int) -> list[Range]:
        """The chances of no failure, and of one, by t, 2t, 4t, …"""


class _Unattended:
    """With no repair, a monotone system that is up at t has been up all along."""

    def __init__(self, session: Session, root: int) -> None:
        self._session, self._root = session, root

    def at_doublings(self, t: float, count: int) -> list[Range]:
        if count == 1:
            return [self._session.snapshots.at(self._root, t, repair=False)]
        return [planner.solve(self._root) for planner in self._session.snapshots.planners(self._root, t, count, False)]


class _ByChain:
    """Exact if all the up states fit. Otherwise what lies beyond the most probable ones goes into the bounds."""

    def __init__(self, session: Session, machine: Machine) -> None:
        self._budget, self._machine = session.budget, machine
        self.explored = explore(machine, True, MOST_TRANSIENT, session.budget)

    def at_doublings(self, t: float, count: int) -> list[Range]:
        rows = doublings(self.explored.chain, t, count, self._budget)
        ends = [(float(row[:-2].sum()), float(row[-2]), float(row[-1])) for row in rows]
        return [
            Range.between((up, down, 0), (up + doubt, down + doubt, 0), Method.MARKOV_CHAIN) for up, down, doubt in ends
        ]

    def mean(self) -> Estimate:
        if can_last_forever(self.explored.chain):
            return exact(math.inf, Method.MARKOV_CHAIN)
        time, down, unexplored = first_passage(self.explored.chain, self._budget)
        if not math.isfinite(time + down + unexplored):
            raise beyond_range()
        beyond = 0 if self.explored.complete else max(unexplored, TINY) * self._machine.longest_recovery
        return bounded(
            mean_between(time, down + unexplored)[0], mean_between(time + beyond, down)[1], Method.MARKOV_CHAIN
        )


class _ByTruncation(Truncated):
    def at_doublings(self, t: float, count: int) -> list[Range]:
        return [self.survival(t * 2.0**at) for at in range(count)]


class FirstFailure:
    def __init__(self, session: Session, root: int, repair: bool) -> None:
        self._session, self._engine, self._root, self._repair = session, session.engine, root, repair
        self._kinds = [item.kind for item in self._engine.items(root).values()]
        for kind in self._kinds:
            require_state_over_time(kind)
        self.starts_up = starts_up(self._engine, root)
        self._models: dict[int, Survival] = {}
        self._shared: dict[object, _ByChain] = {}
        self._mean: Estimate | None = None

    def _factors(self) -> list[int]:
        """A series of independent modules survives while each does. An item in series needs no repair to be told."""
        engine, factors, waiting = self._engine, [], [self._root]
        modules = {module.wire: module for module in engine.plan(self._root)}
        while waiting:
            part = engine.circuit.parts[wire := waiting.pop()]
            if (
                isinstance(part, Vote)
                and wire > UP
                and part.need == len(part.members)
                and engine.is_closed_form(modules[wire])
            ):
                waiting += part.members
            else:
                factors.append(wire)
        plain = [wire for wire in factors if not engine.circuit.inputs[wire] or self._is_unattended(wire)]
        self._models.setdefault(together := engine.circuit.all_of(plain), _Unattended(self._session, together))
        return [together] * bool(plain) + [wire for wire in factors if wire not in set(plain)]

    def _is_unattended(self, wire: int) -> bool:
        repaired = self._repair and any(item.kind.law.is_repaired for item in self._engine.items(wire).values())
        return not repaired and self._engine.is_monotone(wire)

    def _can_truncate(self, wire: int) -> bool:
        engine = self._engine
        independent = not any(map(engine.has_group, engine.plan(wire)))
        return (
            self._repair
            and independent
            and engine.is_monotone(wire)
            and all(each.kind.law.is_repaired for each in engine.items(wire).values())
        )

    def _model(self, wire: int) -> Survival:
        if wire not in self._models:
            machine = Machine(self._engine, wire, self._repair)
            if not self._can_truncate(wire) or machine.states_at_most <= _FEW_STATES:
                if machine.signature not in self._shared:
                    self._shared[machine.signature] = _ByChain(self._session, machine)
                self._models[wire] = found = self._shared[machine.signature]
                if found.explored.complete or not self._can_truncate(wire):
                    return found
            self._models[wire] = _ByTruncation(self._engine, self._session.steady, wire)
        return self._models[wire]

    def _at_doublings(self, t: float, count: int) -> list[Range]:
        models = [self._model(wire) for wire in self._factors()]
        solved = {id(model): model.at_doublings(t, count) for model in {id(each): each for each in models}.values()}
        return [_in_series([solved[id(model)][at] for model in models]) for at in range(count)]

    def survival(self, t: float) -> Range:
        if not self.starts_up:
            return Range.between((0.0, 1.0, 0.0), (0.0, 1.0, 0.0), Method.CLOSED_FORM)
        return self._at_doublings(t, 1)[0]

    def mean(self) -> Estimate:
        if self._mean is not None:
            return self._mean
        if not (self.starts_up and self._kinds):
            return exact(math.inf if self.starts_up else 0.0, Method.CLOSED_FORM)
        factors = self._factors()
        models = [self._model(wire) for wire in factors]
        if any(isinstance(model, _ByTruncation) for model in models) and self._can_truncate(self._root):
            whole = models[0] if len(models) == 1 else self._whole()
            assert isinstance(whole, Truncated)
            return whole.mean()
        if len(models) == 1 and isinstance(models[0], _ByChain):
            self._mean = models[0].mean()
        elif all(
            isinstance(model, _Unattended) or (isinstance(model, _ByChain) and model.explored.complete)
            for model in models
        ):
            self._mean = self._integral()
        else:
            self._mean = _ByChain(self._session, Machine(self._engine, self._root, self._repair)).mean()
        return self._mean

    def _whole(self) -> Survival:
        if -1 not in self._models:
            self._models[-1] = _ByTruncation(self._engine, self._session.steady, self._root)
        return self._models[-1]

    def _integral(self) -> Estimate:
        if self._engine.constant(self._root):
            return exact(math.inf, Method.CLOSED_FORM)
        count = len(self._kinds)
        quickest = min(kind.law.time_scale(count) for kind in self._kinds) / max(
            overheads(self._engine, self._root, repair=False).values()
        )
        if self._at_doublings(quickest, 1)[0].refiners:
            raise too_large()
        return mean_life(self._at_doublings, max(quickest / count * 2.0**-26, 1e-250), self._session.budget)


def _in_series(factors: list[Range]) -> Range:
    if len(factors) == 1:
        return factors[0]
    found = through(lambda triples: vote(len(triples), triples), factors, monotone=True)
    return found._replace(certainty="exact") if found.low == found.high else found
