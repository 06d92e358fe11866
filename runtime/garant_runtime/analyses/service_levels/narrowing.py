"""Bounds on the distribution of a period's down time, from ever larger chains."""

import math
from typing import NamedTuple

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.service_levels.additions import Additions
from garant_runtime.analyses.service_levels.components import Components
from garant_runtime.analyses.service_levels.switchovers import Tail
from garant_runtime.analyses.service_levels.table import Chances, Effort, Question, Table, plan_for

# Work is counted as `Jumps` does, roughly in nanoseconds.
FIRST_WORK, _MOST_WORK, _MOST_EXACT_WORK = 1e8, 3e9, 1e10
_SHARED_WORK = 3e9  # for all the questions that have close bounds already, and go on only to be exact
_FEWEST_STATES, _MERGED_STATES, _FIRST_STATES, _FEW_STATES, _MOST_STATES = 4, 64, 1024, 4096, 300_000
_FIRST_JUMPS = 2048  # while down
_GROWTHS = (3.0, 1.5)  # the second is tried where the first is too much work
_CUT_OFF, _MERGED_CUT_OFF = 1e-12, 1e-4  # the share of a chance that may be lost by following too few jumps
_LEFT_OUT = 0.002  # and by leaving components out


class SharedWork:
    """What one analysis has spent beyond merged chains, so that a long list does not make each value exact."""

    def __init__(self, analysis: Analysis) -> None:
        self.spent = 0.0


class _Step(NamedTuple):
    """How hard a question is tried."""

    is_merged: bool
    states: int
    most_down: int
    left_out: float  # the chance with which the components that are left out may matter
    within: float  # the sizes of the two chances, as far as they are known
    beyond: float

    @property
    def effort(self) -> Effort:
        share = _MERGED_CUT_OFF if self.is_merged else _CUT_OFF
        # More up time can only bring more outages, and more down time can only end them.
        return Effort(max(share * self.beyond, 1e-300), max(share * self.within, 1e-300), self.most_down)


class Narrowing:
    """The tables for one question. `sizes` has the chances within and beyond, if they are known in advance."""

    def __init__(
        self,
        components: Components,
        additions: Additions,
        shared: SharedWork,
        over: float,
        sizes: tuple[float, float] | None = None,
    ) -> None:
        self._components, self._additions, self._over, self._sizes = components, additions, over, sizes
        self._is_small = components.is_one_chain or components.states <= _FEW_STATES
        self._most_work, self.work = _MOST_EXACT_WORK if self._is_small else _MOST_WORK, 0.0
        self._tried: dict[object, float] = {}  # for each chain and plan, the most down time that it was used for
        merges = components.states > _MERGED_STATES and components.count(True) < components.count(False)
        self._shared = shared if merges else None
        within, beyond = sizes or (0.01, components.risk_beyond(over, 0))
        states, size = _MERGED_STATES if merges else _FIRST_STATES, beyond * (1 if sizes else 1e-9)
        self._step = _Step(merges, states, _FIRST_JUMPS, _LEFT_OUT * beyond, within, size)
        self._needs_states = self._needs_jumps = self._needs_items = False

    @property
    def ends_soon(self) -> bool:
        """Whether the exact value is near."""
        return self._is_small and self._additions.are_none and not (self._shared and self._shared.spent > _SHARED_WORK)

    def first(self, least: float, most: float) -> Tail:
        """Quick bounds for the down times in a range."""
        step = self._step
        while not (found := self._take(step, least, most, FIRST_WORK if step.states > _FEWEST_STATES else math.inf)):
            step = step._replace(states=min(step.states, self._components.states) // 2)
        return found

    def again(self, least: float, most: float) -> Tail | None:
        """On the same chain, for another range. None if that is too much work."""
        return self._take(self._step, least, most, self._most_work - self.work)

    def better(self, least: float, most: float) -> Tail | None:
        """With more of whatever the last table lacked most. None if that is too much work, or nothing new."""
        for growth in _GROWTHS:
            states, jumps = (growth if needed else 1 for needed in (self._needs_states, self._needs_jumps))
            step = self._step._replace(
                states=math.ceil(self._step.states * states), most_down=int(self._step.most_down * jumps)
            )
            if self._needs_items:
                step = step._replace(is_merged=False, states=math.ceil(self._step.states * growth))
            if step.states <= _MOST_STATES and (found := self._take(step, least, most, self._most_work - self.work)):
                return found
        return None

    def _take(self, step: _Step, least: float, most: float, most_work: float) -> Tail | None:
        components, over = self._components, self._over
        held_up, risk = components.negligible(over, step.left_out, step.is_merged)
        building = components.work(step.states, held_up, step.is_merged)
        if self._tried and building > most_work:
            return None
        chains = (
            components.bracket(step.states, held_up) if step.is_merged else [components.jumps(step.states, held_up)]
        )
        question = Question(over, max(least - self._additions.most_added(over), 0), most)
        plans = tuple(plan_for(each, question, step.effort) for each in chains)
        key, work = (held_up, chains[0].size, plans), sum(plan.work for plan in plans)
        if work > most_work or most <= self._tried.get(key, -1):
            return None
        tables = [Table(each, over, plan) for each, plan in zip(chains, plans, strict=True)]
        self._tried[key] = most
        self.work += building + work
        if self._shared and self._is_small and not step.is_merged:
            self._shared.spent += building + work

        def tail(allowed: float) -> Chances:
            each = [table.at(allowed) for table in tables]
            found = each[0].down_to(each[-1]).risking(risk)
            return found if found.is_exact else found.at_most(components.risk_beyond(over, allowed))

        least, most = question.least, max(most - self._additions.most_work(over), question.least)
        first, last = tail(least), tail(most)
        within, beyond = self._sizes or (first.within_low or first.within_high, last.beyond_low or last.beyond_high)
        escaped = tables[-1].escaped(least) + risk
        cut_off = tables[-1].cut_off(most) * (plans[-1].down_jumps == step.most_down)
        self._needs_states, self._needs_jumps = escaped > cut_off / 100, cut_off > escaped / 100
        self._needs_items = step.is_merged and escaped + cut_off <= tables[-1].at(least).above(tables[0].at(least))
        left_out = min(_LEFT_OUT * min(within, beyond), escaped / 8)
        self._step = step._replace(left_out=left_out, within=within, beyond=beyond)
        return self._additions.widened(tail, over, lambda time: components.risk_beyond(time, 0))
