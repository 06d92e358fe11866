"""The MTTF as the integral of an R(t) that is not smooth."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from garant_compiler.ir.laws.durations import support
from garant_runtime.analyses.quadrature import AtDoublings, until_none_survive
from garant_runtime.analyses.survival.factors import fails_with_any_item
from garant_runtime.analyses.survival.models import WithoutRepair
from garant_runtime.analyses.survival.piecewise import area_between, area_under, interpolated
from garant_runtime.circuit.calendar import common_period
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import TINY, Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.solvers.engine import Engine

_MOST_POINTS, _MOST_FOR_BOUNDS = 4e6, 2**18


def _period(engine: Engine, plain: WithoutRepair) -> float:
    """The time after which a series of single items that has not failed is as new. Infinite if there is none."""
    timings = plain.timings.values()
    ageing = {each.replace_every for each in timings if each.life and each.life.family != "exponential"}
    if not ageing or math.inf in ageing or not fails_with_any_item(engine.circuit, plain.root):
        return math.inf
    return float(period) if (period := common_period(ageing)) < 1e300 else math.inf


def _corners(plain: WithoutRepair, last: float, most: float) -> list[Floats] | None:
    """The times up to `last` at which an item's R has a jump or a kink. None if there are too many."""
    found = []
    for life, every in {(each.life, each.replace_every) for each in plain.timings.values() if each.life}:
        if (most := most - last / every) < 0:
            return None
        renewals = np.arange(0, last, min(every, last))
        found += [renewals + age for age in {0.0, *support(life)} if age < every]
    return found


def rough_mean(
    engine: Engine,
    whole: AtDoublings,
    plain: WithoutRepair | None,
    chains: Sequence[AtDoublings],
    deadline: float,
    first: float,
) -> Estimate | None:
    """For an R with jumps or kinks. `whole` is the product of the others, and is 0 from `deadline` on.

    R is 1 up to the time `first`. None if that is too much work, and a simulation would do better than bounds.
    """
    period = _period(engine, plain) if plain and not chains and deadline == math.inf else math.inf
    rows = until_none_survive(whole, first)
    last = min(math.ldexp(first, len(rows) - 1), deadline, period)
    count = max(math.ceil(math.log2(last / first)), 1)
    shared = {id(each): interpolated(each, first, count) for each in {id(one): one for one in chains}.values()}
    copies = [shared[id(each)] for each in chains]

    def curve(times: Floats) -> Floats:
        found = plain.at_times(times) if plain else np.ones(len(times))
        with np.errstate(under="ignore"):
            for each in shared.values():
                found = found * each(times) ** copies.count(each)
        return found

    methods = frozenset([Method.QUADRATURE]).union(*(row.up.methods for row in rows)) - {Method.CLOSED_FORM}
    most = min(plain.most_points if plain else math.inf, _MOST_POINTS / (1 + len(shared)))
    failing = whole(period, 1)[0].down.value if last == period else 1.0  # each period repeats the first
    if failing < TINY:
        return None
    if (corners := _corners(plain, last, most) if plain else []) is not None:
        cuts = np.concatenate([[0, last], first * 2.0 ** np.arange(count), *corners])
        if (area := area_under(curve, np.unique(cuts[cuts <= last]), most, engine.budget)) is not None:
            return replace(exact(area / failing), methods=methods)
    if most < _MOST_FOR_BOUNDS / 16:
        return None
    low, high = area_between(curve, first, last, int(min(most, _MOST_FOR_BOUNDS)))
    return replace(bounded(low / failing, high / failing, Method.QUADRATURE), methods=methods)
