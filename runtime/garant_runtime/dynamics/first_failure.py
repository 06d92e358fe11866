"""The time to the first failure, from all up."""

import math
from collections.abc import Callable
from typing import Protocol

from garant_runtime.budget import OutOfReach
from garant_runtime.circuit import UP, Vote
from garant_runtime.dynamics.chain import MARKOV, doublings, first_passage
from garant_runtime.dynamics.exploring import explore
from garant_runtime.dynamics.groups import MOST_TRANSIENT
from garant_runtime.dynamics.machine import Machine
from garant_runtime.dynamics.rates import require_lifetime
from garant_runtime.dynamics.truncated import Truncated
from garant_runtime.estimates import Estimate, bounded, derived, exact
from garant_runtime.network.sweep import too_large
from garant_runtime.ranges import Range, through
from garant_runtime.session import Session
from garant_runtime.voting import vote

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
        self.starts_up = machine.is_up(machine.start)
        self.explored = explore(machine, True, MOST_TRANSIENT, session.budget)

    def at_doublings(self, t: float, count: int) -> list[Range]:
        rows = doublings(self.explored.chain, t, count, self._budget)
        ends = [
            (float(row[:-2].sum()), float(row[-2]), float(row[-1])) if self.starts_up else (0.0, 1.0, 0.0)
            for row in rows
        ]
        return [Range.between((up, down, 0), (up + doubt, down + doubt, 0), MARKOV) for up, down, doubt in ends]

    def mean(self) -> Estimate:
        time, down, unexplored = first_passage(self.explored.chain, self._budget)
        if not self.starts_up or not unexplored:
            return exact(0.0 if not self.starts_up else time / down if down else math.inf, MARKOV)
        longest = (time + unexplored * self._machine.longest_recovery) / down if down else math.inf
        return bounded(time / (down + unexplored), longest, MARKOV)


class _ByTruncation(Truncated):
    def at_doublings(self, t: float, count: int) -> list[Range]:
        return [self.survival(t * 2.0**at) for at in range(count)]


class FirstFailure:
    def __init__(self, session: Session, root: int, repair: bool) -> None:
        self._session, self._engine, self._root, self._repair = session, session.engine, root, repair
        self._kinds = [item.kind for item in self._engine.items(root).values()]
        for kind in self._kinds:
            require_lifetime(kind)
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
        repaired = self._repair and any(item.kind.repair_rate for item in self._engine.items(wire).values())
        return not repaired and self._engine.is_monotone(wire)

    def _can_truncate(self, wire: int) -> bool:
        engine = self._engine
        independent = not any(map(engine.has_group, engine.plan(wire)))
        return (
            self._repair
            and independent
            and engine.is_monotone(wire)
            and all(each.kind.repair_rate for each in engine.items(wire).values())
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
        return self._at_doublings(t, 1)[0]

    def mean(self) -> Estimate:
        if self._mean is not None:
            return self._mean
        if self._root <= UP:
            return exact(math.inf if self._root == UP else 0.0, "closed form")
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
            self._mean = self._integral(self._at_doublings)
        else:
            self._mean = _ByChain(self._session, Machine(self._engine, self._root, self._repair)).mean()
        return self._mean

    def _whole(self) -> Survival:
        if -1 not in self._models:
            self._models[-1] = _ByTruncation(self._engine, self._session.steady, self._root)
        return self._models[-1]

    def _integral(self, at_doublings: Callable[[float, int], list[Range]]) -> Estimate:
        """∫R(t)dt by the trapezoid rule in ln t, with the step halved until the sum settles."""
        if self._engine.constant(self._root):
            return exact(math.inf, "closed form")
        quickest = min(
            kind.lifetime[1] * (1e-4 / len(self._kinds)) ** (1 / kind.lifetime[0])
            if kind.lifetime
            else 1 / (kind.failure_rate or 1)
            for kind in self._kinds
        )
        first, count = max(quickest / len(self._kinds) * 2.0**-26, 1e-200), 48
        if at_doublings(quickest, 1)[0].sources:
            raise too_large()
        while (rows := at_doublings(first, count))[-1].high[0] * first * 2.0**count > 1e-17 * _area(rows, first)[0]:
            if first * 2.0**count > 1e200:
                raise OutOfReach("the mean time is beyond all range, or infinite", "ask for `reliability(t)`")
            count += min(count, 128)
        while count > 2 and rows[count - 2].high[0] * first * 2.0**count < 1e-18 * _area(rows, first)[0]:
            count -= 1
        sums, shifts = [_area(rows, first)], 1
        while shifts < 4 or abs(_mean_of(sums)[0] / _mean_of(sums[: shifts // 2])[0] - 1) > 1e-9 + 2 * (
            _mean_of(sums)[2] / _mean_of(sums)[1] - 1
        ):
            self._session.budget.check_time()
            starts = [first * 2 ** ((at + 0.5) / shifts) for at in range(shifts)]
            sums, shifts = sums + [_area(at_doublings(start, count), start) for start in starts], 2 * shifts
        value, low, high = _mean_of(sums)
        summary = derived(value, low, high, *(row.estimate(0) for row in rows))
        return Estimate(value, low, high, summary.certainty, summary.methods)


def _area(rows: list[Range], first: float) -> tuple[float, float, float]:
    """Before the first time, R is 1 to within rounding of the result."""
    value, low, high = (
        math.log(2)
        * first
        * (1 + math.fsum((row.value, row.low, row.high)[at][0] * 2.0**k for k, row in enumerate(rows)))
        for at in range(3)
    )
    return value, low, high


def _mean_of(sums: list[tuple[float, float, float]]) -> list[float]:
    return [math.fsum(column) / len(sums) for column in zip(*sums, strict=True)]


def _in_series(factors: list[Range]) -> Range:
    if len(factors) == 1:
        return factors[0]
    found = through(lambda triples: vote(len(triples), triples), factors, monotone=True)
    return found._replace(certainty="exact") if found.low == found.high else found
