"""What the function of an indicator works with."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any, Concatenate, ParamSpec, TypeVar

from garant_compiler import ir
from garant_runtime.analyses.all_pairs import AllPairs
from garant_runtime.analyses.steady_state import SteadyState
from garant_runtime.analyses.transient import Transient
from garant_runtime.circuit.structure import Structure
from garant_runtime.diagrams.cache import DiagramCache
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.resources.bundle import Resources
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.refinement import Refinement

P = ParamSpec("P")
S = TypeVar("S")
SteadyQuestion = tuple[int, bool]  # a gate, and whether its frequency is wanted


class Analysis:
    """One model with its engine, and all that has been solved on it. A session drops it to free memory.

    Everything is made on first use. So a question that `solved` answers, from a batch, never touches the model.
    """

    def __init__(
        self,
        model: Callable[[], ir.Model],
        resources: Resources,
        cache: DiagramCache,
        solved: Mapping[SteadyQuestion, UpDown[Estimate]],
    ) -> None:
        self._model, self._cache, self._solved = model, cache, solved
        self.resources, self.budget = resources, resources.budget
        self.refinement = Refinement(resources)
        self.steady_questions: set[SteadyQuestion] = set()  # those that have been answered exactly
        self._subjects: dict[Hashable, Any] = {}
        self._pairs: dict[int, AllPairs] = {}

    @property
    def model(self) -> ir.Model:
        return self._model()

    @cached_property
    def engine(self) -> Engine:
        return Engine(self._model, lambda topology: self.pairs(topology).worst(), self.resources, self._cache)

    @property
    def structure(self) -> Structure:
        return self.engine.structure

    @property
    def circuit_bytes(self) -> int:
        return self.engine.circuit.nbytes if "engine" in vars(self) else 0

    @cached_property
    def steady(self) -> SteadyState:
        return SteadyState(self.engine)

    @cached_property
    def transient(self) -> Transient:
        return Transient(self.engine)

    def steady_state(self, gate: int, with_frequency: bool = False) -> UpDown[Estimate]:
        """A gate's A, U and, if it is wanted, failure frequency."""
        if (found := self._solved.get((gate, with_frequency))) is None:
            found = self.steady.of_wire(self.structure.wire(gate), with_frequency)
            if found.down.certainty == "exact":
                self.steady_questions.add((gate, with_frequency))
        return found

    def pairs(self, topology: int) -> AllPairs:
        if topology not in self._pairs:
            self._pairs[topology] = AllPairs(self.engine, self.steady, topology)
        return self._pairs[topology]

    def subject(self, sort: Callable[Concatenate["Analysis", P], S], *args: P.args, **kwargs: P.kwargs) -> S:
        """The one object of that class for these arguments. It keeps what it has computed."""
        key = sort, args, tuple(sorted(kwargs.items()))
        if key not in self._subjects:
            self._subjects[key] = sort(self, *args, **kwargs)
        found: S = self._subjects[key]
        return found
