"""Figures that are no indicators, but that a report needs to show how one was found, or to plot it."""

from collections.abc import Sequence
from typing import NamedTuple

from garant_compiler import ir
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.permitted_drop import against_drop
from garant_runtime.analyses.steady_state import mean_time
from garant_runtime.indicators import stability
from garant_runtime.indicators.protection import Task
from garant_runtime.indicators.service_levels import ServiceLevels
from garant_runtime.indicators.spectrum import Spectrum
from garant_runtime.indicators.traffic import Traffic
from garant_runtime.indicators.traffic_workings import TrafficWorkings
from garant_runtime.indicators.zg import ZgGroup, gain_of_like
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.outcomes import Outcome, numbers_in, without_refiners
from garant_runtime.numbers.precise import estimate
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.solvers.calendar.calendars import Curve
from garant_runtime.solvers.refinement import for_a_plot, until_decided


class DelayCurve(NamedTuple):
    levels: list[float]  # multiples of the offered traffic
    computed: list[Estimate]
    bound: list[Estimate]


class DropCurve(NamedTuple):
    is_mtbf: bool  # else the items have no rates, and the points are unavailabilities
    points: list[Estimate]


class Workings:
    """Subjects are named by their positions in the model. Each method raises Refusal where an indicator would."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis

    def is_solved_outright(self, gate: int) -> bool:
        """Whether a gate's steady state is exact with no search of states, so that its importance table is cheap."""
        analysis = self._analysis
        return analysis.steady_state(gate).down.certainty == "exact" and not any(
            map(analysis.engine.diagrams.needs_search, analysis.structure.modules(analysis.structure.wire(gate)))
        )

    def down_without_repair(self, gate: int, t: float) -> float:
        """The chance that a structure has failed by t."""
        return self._analysis.transient.without_repair(gate, t)[1]

    def downtime_curve(self, gate: int, over: float, amounts: Sequence[float], share: float) -> dict[float, Estimate]:
        """The chance that a period's down time exceeds each amount, in rising order, found in a share of the time left.

        Where each would need a simulation, only a few of the amounts are kept.
        """
        subject, kept = self._analysis.subject(ServiceLevels, gate), list[float]()

        def current() -> Outcome:
            curve = subject.downtime_curve(over, amounts)
            kept[:] = curve
            return list(curve.values())

        found = without_refiners(self._analysis.refinement.answer(current, for_a_plot, share))
        return dict(zip(kept, numbers_in(found), strict=True))

    def over_test_cycle(self, gate: int, points: int = 200) -> Curve | None:
        """The unavailability (PFD) through one common period of the tests and planned work, long after the start.

        The curve has from `points` to about four times as many points, or fewer if it is made of steps. Its mean is
        the gate's `unavailability`. None if nothing under the gate is tested or planned. Raises OutOfReach if there
        is no exact curve, as with a tested item in a `standby`.
        """
        engine = self._analysis.engine
        if not engine.structure.follows_calendar(root := engine.structure.wire(gate)):
            return None
        planner = self._analysis.steady.planner_for(root)
        constants = {wire: planner.solve_exactly(wire) for wire in engine.calendars.constants_under(root)}
        return engine.calendars.curve(root, constants, points)

    def pair_chances(self, topology: int, held: ir.Held) -> Floats:
        """Two matrices by node, with zeros on their diagonals: U and A of `between`."""
        return self._analysis.pairs(topology, held).chances

    def demands(self, traffic: int) -> Floats:
        """The matrix by source and target, per hour."""
        return self._analysis.engine.states.demands(traffic)

    def link_capacities(self, traffic: int, held: ir.Held) -> list[float]:
        """By link, while nothing fails: what is left of its capacity by what is held or always down."""
        network = self._analysis.engine.states.network(traffic, held, needs_capacities=False)
        offered = self._analysis.subject(Traffic, traffic).offered
        arcs = zip(network.arcs.capacity[::2].tolist(), network.alive[::2].tolist(), strict=True)
        return [capacity * offered if is_up else 0.0 for capacity, is_up in arcs]

    def of_traffic(self, traffic: int, held: ir.Held) -> TrafficWorkings:
        return TrafficWorkings(self._analysis, traffic, held)

    # Of functional stability, for a matrix of demands in any unit.
    mean_demand, demand_weights = staticmethod(stability.mean_demand), staticmethod(stability.weights)

    def delay_against_load(self, traffic: int, shares: Sequence[float]) -> DelayCurve | None:
        """The mean delay at these shares of the most that the links can carry. None if there is no such curve."""
        subject = self._analysis.subject(Traffic, traffic)
        if not (subject.traffic.in_packets and subject.network.connected):
            return None
        if not (most := subject.network.capacity_level.low) < 1e300:
            return None
        levels = [most * share for share in shares]
        return DelayCurve(levels, list(map(subject.delay_at, levels)), list(map(subject.delay_bound_at, levels)))

    def disconnection(self, carried: int, share: float) -> Estimate:
        """The chance that some demand which a `carried` gate counts has no path, found in a share of the time left."""
        analysis = self._analysis
        # Where any drop is permitted, only a disconnection is an outage.
        gate = analysis.model.gate_as(carried, ir.Carried).model_copy(
            update={"drop": 1.0, "limit": None, "by_bound": True}
        )
        wire = analysis.structure.lowering.carried(gate)
        found = without_refiners(
            analysis.refinement.answer(lambda: analysis.steady.of_wire(wire).down, until_decided, share)
        )
        assert isinstance(found, Estimate)
        return found

    def against_permitted_drop(self, carried: int, drops: Sequence[float]) -> DropCurve:
        """What a `carried` gate would give with each of these as its `drop`, and with no `limit`."""
        try:
            is_mtbf = bool(self._analysis.steady_state(carried, with_frequency=True))
        except Refusal:
            is_mtbf = False
        found = against_drop(self._analysis, carried, drops)
        return DropCurve(is_mtbf, [mean_time(each.up, each.frequency) if is_mtbf else each.down for each in found])

    def zg_gains(self, group: int, spares: Sequence[int]) -> list[Estimate]:
        """The gain that a ZG group of like channels would have with each number of spare channels."""
        subject = self._analysis.subject(ZgGroup, group)
        return [estimate(gain_of_like(subject.like_q(), subject.n, each)) for each in spares]

    def spectrum_failure_rate(self, gate: int) -> float:
        """The one λ of all items in the Markov model of a spectrum."""
        return self._analysis.subject(Spectrum, gate).failure_rate()

    def unprotected_failure(self, task: int) -> float:
        """g₀: the chance that a request would fail with no levels."""
        return float(self._analysis.subject(Task, task).g[0])

    def protection_gains(self, task: int, level: int, sizes: Sequence[float]) -> list[Estimate]:
        """The gain of a protection if one level had each of these failure probabilities."""
        return [self._analysis.subject(Task, task).gain_with(level, size) for size in sizes]
