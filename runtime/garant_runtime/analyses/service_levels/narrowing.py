"""One question about a period's down time, answered on ever larger chains."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from garant_runtime.analyses.service_levels.components import Components
from garant_runtime.analyses.service_levels.jumps import Jumps
from garant_runtime.analyses.service_levels.switchovers import Switchovers, Tail
from garant_runtime.analyses.service_levels.table import Effort, Plan, Question, Table, plan_for

T = TypeVar("T")

# Work is counted as `Jumps` does, roughly in nanoseconds.
_FIRST_WORK, _MOST_WORK, _MOST_EXACT_WORK = 1e8, 2e9, 1e10
_FEWEST_STATES, _FIRST_STATES, _FEW_STATES, _MOST_STATES = 4, 1024, 4096, 300_000
_FIRST_JUMPS = 2048  # while down
_GROWTH = 3
_CUT_OFF = 1e-12  # the share of a chance that may be lost by following too few jumps
_LEFT_OUT = 0.002  # and by leaving components out


class _Step(NamedTuple):
    """How hard a question is tried."""

    states: int
    most_down: int
    left_out: float  # the chance with which the components that are left out may matter
    within: float  # the sizes of the two chances, as far as they are known
    beyond: float

    @property
    def effort(self) -> Effort:
        # More up time can only bring more outages, and more down time can only end them.
        return Effort(max(_CUT_OFF * self.beyond, 1e-300), max(_CUT_OFF * self.within, 1e-300), self.most_down)


class Narrowing(Generic[T]):
    """`found` is what `read` makes of the latest bounds, which hold for down times up to its second argument.

    With a `percentile`, which is the chances within it and beyond it, the question's range grows until it has that.
    """

    def __init__(
        self,
        components: Components,
        switchovers: Switchovers,
        question: Question,
        read: Callable[[Tail, float], T],
        percentile: tuple[float, float] | None = None,
    ) -> None:
        self._components, self._switchovers, self._question = components, switchovers, question
        self._read, self._percentile = read, percentile
        self.ends_soon = not switchovers.time and (components.is_one_chain or components.states <= _FEW_STATES)
        self._most_work = _MOST_EXACT_WORK if self.ends_soon or components.states <= _FEW_STATES else _MOST_WORK
        self._tried: set[object] = set()
        within, beyond = percentile or (0.1, components.outage_risk(question.over))
        step = _Step(_FIRST_STATES, _FIRST_JUMPS, _LEFT_OUT * beyond, within, beyond if percentile else 1e-9 * beyond)
        self.found: T
        while not self._take(step, _FIRST_WORK if step.states > _FEWEST_STATES else float("inf")):
            step = step._replace(states=int(min(step.states, components.states)) // 2)

    def improve(self) -> bool:
        return self._next.states <= _MOST_STATES and self._take(self._next, self._most_work)

    def _plan(self, jumps: Jumps, step: _Step) -> Plan:
        over, least, _ = self._question
        least = max(least - self._switchovers.most_added(over), 0)
        return plan_for(jumps, self._question._replace(least=least), step.effort)

    def _take(self, step: _Step, most_work: float) -> bool:
        """False if the step is too much work, or would find nothing new."""
        over = self._question.over
        held_up, risk = self._components.negligible(over, step.left_out)
        jumps = self._components.jumps(step.states, held_up)
        if self._percentile and not self._question.most:
            self._question = self._question._replace(most=min(jumps.usual_downtime(over), over))
        plan = self._plan(jumps, step)
        if plan.work > most_work or (key := (held_up, jumps.size, plan)) in self._tried:
            return False
        self._tried.add(key)
        table = Table(jumps, over, plan)
        while self._percentile and (asked := self._question).most < over:
            if table.at(asked.most).beyond_low <= self._percentile[1] / 4:
                break
            self._question = asked._replace(most=min(2 * asked.most, over))
            if (plan := self._plan(jumps, step)).work > self._most_work:
                self._question = asked
                break
            table = Table(jumps, over, plan)
        tail = self._switchovers.widened(lambda allowed: table.at(allowed).risking(risk), over)
        self.found = self._read(tail, self._question.most)
        first, last = (table.at(each).risking(risk) for each in self._question[1:])
        within, beyond = self._percentile or (
            first.within_low or first.within_high,
            last.beyond_low or last.beyond_high,
        )
        left_out = min(_LEFT_OUT * min(within, beyond), (last.beyond_high - last.beyond_low) / 8)
        self._next = _Step(_GROWTH * step.states, _GROWTH * step.most_down, left_out, min(within, 1), min(beyond, 1))
        if not held_up and self._components.states <= step.states:
            self._next = self._next._replace(states=step.states)
        return True
