"""What a solver is, and what it may ask of the planner."""

from collections.abc import Hashable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, Protocol

from garant_runtime.circuit.modules import Module
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.engine import Engine


class Conditions(Protocol):
    """The moment that a question is about: the steady state, or some time after the start."""

    @property
    def is_steady(self) -> bool: ...

    @property
    def with_frequency(self) -> bool:
        """Whether the failure frequency is wanted. If not, a solver may leave it at 0."""

    def certain(self, is_up: bool) -> UpDown[float]:
        """The figures of something that is always up, or always down."""

    def moment(self, wire: int) -> tuple[float, bool] | None:
        """The time at which a module is asked about, and whether there is repair. None in the steady state."""

    def has_formula(self, wire: int) -> bool:
        """Whether `item` can give this item's figures. If not, they are left to a later solver."""

    def item(self, wire: int) -> UpDown[float]:
        """The figures of one item, from its failure law."""

    def group(self, wire: int) -> UpDown[float]:
        """The figures of a module with `standby` or `crews`, from its Markov chain."""


class Problem(Protocol):
    """A circuit under some conditions. The planner is one."""

    @property
    def engine(self) -> Engine: ...

    @property
    def conditions(self) -> Conditions: ...

    @property
    def must_be_exact(self) -> bool:
        """Whether bounds would be of no use, so that an exact solver need leave no time for them."""

    @property
    def attempts(self) -> dict[Hashable, Any]:
        """What solvers have found while deciding whether to accept, where it holds only under these conditions."""

    @property
    def held(self) -> Mapping[int, bool]:
        """The modules that are taken as certainly up, or certainly down."""

    def over(self, variables: Mapping[int, UpDown[Any]]) -> "Problem":
        """A problem for wires that read nothing but `Variable` leaves, with these figures for those."""

    def credit(self, wire: int, method: Method) -> None:
        """Names the method behind a module's exact figures, for a solver that has several."""

    def solve(self, root: int, given: dict[int, UpDown[Estimate]] | None = None) -> UpDown[Estimate]:
        """Of any other wire of the circuit, with the bounds so far. `given` has modules that were solved elsewhere."""

    def solve_exactly(self, root: int) -> UpDown[float]:
        """Of any other wire of the circuit. Raises OutOfReach if no exact solver can do it."""


class Approximation(Protocol):
    """A solver's work in progress on one module. Its estimates name their refiners, which can narrow them."""

    def bounds(self) -> UpDown[Estimate]: ...


class Needs(Enum):
    """What a solver needs to know of a module's inputs."""

    NOTHING = auto()  # it works from the items under the module
    VALUES = auto()  # it is an exact function of them, so the planner can pass bounds through it
    EXACT_VALUES = auto()  # it gives bounds, and the planner merges an input that has only bounds into the module


class Solver(Protocol):
    """One way to find a module's figures. It keeps nothing itself: what is worth keeping goes in the engine."""

    @property
    def method(self) -> Method:
        """What its exact results are said to rest on. An approximation names its own methods."""

    @property
    def needs(self) -> Needs: ...

    @property
    def takes_batches(self) -> bool:
        """Whether it is exact, and `solve` also works where each figure is an array with an entry for each point."""

    def accepts(self, module: Module, problem: Problem) -> bool:
        """Whether it can solve the module. Earlier solvers in the planner's list have declined.

        It may have to try, as with a diagram. Then it keeps what it has made, and leaves time for the solvers after it.
        """

    def solve(self, module: Module, inputs: Sequence[UpDown[float]], problem: Problem) -> UpDown[float] | Approximation:
        """The exact figures, or else work that gives bounds on them. `inputs` follows `module.inputs`."""
