"""The indicators of a traffic."""

import math
from functools import cached_property

import numpy as np

from garant_runtime.engine import CLOSED_FORM, DIAGRAM
from garant_runtime.estimates import Outcome, exact
from garant_runtime.jit import Floats
from garant_runtime.measures import solver
from garant_runtime.methods import stability
from garant_runtime.session import Session


class TrafficModel:
    def __init__(self, session: Session, position: int) -> None:
        self._session, self.traffic = session, session.model.traffics[position]
        self.topology = session.model.topologies[self.traffic.topology]

    @cached_property
    def demands(self) -> Floats:
        count = len(self.topology.nodes)
        self._session.budget.check_memory(32 * count**2)
        matrix = self.traffic.others * (1 - np.eye(count))
        for a, b, amount in self.traffic.demands:
            matrix[a, b] = amount
        return matrix

    @property
    def _pairs(self) -> Floats:
        pairs: Floats = solver(self._session, "topology", self.traffic.topology).pairs
        return pairs

    def total(self) -> Outcome:
        count, listed = len(self.topology.nodes), [amount for _, _, amount in self.traffic.demands]
        return exact(math.fsum([*listed, self.traffic.others * (count * (count - 1) - len(listed))]), CLOSED_FORM)

    def stability(self) -> Outcome:
        return exact(float((stability.weights(self.demands) * self._pairs[1]).sum()), DIAGRAM)

    def relative_stability(self) -> Outcome:
        return stability.weighted_availability(self._pairs, stability.weights(self.demands))

    def delivered(self) -> Outcome:
        return stability.weighted_availability(self._pairs, self.demands)
