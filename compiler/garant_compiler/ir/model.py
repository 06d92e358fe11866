"""A whole compiled spec."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self, TypeVar, assert_never

from pydantic import InstanceOf, model_validator

from garant_compiler.ir.base import Frozen, Position, Unchecked
from garant_compiler.ir.fault_trees import FaultTree
from garant_compiler.ir.laws import BasicEvent
from garant_compiler.ir.parameters import Binding, UncertainFigure, uncertain_figures
from garant_compiler.ir.queries import Measure, Operation, Query
from garant_compiler.ir.routes import FoundRoute
from garant_compiler.ir.shapes import Axis, Shape
from garant_compiler.ir.system import (
    NOTHING_HELD,
    Carried,
    Connectivity,
    Coverage,
    Crews,
    Gate,
    Given,
    Held,
    Holdup,
    Item,
    Not,
    Overhead,
    Pool,
    Spares,
    Standby,
    Threshold,
    Topology,
    WithFigures,
)
from garant_compiler.ir.tasks import Task
from garant_compiler.ir.traffic import Traffic
from garant_compiler.ir.unknowns import Unknown
from garant_dsl.source import Span
from garant_dsl.units import Unit

G = TypeVar("G", bound=Gate)


def gate_inputs(gate: Gate, topologies: Sequence[Topology]) -> Iterable[int]:
    """The positions of the gates that a gate reads."""
    match gate:
        case Item():
            return ()
        case Threshold(members=members) | Standby(members=members) | Pool(members=members):
            return members
        case Overhead():
            return (gate.channel,)
        case Not() | Coverage() | Spares() | Holdup() | Crews() | Given():
            return (gate.inner,)
        case Connectivity(topology=index):
            return topologies[index].element_gates
        case Carried(topology=index):
            return [*topologies[index].element_gates, *gate.bundled]
        case _:
            assert_never(gate)


def gates_below(gates: Sequence[Gate], topologies: Sequence[Topology], roots: Iterable[int]) -> list[int]:
    """These gates and all that they rest on, inputs first."""
    seen, opened = set(roots), set()
    stack = list(seen)
    while stack:
        gate = gates[stack.pop()]
        if isinstance(gate, Connectivity):
            if gate.topology in opened:
                continue
            opened.add(gate.topology)
        fresh = set(gate_inputs(gate, topologies)) - seen
        seen |= fresh
        stack += fresh
    return sorted(seen)


class Figure(Frozen):
    """An expression whose value is to be computed and shown: a `show` line, or a side of a comparison."""

    label: str
    query: InstanceOf[Query]
    shape: InstanceOf[Shape]
    span: InstanceOf[Span]
    about: str = ""
    axis: InstanceOf[Axis] | None = None
    round: str = ""  # of the loop that repeats its line, such as `l = A -- B`
    substituted: str = ""  # its text with the values of loop variables and parameters put in, if it has any

    @property
    def text(self) -> str:
        """The expression on one line, as it stands in this repetition."""
        return self.substituted or " ".join(self.span.text.split())


class Comparison(Frozen):
    """One comparison in a requirement, kept so that its margin can be reported."""

    operator: str
    left: Figure
    right: Figure
    unit: InstanceOf[Unit] | None  # that the limit was written in


class Spread(Operation):
    """`chance`, `percentile` or `expected`. Its operands are what is drawn and, for a percentile, the probability."""

    drawn: InstanceOf[Figure]  # the first operand, as it was written
    comparisons: tuple[InstanceOf[Comparison], ...]  # those in the condition of a `chance`


class Piece(NamedTuple):
    """A condition or a figure inside a clause. `parts` are the positions of the pieces that it is made of."""

    text: str
    query: Query
    shape: Shape
    operator: str = ""  # `and`, `or`, `not`, `if`, `count`, a fold or a comparison's sign; none for other arithmetic
    parts: tuple[int, ...] = ()
    comparison: Comparison | None = None
    formula: str = ""  # its definition, if `text` is the name of a `let`
    guards: tuple[Query, ...] = ()  # it is an element of its fold only if these hold


class Requirement(Frozen):
    """One clause of the Technical Assignment."""

    condition: Figure  # labelled with the clause
    comparisons: tuple[Comparison, ...]
    span: InstanceOf[Span]  # the clauses that one line repeats share it
    paths: tuple[str, ...] = ()  # the labels of those that it takes from a pair, or whose latency or steps it reads
    pieces: Unchecked[tuple[Piece, ...]] = ()  # the whole condition is last. One plain comparison has none


class Subject(Frozen):
    """A declaration that the report describes."""

    keyword: str
    name: str  # with its parameters or arguments, if it has any
    declared: str  # the name alone
    about: str
    text: str  # its definition, as written
    gate: Position | None = None
    properties: tuple[tuple[str, str], ...] = ()

    @property
    def has_parameters(self) -> bool:
        return self.name != self.declared


class InputFile(Frozen):
    """A file that the spec was compiled from. The report lists its checksum."""

    name: str
    sha256: str
    from_memory: bool = False  # a Python program gave data in its place


class Model(Frozen):
    """All that the runtime and the reports know of a spec. Its parts refer to each other by position in its lists."""

    title: str
    about: str
    gates: Unchecked[tuple[Gate, ...]]  # `_acyclic` checks them, many times faster
    labels: dict[Position, str]  # of the gates that indicators are asked of
    topologies: tuple[InstanceOf[Topology], ...]
    traffics: tuple[InstanceOf[Traffic], ...]
    tasks: tuple[InstanceOf[Task], ...]
    subjects: tuple[InstanceOf[Subject], ...]
    requirements: tuple[InstanceOf[Requirement], ...]
    figures: tuple[InstanceOf[Figure], ...]
    files: tuple[InstanceOf[InputFile], ...]
    unknowns: tuple[InstanceOf[Unknown], ...] = ()
    routes: tuple[InstanceOf[FoundRoute], ...] = ()
    fault_trees: Unchecked[tuple[FaultTree, ...]] = ()
    binding: InstanceOf[Binding]  # the values that its parameters have

    def gate(self, position: int) -> Gate:
        return self.gates[position]

    def gate_as(self, position: int, sort: type[G]) -> G:
        """A gate whose sort the caller knows."""
        gate = self.gates[position]
        assert isinstance(gate, sort)
        return gate

    def channels(self, group: int) -> list[int]:
        """Those of a ZG group, without their overhead."""
        return [self.gate_as(member, Overhead).channel for member in self.gate_as(group, Threshold).members]

    def inputs(self, position: int) -> Iterable[int]:
        return gate_inputs(self.gates[position], self.topologies)

    def below(self, *roots: int) -> list[int]:
        """These gates and all that they rest on, inputs first."""
        return gates_below(self.gates, self.topologies, roots)

    def items(self, *roots: int) -> dict[int, Item]:
        """The items that these gates rest on, by position."""
        return {at: gate for at in self.below(*roots) if isinstance(gate := self.gate(at), Item)}

    def uncertain_figures(self, positions: Iterable[int]) -> list[UncertainFigure]:
        """The failure data of these items and groups that rest on unknowns."""
        gates = list(map(self.gate, positions))
        kinds = {id(gate.kind): gate.kind for gate in gates if isinstance(gate, Item)}
        of_groups = [each for gate in gates if isinstance(gate, WithFigures) for each in uncertain_figures(gate.stated)]
        return [each for kind in kinds.values() for each in kind.uncertain_figures] + of_groups

    def rebound(self, binding: Binding) -> "Model":
        """The same model, with the failure data that other values of its parameters or unknowns give."""
        kinds = {id(gate.kind): gate.kind for gate in self.gates if isinstance(gate, Item) and gate.kind.stated}
        changed = {key: kind.rebound(binding) for key, kind in kinds.items()}

        def gate_for(gate: Gate) -> Gate:
            if isinstance(gate, Item) and gate.kind.stated:
                return Item(path=gate.path, kind=changed[id(gate.kind)])
            return gate.rebound(binding) if isinstance(gate, WithFigures) else gate

        tasks = tuple(task.rebound(binding) for task in self.tasks)
        return self.model_copy(update={"gates": tuple(map(gate_for, self.gates)), "tasks": tasks, "binding": binding})

    @model_validator(mode="after")
    def _acyclic(self) -> Self:
        checked = set()
        for position, gate in enumerate(self.gates):
            if type(gate) is Item:  # most gates are, and read nothing
                continue
            if not isinstance(gate, Gate):
                raise ValueError(f"gate {position} is not a gate")
            if isinstance(gate, Connectivity):
                if max(gate.terminals, default=0) >= len(self.topologies[gate.topology].nodes):
                    raise ValueError(f"gate {position} names a node that its topology lacks")
                if gate.topology in checked:
                    continue
                checked.add(gate.topology)
            if max(self.inputs(position), default=-1) >= position:
                raise ValueError(f"gate {position} reads a later gate")
        return self


def is_for_a_mission(model: Model, gate: int) -> bool:
    """Whether a gate rests on a basic event whose probability is that at the end of a mission."""
    if not any(tree.mission for tree in model.fault_trees):
        return False
    return any(isinstance(law := item.kind.law, BasicEvent) and law.over_mission for item in model.items(gate).values())


def held_in(measure: Measure) -> Held:
    """What the `given` holds on the traffic that an indicator is asked of."""
    held: Held = dict(measure.arguments).get("held", NOTHING_HELD)
    return held
