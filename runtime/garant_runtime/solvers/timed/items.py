"""One item under a `holdup`: U = ν·E[(D − d)⁺], and it fails ν·P(D > d) times an hour, for a down time D."""

import math
from functools import lru_cache
from typing import NamedTuple, assert_never

from garant_compiler.ir.laws.durations import mean_up_to, split_at, support
from garant_compiler.ir.timing import RandomTime
from garant_runtime.circuit.calendar import as_fraction
from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.laws import ask
from garant_runtime.circuit.parts import DOWN, UP, Crews, Holdup, Leaf, Scaled, Spares, Vote
from garant_runtime.circuit.structure import Structure
from garant_runtime.numbers.precise import mp
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.closed_form import solve_part

_SAME_TIME = 1e-14  # relative: what a change of units may round


class Outages(NamedTuple):
    """Something whose outages all have the same distribution, whatever came before them."""

    figures: UpDown[float]
    length: RandomTime

    def end_within(self, time: float) -> bool:
        """Whether all do. One of exactly that length counts."""
        return support(self.length)[1] <= time * (1 + _SAME_TIME)

    def held_up(self, time: float) -> UpDown[float]:
        up, down, frequency = self.figures
        if not time:
            return self.figures
        if self.end_within(time):
            return UpDown(1.0, 0.0, 0.0)
        lasting, within, beyond = _split(self.length, time)
        return UpDown(up + down * within, down * beyond, frequency * lasting)


@lru_cache(1024)
def _split(length: RandomTime, time: float) -> tuple[float, float, float]:
    """The chance of lasting beyond a time, and the shares of the mean that lie within it and beyond it."""
    lasting, within = float(split_at(length, time)[0]), float(mean_up_to(length, time)) / length.mean
    return lasting, within, _excess(length, time) / length.mean if lasting else 0.0


def _excess(length: RandomTime, time: float) -> float:
    """E[(D − time)⁺], for a time that D can exceed. The differences cancel far in the tail, so they get 40 digits."""
    first, last = length.parameters[0], length.parameters[-1]
    match length.family:
        case "fixed" | "uniform":
            return length.mean - time if time <= first else (last - time) ** 2 / (last - first) / 2
        case "exponential":
            return last * math.exp(-time / last)
        case "weibull":
            from scipy.special import gammaincc

            hazard = (time / last) ** first
            return length.mean * float(gammaincc(1 / first, hazard)) if hazard > 1e-200 else length.mean - time
        case "gamma":
            shape, reach = mp.mpf(first), mp.mpf(first) * time / last
            density = mp.exp(shape * mp.log(reach) - reach - mp.loggamma(shape + 1))
            return float((last - mp.mpf(time)) * mp.gammainc(shape, reach, regularized=True) + last * density)
        case "lognormal":
            sigma = mp.mpf(last)
            score = mp.log(mp.mpf(time) / first) / sigma
            return float(first * mp.exp(sigma**2 / 2) * mp.ncdf(sigma - score) - time * mp.ncdf(-score))
        case _:
            assert_never(length.family)


def outages_of(structure: Structure, wire: int) -> Outages | None:
    """Those of an item, or of a ZG channel that is one. None for anything else, and where tests end them."""
    part = structure.circuit.parts[wire]
    leaf, overhead = (part.member, part.factor) if isinstance(part, Scaled) else (wire, 1.0)
    if not isinstance(structure.circuit.parts[leaf], Leaf):
        return None
    kind = structure.item(leaf).kind
    timing = ask(kind, lambda law: law.timing(overhead, repair=True))
    figures = ask(kind, lambda law: UpDown(*law.steady_state(), law.failure_frequency()))
    if timing.work:
        return Outages(figures, RandomTime("fixed", (timing.planned,)))
    if timing.tests or timing.repair is None:
        return None
    return Outages(solve_part(part, [figures]) if isinstance(part, Scaled) else figures, timing.repair)


def simplest_holdups(circuit: Circuit, part: Holdup) -> list[Holdup]:
    """Hold-ups that in parallel are this one.

    Nested times add up. A parallel structure has been down for a time exactly when each of its members has, which is
    of use where they share nothing.
    """
    found, waiting = [], [part]
    while waiting:
        outer = waiting.pop()
        inner = circuit.parts[outer.member]
        if isinstance(inner, Holdup):
            waiting.append(Holdup(inner.member, float(as_fraction(inner.time) + as_fraction(outer.time))))
        elif isinstance(inner, Vote) and inner.need == 1 and _shares_nothing(circuit, outer.member):
            waiting += [Holdup(member, outer.time) for member in inner.members]
        else:
            found.append(outer)
    return found


def _shares_nothing(circuit: Circuit, wire: int) -> bool:
    return sum(len(circuit.below(each)) for each in circuit.inputs[wire]) < len(circuit.below(wire))


def rides_through(structure: Structure, root: int) -> bool:
    """Whether batteries keep a wire up for certain in the steady state. It may answer no where that is hard to see."""
    circuit = structure.circuit
    parts = {wire: circuit.parts[wire] for wire in circuit.below(root)}
    if any(isinstance(part, Crews | Spares) for part in parts.values()):
        return False  # a repair may have to wait
    sure = {DOWN: False, UP: True}
    for wire, part in parts.items():
        if isinstance(part, Holdup):
            sure[wire] = any(_outlasts(structure, each) for each in simplest_holdups(circuit, part))
        elif isinstance(part, Scaled):
            sure[wire] = sure[part.member]
        elif wire > UP:
            sure[wire] = isinstance(part, Vote) and sum(map(sure.__getitem__, part.members)) >= part.need
    return sure[root]


def _outlasts(structure: Structure, part: Holdup) -> bool:
    outages = outages_of(structure, part.member)
    return outages is not None and outages.end_within(part.time)
