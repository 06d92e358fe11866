"""Diagrams of searched modules, for the indicators that need the structure itself and not only its probability."""

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.statuses import OPEN, too_close
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.search.best_first import BestFirst
from garant_runtime.solvers.search.state_test import StateJudge


class ByOrder:
    """Visits states by how many inputs differ from their state with all items up."""

    def __init__(self, states: StateJudge, module: Module) -> None:
        self._count = len(module.inputs)
        # Equal odds make the search go order by order.
        chances = [
            UpDown(0.5, 0.45, 0.0) if states.starts_up(wire) else UpDown(0.45, 0.5, 0.0) for wire in module.inputs
        ]
        self._search = BestFirst(states, [module], chances)

    @property
    def ends_soon(self) -> bool:
        return self._search.ends_soon

    def diagram(self, order: int | None) -> Diagram:
        """A diagram that is right for every state in which up to `order` inputs differ or, with None, for all."""
        search = self._search
        search.visit_to_order(self._count if order is None else order)
        if (search.tree.statuses[: search.tree.size] == OPEN).any():
            raise too_close()
        return search.diagram()
