"""Independent variables that a solver makes, and copies of a circuit's plain parts that read them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, assert_never

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.parts import (
    DOWN,
    UP,
    Carried,
    Coverage,
    Crews,
    Holdup,
    LatencyNet,
    Leaf,
    Net,
    Not,
    Pool,
    Scaled,
    Spares,
    Standby,
    Variable,
    Vote,
)
from garant_runtime.numbers import up_down
from garant_runtime.numbers.up_down import UpDown

Rule = Callable[[UpDown[Any]], UpDown[Any]]  # monotone in each figure, and fit for floats and for arrays


def _unchanged(figures: UpDown[Any]) -> UpDown[Any]:
    return figures


class Source(NamedTuple):
    """Where a variable's figures come from: a rule over those of a wire of the model."""

    wire: int
    rule: Rule


class Variables:
    """The variables of one rewriting. Rewritings of the same shape get the same wires, and so share diagrams."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.sources: dict[int, Source] = {}
        self.fixed: dict[int, UpDown[float]] = {}
        self._never_up: int | None = None

    def _new(self) -> int:
        return self.circuit.add(Variable(len(self.sources) + len(self.fixed)))

    def of(self, wire: int, rule: Rule = _unchanged) -> int:
        """A new variable whose figures follow from those of a wire."""
        self.sources[variable := self._new()] = Source(wire, rule)
        return variable

    def with_figures(self, figures: UpDown[float]) -> int:
        self.fixed[variable := self._new()] = figures
        return variable

    def copy(self, wire: int, copies: Mapping[int, int]) -> int:
        """A plain part, reading the copies of its inputs. A ZG overhead is left out."""
        circuit = self.circuit

        def new(old: int) -> int:
            return old if old <= UP else copies[old]

        def element(old: int) -> int:
            """A network has no place for an element that is always down."""
            if new(old) != DOWN:
                return new(old)
            self._never_up = self._never_up or self.with_figures(up_down.certain(False))
            return self._never_up

        def rewired(net: Net) -> Net:
            vertices = tuple((vertex, element(old)) for vertex, old in net.vertices)
            return Net(vertices, tuple((a, b, element(old)) for a, b, old in net.edges), net.terminals)

        match part := circuit.parts[wire]:
            case Vote():
                found = circuit.at_least(part.need, map(new, part.members))
            case Not():
                found = circuit.negated(new(part.member))
            case Scaled():
                found = new(part.member)
            case Net():
                found = circuit.net(rewired(part))
            case LatencyNet():
                found = circuit.net(replace(part, net=rewired(part.net)))
            case Carried():
                elements = tuple(map(new, part.elements))
                found = circuit.add(replace(part, elements=elements), [each for each in elements if each > UP])
            case Leaf() | Standby() | Pool() | Coverage() | Spares() | Holdup() | Crews():
                raise AssertionError(f"{part} is no plain part")
            case _:
                assert_never(part)
        if found > UP and wire in circuit.ties:
            circuit.ties[found] = [(a, b, copies.get(old, UP)) for a, b, old in circuit.ties[wire]]
        return found
