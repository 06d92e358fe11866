"""The indicators of anything that is up or down."""

import math
from dataclasses import replace
from functools import cached_property

from garant_compiler import ir
from garant_runtime.analyses.first_failure import FirstFailure
from garant_runtime.analyses.steady_state import Steady, plain_estimates, with_honest_zeros
from garant_runtime.analyses.tolerance import tolerance
from garant_runtime.indicators.cuts import cut_table, single_points
from garant_runtime.indicators.importance import Importance
from garant_runtime.indicators.new_links import NewLinks
from garant_runtime.indicators.registry import solver
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.up_down import Range
from garant_runtime.session import Session


class System:
    def __init__(self, session: Session, position: int) -> None:
        self._session, self._gate, self._engine = session, position, session.engine
        self._lifetimes: dict[bool, FirstFailure] = {}
        self._new_links: dict[int, NewLinks] = {}

    def _explained(self, probability: Estimate) -> Estimate:
        """A traffic that is never carried says where it is stuck."""
        if Method.STATE_SEARCH not in probability.methods or not probability.low == probability.high in (0, 1):
            return probability
        gates = map(self._session.model.gate, self._session.model.below(self._gate))
        traffics = (
            solver(self._session, "traffic", gate.traffic)
            for gate in gates
            if isinstance(gate, ir.Carried) and gate.drop is None
        )
        return replace(probability, remarks=frozenset(filter(None, (traffic.overload() for traffic in traffics))))

    def availability(self) -> Outcome:
        return self._explained(self._session.steady.solve(self._gate, rates=False).availability)

    def unavailability(self) -> Outcome:
        return self._explained(self._session.steady.solve(self._gate, rates=False).unavailability)

    downtime = unavailability

    def failure_frequency(self) -> Outcome:
        return self._session.steady.solve(self._gate, rates=True).frequency

    def mtbf(self) -> Outcome:
        return self._session.steady.mtbf(self._gate)

    def mttr(self) -> Outcome:
        return self._session.steady.mttr(self._gate)

    def _chances(self, found: Range) -> Steady:
        return with_honest_zeros(self._engine, self._engine.lowering.wire(self._gate), found, 2)

    def _first_failure(self, repair: bool) -> FirstFailure:
        if repair not in self._lifetimes:
            self._lifetimes[repair] = FirstFailure(self._session, self._engine.lowering.wire(self._gate), repair)
        return self._lifetimes[repair]

    def _survival(self, t: float, repair: bool) -> Steady:
        found = (first := self._first_failure(repair)).survival(t)
        return self._chances(found) if t and first.starts_up else plain_estimates(found)

    def reliability(self, t: float, repair: bool) -> Outcome:
        return self._survival(t, repair).availability

    def unreliability(self, t: float, repair: bool) -> Outcome:
        return self._survival(t, repair).unavailability

    def mttf(self, repair: bool) -> Outcome:
        return self._first_failure(repair).mean()

    def _at(self, t: float) -> Steady:
        found = self._session.snapshots.at(self._engine.lowering.wire(self._gate), t, repair=True)
        return self._chances(found) if t else plain_estimates(found)

    def availability_at(self, t: float) -> Outcome:
        return self._at(t).availability

    def unavailability_at(self, t: float) -> Outcome:
        return self._at(t).unavailability

    def cuts(self, order: int) -> Outcome:
        return cut_table(self._session, self._gate, order)

    def single_points(self) -> Outcome:
        return single_points(self._session, self._gate)

    @cached_property
    def _importance(self) -> Importance:
        return Importance(self._session, self._gate)

    def importance(self) -> Outcome:
        return self._importance.table()

    def importance_of(self, item: int) -> Outcome:
        return self._importance.of(item)

    def tolerance(self) -> Outcome:
        root = self._engine.structure(self._gate)
        return exact(tolerance(self._engine, root), self._engine.method(root))

    def cost(self) -> Outcome:
        return exact(
            math.fsum(item.kind.cost for item in self._session.model.items(self._gate).values()), Method.CLOSED_FORM
        )

    def _with_new(self, kind: int) -> NewLinks:
        if kind not in self._new_links:
            self._new_links[kind] = NewLinks(self._session, self._gate, kind)
        return self._new_links[kind]

    def sensitivity(self, kind: int) -> Outcome:
        return self._with_new(kind).sensitivity()

    def best_links(self, kind: int) -> Outcome:
        return self._with_new(kind).ranking()
