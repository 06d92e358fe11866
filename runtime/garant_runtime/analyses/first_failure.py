"""The time to the first failure, from all up."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.quadrature import mean_life
from garant_runtime.analyses.survival.dated import ByCalendar
from garant_runtime.analyses.survival.factors import is_one_item, series_factors
from garant_runtime.analyses.survival.formulas import mean_by_formula
from garant_runtime.analyses.survival.holdup import AtRate, UnderHoldup, outlasts_every_repair, under_holdup
from garant_runtime.analyses.survival.mean import rough_mean
from garant_runtime.analyses.survival.models import ByChain, ByTruncation, Survival, WithoutRepair
from garant_runtime.analyses.survival.planned import first_outage, refuse_work_at_the_start
from garant_runtime.analyses.underflow import constant_state
from garant_runtime.circuit.groups import has_constant_rates, is_memoryless
from garant_runtime.circuit.laws import ask, overheads, require_state_over_time
from garant_runtime.circuit.parts import UP, Pool, Standby
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.bounds.then_sampling import ThenSampling
from garant_runtime.solvers.closed_form import vote
from garant_runtime.solvers.markov.machine import Machine

_FEW_STATES = 2**13


class _Factors(NamedTuple):
    """The independent members of a series, by the way in which each is solved."""

    plain: WithoutRepair | None  # all that need no chain, together
    chained: list[int]  # those that a Markov chain describes
    dated: list[ByCalendar]  # those with such a chain between the dates of the calendar
    held: list[UnderHoldup]
    simulated: list[int]
    deadline: float  # when planned work first brings it down


def _certainly(is_up: bool) -> UpDown[Estimate]:
    return up_down.exactly(up_down.certain(is_up), frozenset([Method.CLOSED_FORM]))


class FirstFailure:
    """R(t) and the MTTF of one wire. It splits a series into independent factors, and picks a model for each."""

    def __init__(self, analysis: Analysis, root: int, repair: bool) -> None:
        self._analysis, self._engine, self._root, self._repair = analysis, analysis.engine, root, repair
        self._kinds = [item.kind for item in self._engine.structure.items(root).values()]
        for kind in self._kinds:
            require_state_over_time(kind)
        self.starts_up = self._engine.states.starts_up(root)
        if self.starts_up:
            refuse_work_at_the_start(self._engine, root)
        self._models: dict[int, Survival] = {}
        self._shared: dict[object, ByChain] = {}
        self._survivals: dict[float, ThenSampling[UpDown[Estimate]]] = {}
        self._mean: Callable[[], Estimate] | None = None

    @cached_property
    def _factors(self) -> _Factors:
        engine, structure = self._engine, self._engine.structure
        plain, chained, dated, held, simulated, deadline = [], [], [], [], [], math.inf
        for wire in series_factors(structure, self._root):
            planned = [item.kind.law.is_planned for item in structure.items(wire).values()]
            if all(planned) and (outage := first_outage(engine, wire)) is not None:
                deadline = min(deadline, outage)
            elif not any(planned) and (is_one_item(engine.circuit, wire) or self._stays_down(wire)):
                plain.append(wire)
            elif is_memoryless(structure, wire, self._repair):
                chained.append(wire)
            elif (model := ByCalendar(engine, wire, self._repair)).fits:
                dated.append(model)
            elif battery := under_holdup(structure, wire, self._repair):
                held.append(battery)
            elif not outlasts_every_repair(structure, wire, self._repair):
                simulated.append(wire)
        together = WithoutRepair(self._analysis, engine.circuit.all_of(plain)) if plain else None
        return _Factors(together, chained, dated, held, simulated, deadline)

    def _stays_down(self, wire: int) -> bool:
        """Whether nothing can bring a wire without planned work up again, and its state at t can be had."""
        structure, circuit = self._engine.structure, self._engine.circuit
        if self._repair and any(item.kind.law.is_repaired for item in structure.items(wire).values()):
            return False
        if not structure.is_monotone(wire):
            return False
        if not structure.has_group(wire) or is_memoryless(structure, wire, repair=False):
            return True
        parts = map(circuit.parts.__getitem__, circuit.below(wire))
        if any(isinstance(part, Standby | Pool) and part.switchover for part in parts):
            return False
        return WithoutRepair(self._analysis, wire).is_exact_at(self._time_scale)

    @cached_property
    def _time_scale(self) -> float:
        """A time early in the life of the item that fails soonest."""
        count, structure = len(self._kinds), self._engine.structure
        soonest = min(ask(kind, lambda law: law.time_scale(count)) for kind in self._kinds)
        return soonest / max(overheads(structure, self._root, repair=False).values())

    @property
    def needs_simulation(self) -> bool:
        """Whether R(t) has neither an exact value nor guaranteed bounds."""
        return self.starts_up and bool(self._factors.simulated)

    def _can_truncate(self, wire: int) -> bool:
        """Whether the bounds of a truncated chain hold for a wire."""
        structure = self._engine.structure
        return (
            self._repair
            and not structure.has_group(wire)
            and structure.is_monotone(wire)
            and has_constant_rates(structure, wire)
            and all(each.kind.law.is_repaired for each in structure.items(wire).values())
        )

    def _model(self, wire: int) -> Survival:
        """The model for one factor with a chain. Factors that are copies of each other share it."""
        if wire not in self._models:
            machine = Machine(self._engine.states, wire, self._repair)
            if not self._can_truncate(wire) or machine.states_at_most <= _FEW_STATES:
                if machine.signature not in self._shared:
                    self._shared[machine.signature] = ByChain(self._analysis, machine)
                self._models[wire] = found = self._shared[machine.signature]
                if found.explored.complete or not self._can_truncate(wire):
                    return found
            self._models[wire] = ByTruncation(self._engine, self._analysis.steady, wire)
        return self._models[wire]

    def _is_whole(self, wire: int) -> bool:
        return isinstance(model := self._model(wire), ByChain) and model.explored.complete

    def _product(self, chained: list[int], others: Sequence[Survival], t: float, count: int) -> list[UpDown[Estimate]]:
        """R at t, 2t, 4t, … of these factors with a chain, these others, and the sorts that are always exact."""
        plain, deadline = self._factors.plain, self._factors.deadline
        models: list[Survival] = [
            *([plain] if plain else []),
            *self._factors.dated,
            *others,
            *map(self._model, chained),
        ]
        before = sum(_is_before(t * 2.0**at, deadline) for at in range(count))
        distinct = {id(each): each for each in models if before}
        solved = {key: model.at_doublings(t, before) for key, model in distinct.items()}
        found = [_in_series([solved[id(model)][at] for model in models]) for at in range(before)]
        return found + [_certainly(False)] * (count - before)

    def _at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        return self._product(self._factors.chained, self._factors.held, t, count)

    def is_certain(self, t: float) -> bool:
        """Whether it is known to have failed by t, or not to have, so that a chance of 0 is no underflow."""
        if not (t and self.starts_up and _is_before(t, self._factors.deadline)):
            return True
        plain, chained, dated, held, simulated, _ = self._factors
        state = self._analysis.transient.certain_state(plain.root, t, repair=False) if plain else True
        are_safe = not (chained or simulated) and all(_is_before(t, each.safe_until) for each in dated)
        return state is False or (state is True and are_safe and all(t <= each.time for each in held))

    def guaranteed(self, t: float) -> UpDown[Estimate]:
        """As `survival`, but its bounds never give way to a simulation. Not for a wire that `needs_simulation`."""
        assert not self.needs_simulation
        return self._at_doublings(t, 1)[0] if self.starts_up else _certainly(False)

    def survival(self, t: float) -> UpDown[Estimate]:
        """The chances of no failure by t, and of one."""
        if not (self.starts_up and _is_before(t, self._factors.deadline)):
            return _certainly(False)
        simulations, (_, chained, _, held, simulated, _) = self._engine.simulations, self._factors
        if simulated and not (t or self._engine.structure.follows_calendar(self._root)):
            return _certainly(True)
        if simulated:
            # One simulation gives one interval, so it also takes the factors that would have only bounds.
            whole = [wire for wire in chained if self._is_whole(wire)]
            loose = [wire for wire in chained if wire not in whole] + [each.root for each in held]
            rest = self._engine.circuit.all_of(simulated + loose)
            return _in_series([*self._product(whole, [], t, 1), simulations.survival(rest, t, self._repair)])
        if t not in self._survivals:
            found = self.guaranteed(t)
            if up_down.is_exact(found) or (not held and all(map(self._is_whole, chained))):
                return found
            self._survivals[t] = ThenSampling(
                lambda: self.guaranteed(t), lambda: simulations.survival(self._root, t, self._repair)
            )
        return self._survivals[t].bounds()

    def mean(self) -> Estimate:
        """The mean time to the first failure."""
        if not (self.starts_up and self._kinds):
            return exact(math.inf if self.starts_up else 0.0, Method.CLOSED_FORM)
        self._mean = self._mean or self._way_to_the_mean()
        return self._mean()

    def _simulated_mean(self) -> Estimate:
        return self._engine.simulations.mttf(self._root, self._repair)

    def _way_to_the_mean(self) -> Callable[[], Estimate]:
        """A function that gives the mean so far."""
        plain, chained, dated, held, simulated, deadline = self._factors
        if dated or held or simulated:
            if (mean := self._mean_with_a_memory()) is None:
                return self._simulated_mean
            return (lambda: mean) if mean.low == mean.high else ThenSampling(lambda: mean, self._simulated_mean).bounds
        if not (plain or chained):
            return lambda: exact(deadline, Method.CLOSED_FORM)
        models = list(map(self._model, chained))
        is_alone = len(models) == 1 and not plain and deadline == math.inf
        if any(isinstance(model, ByTruncation) for model in models) and self._can_truncate(self._root):
            whole = models[0] if is_alone else ByTruncation(self._engine, self._analysis.steady, self._root)
            assert isinstance(whole, ByTruncation)
            return ThenSampling(whole.mean, self._simulated_mean).bounds
        if is_alone and isinstance(models[0], ByChain):
            chain = models[0]
        elif all(map(self._is_whole, chained)):
            found = self._integral()
            return self._simulated_mean if found is None else lambda: found
        elif is_memoryless(self._engine.structure, self._root, self._repair):
            chain = ByChain(self._analysis, Machine(self._engine.states, self._root, self._repair))
        else:
            return self._simulated_mean
        return chain.mean if chain.explored.complete else ThenSampling(chain.mean, self._simulated_mean).bounds

    def _mean_with_a_memory(self) -> Estimate | None:
        """The mean where some factor has no plain chain. None if only a simulation can give it."""
        plain, chained, dated, held, simulated, deadline = self._factors
        wires = [*([plain.root] if plain else []), *chained, *(each.root for each in dated), *simulated]
        wires += [each.root for each in held]
        whole = self._engine.circuit.all_of(wires) if deadline == math.inf else self._root
        if simulated or held:
            if (mean := mean_by_formula(self._engine, whole, self._repair)) is not None:
                return exact(mean, Method.CLOSED_FORM)
            return None if simulated or dated or not all(map(self._is_whole, chained)) else self._mean_with_holdups()
        model = dated[0] if whole == dated[0].root else ByCalendar(self._engine, whole, self._repair)
        return model.mean() if model.fits else None

    def _mean_with_holdups(self) -> Estimate | None:
        """Guaranteed bounds. The R(t) of each is at least exp(−fast·t), and at most exp(−slow·(t − time))."""
        held = self._factors.held
        least, most = self._integral(sum(each.fast for each in held)), self._integral(sum(each.slow for each in held))
        if least is None or most is None:
            return None
        high = most.high * math.exp(min(sum(each.slow * each.time for each in held), 700))
        found = bounded(least.low, min(high, self._factors.deadline), Method.QUADRATURE)
        return replace(found, methods=least.methods | most.methods)

    def _integral(self, rate: float = 0.0) -> Estimate | None:
        """The integral of R(t), with one constant `rate` in place of the hold-ups. None if R is not known exactly."""
        plain, chained, _, _, _, deadline = self._factors
        others, rest = [AtRate(rate)] * bool(rate), self._engine.circuit.all_of([plain.root if plain else UP, *chained])
        if not rate and constant_state(self._engine, rest):
            return exact(deadline, Method.CLOSED_FORM)
        if plain and not plain.is_exact_at(self._time_scale):
            return None
        first = max(self._time_scale / len(self._kinds) * 2.0**-26, 1e-250)
        whole = partial(self._product, chained, others)
        if deadline == math.inf and (not plain or plain.is_smooth):
            return mean_life(whole, first, self._analysis.budget)
        curves = {id(model): model.at_doublings for model in map(self._model, chained)}
        chains = [curves[id(self._model(wire))] for wire in chained] + [each.at_doublings for each in others]
        return rough_mean(self._engine, whole, plain, chains, deadline, first)


def _is_before(t: float, deadline: float) -> bool:
    """A time that falls short of the deadline only by rounding has reached it."""
    return deadline == math.inf or t < deadline * (1 - 1e-15)


def _in_series(factors: list[UpDown[Estimate]]) -> UpDown[Estimate]:
    if len(factors) <= 1:
        return factors[0] if factors else _certainly(True)
    known = list(map(up_down.values, factors))
    return up_down.bounds_through(lambda each: vote(len(each), each), known, dict(enumerate(factors)), monotone=True)
