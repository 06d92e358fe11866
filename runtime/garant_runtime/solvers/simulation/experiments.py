"""The plans by which one system is simulated: when each sample starts to watch it, and for how long."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

import numpy as np

from garant_runtime.solvers.search.state_test import StateJudge
from garant_runtime.solvers.simulation.blind_spots import BlindSpots
from garant_runtime.solvers.simulation.kernel.failures import Cuts
from garant_runtime.solvers.simulation.kernel.outcomes import AVERAGES, FIRST_OUTAGE, TOTAL_DOWN_TIME, Plan
from garant_runtime.solvers.simulation.likely_cuts import likely_cuts
from garant_runtime.solvers.simulation.plant import Tables, tables_of
from garant_runtime.solvers.simulation.run import MOST_FOR_A_SAMPLE, Run, too_many_events
from garant_runtime.solvers.simulation.system import System
from garant_runtime.solvers.simulation.time_scales import TimeScales, Usage
from garant_runtime.solvers.simulation.tuning import first_forcing
from garant_runtime.solvers.simulation.verdicts import Verdicts

_FOREVER = 1e140  # hours, whose square is still a float
_STEPS_OF_AN_EPISODE = 12  # about, with its forced paths
_MOST_PERIODS = 20  # a calendar that is longer than so many windows is sampled by random dates alone
_LONG_OUTAGES = 16  # that fit into an allowance
_ROUNDING = 1e-9  # a sum of outages that only rounding takes over an allowance has not passed it


class Experiments:
    """`runs` is shared between systems, so that copies of one structure are simulated once."""

    def __init__(
        self, judge: StateJudge, system: System, usage_of: Callable[[int], Usage], runs: dict[Hashable, Run]
    ) -> None:
        self._judge, self._system, self._runs = judge, system, runs
        self.scales = TimeScales(system, usage_of)
        self._tables: dict[float, tuple[Tables, bytes]] = {}
        self._verdicts = Verdicts(judge, self._stretched(0.0)[0].judged)

    def _stretched(self, allowed: float) -> tuple[Tables, bytes]:
        if allowed not in self._tables:
            tables = tables_of(self._system, allowed, self.scales.new_items)
            self._tables[allowed] = tables, tables.digest
        return self._tables[allowed]

    @cached_property
    def _cuts(self) -> Cuts:
        return likely_cuts(self._judge, self._system, bool(self._stretched(0.0)[0].judged))

    def can_reach(self, time: float) -> bool:
        """Whether one sample can cover this time, forced paths and all."""
        return 8 * time * self.scales.event_rate * self._stretched(0.0)[0].size < MOST_FOR_A_SAMPLE

    def _run(self, plan: Plan, allowed: float = 0.0, aim: float = 0.0, forces: bool = True) -> Run:
        tables, digest = self._stretched(allowed)
        key = digest, aim, forces, *(each.tobytes() if isinstance(each, np.ndarray) else each for each in plan)
        if key not in self._runs:
            forcing = first_forcing(tables.plant, plan, self._cuts)
            forcing = forcing if forces else forcing._replace(is_on=False)
            self._runs[key] = Run(
                tables, plan, self._verdicts, self._judge.resources, forcing, BlindSpots(self._system, plan), aim
            )
        return self._runs[key].begin()

    def _plan(self, measure: int, edges: Sequence[float], length: float, leads: Sequence[float] = (0.0,)) -> Plan:
        """One window that opens at once, with all new."""
        edges_array, leads_array = np.array(edges, np.float64), np.array(leads, np.float64)
        span = float(self.scales.span)
        return Plan(measure, edges_array, 0.0, float(length), 1, 0.0, leads_array, False, span, math.inf)

    def _in_service(self, plan: Plan) -> Plan:
        if not self.can_reach(self.scales.warm_up):
            raise too_many_events()
        return plan._replace(opens=float(self.scales.warm_up), is_in_service=True)

    def _steady_windows(self, measure: int, edges: Sequence[float], length: float) -> Plan:
        scales = self.scales
        plan = self._in_service(self._plan(measure, edges, length, scales.leads(length)))
        # As many windows as take a few times the steps of the warm-up.
        steps = _STEPS_OF_AN_EPISODE * (len(plan.leads) + (length + scales.lead) * scales.event_rate / 2)
        return plan._replace(windows=1 + int(4 * (scales.warm_up * scales.event_rate + _STEPS_OF_AN_EPISODE) / steps))

    def averages(self, forces: bool = True) -> Run:
        """The time down and the failures in a long window of the steady state."""
        scales = self.scales
        length = scales.window_after(scales.warm_up)
        length = scales.whole_periods(length) if scales.period < _MOST_PERIODS * length else length
        return self._run(self._in_service(self._plan(AVERAGES, (0, 0), length, [scales.lead])), forces=forces)

    def down_at(self, t: float) -> Run:
        leads = [each for each in self.scales.leads(0.0) if each < t]
        if not (self.scales.all_are_restored and self.scales.lead < t):
            leads.insert(0, t)
        return self._run(self._plan(FIRST_OUTAGE, [0.0], 0.0, leads)._replace(opens=float(t)))

    def fails_by(self, times: Sequence[float], aim: float = 0.0) -> Run:
        """Whether it has been down by each of some rising times."""
        return self._run(self._plan(FIRST_OUTAGE, [each * (1 + 1e-13) for each in times], times[-1]), aim=aim)

    def fails_between(self, start: float, end: float) -> Run:
        """Whether its first outage comes between these times."""
        plan = self._plan(FIRST_OUTAGE, [end], end, [min(self.scales.lead, start)])
        return self._run(plan._replace(counts_from=float(start)))

    def whole_lives(self) -> Run:
        """Plain histories, each up to its first outage. One that reaches its end would never fail."""
        return self._run(self._plan(FIRST_OUTAGE, [_FOREVER], _FOREVER), forces=False)

    def steady_outage(self, length: float) -> Run:
        """Whether it is ever down in a window of the steady state."""
        return self._run(self._steady_windows(FIRST_OUTAGE, [2 * length + 1], length))

    def steady_down_time(self, length: float, amounts: Sequence[float], aim: float = 0.0) -> Run:
        """Whether its down time in a window of the steady state exceeds each of some rising amounts."""
        plan = self._steady_windows(TOTAL_DOWN_TIME, [each * (1 + _ROUNDING) for each in amounts], length)
        typical = amounts[len(amounts) // 2]
        return self._run(plan._replace(long_outage=typical / _LONG_OUTAGES), typical, aim)
