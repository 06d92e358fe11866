"""Diagrams of searched modules, for the indicators that need the structure itself and not only its probability."""

from garant_runtime.budget import OutOfReach
from garant_runtime.circuit import DOWN, UP
from garant_runtime.diagram import Diagram
from garant_runtime.engine import Engine
from garant_runtime.modules import Module
from garant_runtime.search.best_first import BestFirst
from garant_runtime.search.statuses import OPEN


class ByOrder:
    """Visits states by their number of failed inputs."""

    def __init__(self, engine: Engine, module: Module) -> None:
        self._count = len(module.inputs)
        self._search = BestFirst(engine, [module], [(0.5, 0.45, 0.0)] * self._count)

    @property
    def ends_soon(self) -> bool:
        return self._search.ends_soon

    def diagram(self, order: int | None) -> Diagram:
        """Right for all states with up to that many failed inputs, and up in any other that it has not seen."""
        search = self._search
        search.visit_to_order(self._count if order is None else order)
        if (search.tree.statuses[: search.tree.size] == OPEN).any():
            raise OutOfReach("some states lie too close to the threshold to decide", "change the threshold slightly")
        return search.diagram(UP)

    def bracket(self, order: int) -> tuple[Diagram, Diagram]:
        """With all that is not decided taken as up, and as down."""
        self._search.visit_to_order(order)
        return self._search.diagram(UP), self._search.diagram(DOWN)
