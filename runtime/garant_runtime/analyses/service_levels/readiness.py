"""Operational readiness: up at a random moment of the steady state, and no failure in the next t."""

import math
from dataclasses import replace

from garant_compiler.ir.laws.durations import exponential_mean, mean_up_to, split_at, support
from garant_compiler.ir.timing import RandomTime, Timing, whole_periods
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.service_levels.additions import Additions
from garant_runtime.analyses.service_levels.downtime import Downtime
from garant_runtime.analyses.underflow import with_honest_zeros
from garant_runtime.circuit.groups import is_memoryless
from garant_runtime.circuit.laws import ask
from garant_runtime.circuit.parts import UP, Leaf, Vote
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.closed_form import vote

_ROUNDING = 1e-14  # of a mean life
_CLOSED_FORM = frozenset([Method.CLOSED_FORM])


def _in_series(factors: list[UpDown[Estimate]]) -> UpDown[Estimate]:
    if len(factors) == 1:
        return factors[0]
    known = list(map(up_down.values, factors))
    loose = {at: each for at, each in enumerate(factors) if not up_down.is_exact(each)}
    found = up_down.bounds_through(lambda each: vote(len(each), each), known, loose, monotone=True)
    methods = frozenset[Method]().union(*(each.down.methods for each in factors))
    methods = (methods - _CLOSED_FORM) or methods
    return UpDown(*(replace(each, methods=methods) for each in found))


def _rest_of_life(life: RandomTime, replace_every: float, t: float) -> UpDown[Estimate]:
    """Whether an item that is up at a random moment lasts t more. Its age has the density R(age) / mean up time."""
    spans, age = whole_periods(t, replace_every) if replace_every < math.inf else (0, t)
    span = life.mean if replace_every == math.inf else float(mean_up_to(life, replace_every))
    lasting, failing = (0.0, 1.0) if replace_every == math.inf else map(float, split_at(life, replace_every))
    hazard = spans and spans * (-math.log1p(-failing) if failing < 0.5 else -math.log(lasting) if lasting else math.inf)
    spent = min(float(mean_up_to(life, age)) / span, 1)
    down = -math.expm1(-hazard) + math.exp(-hazard) * failing * spent
    up, doubt = (math.exp(-hazard) * each for each in (lasting + failing * (1 - spent), _ROUNDING))
    if doubt <= 1e-9 * up:
        return up_down.exactly(UpDown(up, down, 0.0), _CLOSED_FORM)
    return up_down.between(
        (max(up - doubt, 0), 1 - up - doubt, 0), (up + doubt, min(1 - up + doubt, 1), 0), Method.CLOSED_FORM
    )


def _longest_up(timing: Timing) -> float:
    """The longest that an item can stay up."""
    if timing.life is None:
        assert timing.work is not None
        return timing.work.every - timing.planned
    longest = support(timing.life)[1]
    return longest if longest <= timing.replace_every else math.inf


def _lasting(timing: Timing, t: float) -> UpDown[Estimate]:
    """Whether an item that is up at a random moment of the steady state stays up for t more."""
    if timing.life is None:
        gap = _longest_up(timing)
        return up_down.exactly(UpDown((gap - t) / gap, t / gap, 0.0), _CLOSED_FORM)
    if mean := exponential_mean(timing.life):
        return up_down.exactly(UpDown(math.exp(-t / mean), -math.expm1(-t / mean), 0.0), _CLOSED_FORM)
    return _rest_of_life(timing.life, timing.replace_every, t)


class Readiness:
    """Of one wire. A series of independent parts is ready only if each is, and each gets its own method."""

    def __init__(self, analysis: Analysis, root: int) -> None:
        self._analysis, self._root, structure = analysis, root, analysis.structure
        factors = self._factors()
        items = {wire for wire in factors if isinstance(structure.circuit.parts[wire], Leaf)}
        timings = {wire: ask(structure.item(wire).kind, lambda law: law.timing(1.0, True)) for wire in sorted(items)}
        # Parts that follow the calendar depend on each other through the date. Still, a tested item that is up
        # fails at the same rate on any date, so for such items alone the steady state takes care of that.
        dated = set(filter(structure.follows_calendar, factors))
        if len(dated) > 1 and not all(wire in items and timings[wire].tests for wire in dated):
            items -= dated
        self._timings = [timings[wire] for wire in sorted(items)]
        self._items = structure.circuit.all_of(sorted(items))
        chains = {
            wire: Downtime(analysis, wire, wire, Additions())
            for wire in factors
            if wire not in items and is_memoryless(structure, wire)
        }
        self._parts = {wire: each for wire, each in chains.items() if not each.needs_simulation}
        rest = structure.circuit.all_of([wire for wire in factors if wire not in items and wire not in self._parts])
        if rest != UP:  # one simulation takes them all, so that there is one interval
            self._parts[rest] = Downtime(analysis, rest, None, Additions())

    def _factors(self) -> list[int]:
        modules = {module.wire: module for module in self._analysis.structure.modules(self._root)}
        factors, waiting = [], [self._root] * (self._root > UP)
        while waiting:
            part = modules[wire := waiting.pop()].closed_form
            if isinstance(part, Vote) and part.need == len(part.members):
                waiting += part.members
            else:
                factors.append(wire)
        return factors

    def over(self, t: float) -> UpDown[Estimate]:
        """The chances of being ready, and of not."""
        analysis = self._analysis
        if not t or self._root <= UP:
            return analysis.steady.of_wire(self._root)
        if any(t >= _longest_up(each) for each in self._timings):
            return up_down.as_probabilities(up_down.exactly(up_down.certain(False), _CLOSED_FORM))
        found = [each.beyond(t, 0.0) for each in self._parts.values()]
        if self._timings:
            found += [analysis.steady.of_wire(self._items), *(_lasting(each, t) for each in self._timings)]
        whole = _in_series(found)
        if not (whole.down.high or analysis.steady.of_wire(self._root).down.high):  # as behind a long enough battery
            return up_down.as_probabilities(whole)
        return with_honest_zeros(analysis.engine, self._root, whole, with_frequency=False)
