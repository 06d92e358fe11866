"""What the solvers of one model share."""

from collections.abc import Callable

from garant_compiler import ir
from garant_runtime.circuit.structure import Structure
from garant_runtime.diagrams.cache import DiagramCache
from garant_runtime.resources.bundle import Resources
from garant_runtime.solvers.calendar.calendars import Calendars
from garant_runtime.solvers.markov.groups import Groups
from garant_runtime.solvers.module_diagrams import ModuleDiagrams
from garant_runtime.solvers.search.state_test import StateJudge
from garant_runtime.solvers.simulation.questions import Simulations


class Engine:
    """A model's circuit, with the diagrams, Markov chains and routings that have been made for it so far."""

    def __init__(
        self,
        model: Callable[[], ir.Model],
        worst_pair: Callable[[int], tuple[int, ...]],
        resources: Resources,
        cache: DiagramCache,
    ) -> None:
        self.resources, self.budget = resources, resources.budget
        cache.resources = resources
        self.structure = Structure(model, worst_pair, self.budget)
        self.circuit = self.structure.circuit
        self.states = StateJudge(self.structure, resources)
        self.diagrams = ModuleDiagrams(self.states, cache)
        self.calendars = Calendars(self.states, self.diagrams)
        self.groups = Groups(self.states)
        self.simulations = Simulations(self.states)
