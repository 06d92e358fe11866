"""The indicators of anything that is up or down."""

import math

from garant_runtime.engine import CLOSED_FORM
from garant_runtime.estimates import Outcome, exact
from garant_runtime.methods.sensitivity import NewLinks
from garant_runtime.session import Session
from garant_runtime.tolerance import tolerance


class System:
    def __init__(self, session: Session, position: int) -> None:
        self._session, self._gate, self._engine = session, position, session.engine
        self._new_links: dict[int, NewLinks] = {}

    def availability(self) -> Outcome:
        return self._session.steady.solve(self._gate, rates=False).availability

    def unavailability(self) -> Outcome:
        return self._session.steady.solve(self._gate, rates=False).unavailability

    downtime = unavailability

    def failure_frequency(self) -> Outcome:
        return self._session.steady.solve(self._gate, rates=True).frequency

    def mtbf(self) -> Outcome:
        return self._session.steady.mtbf(self._gate)

    def mttr(self) -> Outcome:
        return self._session.steady.mttr(self._gate)

    def tolerance(self) -> Outcome:
        root = self._engine.lowering.wire(self._gate)
        return exact(tolerance(self._engine, root), self._engine.method(root))

    def cost(self) -> Outcome:
        return exact(math.fsum(item.kind.cost for item in self._session.model.items(self._gate).values()), CLOSED_FORM)

    def _with_new(self, kind: int) -> NewLinks:
        if kind not in self._new_links:
            self._new_links[kind] = NewLinks(self._session, self._gate, kind)
        return self._new_links[kind]

    def sensitivity(self, kind: int) -> Outcome:
        return self._with_new(kind).sensitivity()

    def best_links(self, kind: int) -> Outcome:
        return self._with_new(kind).ranking()
