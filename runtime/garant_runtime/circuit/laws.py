"""Asks the items' failure laws for what a solver needs. A law that declines makes a refusal that names the kind."""

from collections.abc import Callable
from typing import TypeVar

from garant_compiler import ir
from garant_compiler.ir.laws import Declined, FailureLaw
from garant_runtime.circuit.parts import Leaf, Scaled
from garant_runtime.circuit.structure import Structure
from garant_runtime.numbers.refusals import Refusal

T = TypeVar("T")


def ask(kind: ir.Kind, question: Callable[[FailureLaw], T]) -> T:
    try:
        return question(kind.law)
    except Declined as declined:
        raise Refusal(*declined.args, kind=kind.name) from None


def require_steady_state(kind: ir.Kind, with_frequency: bool = False) -> None:
    ask(kind, lambda law: (law.steady_state(), with_frequency and law.failure_frequency()))


def require_state_over_time(kind: ir.Kind) -> None:
    """Refuses a law that says nothing of time, even with no repair."""
    ask(kind, lambda law: law.state_at(0.0, 1.0, repair=False))


def constant_rates(kind: ir.Kind) -> tuple[float, float]:
    """λ and μ. Refuses a law that has a memory."""
    return ask(kind, lambda law: law.markov_rates())


def overheads(structure: Structure, root: int, repair: bool) -> dict[int, float]:
    """The factor by which ZG groups make each wire under the root fail more often."""
    circuit, factors = structure.circuit, {root: 1.0}
    for wire in reversed(circuit.below(root)):
        part, factor = circuit.parts[wire], factors.get(wire, 1.0)
        if isinstance(part, Scaled):
            factor *= part.factor
            if (
                repair
                and not isinstance(circuit.parts[part.member], Leaf)
                and any(each.kind.law.is_repaired for each in structure.items(wire).values())
            ):
                raise Refusal(
                    "the ZG overhead is on a whole structure, so its items have no rates of their own",
                    "one kind with the channel's own `mtbf` and `mttr` can be solved, but only approximates it",
                )
        for each in circuit.inputs[wire]:
            factors[each] = max(factors.get(each, 1.0), factor)
    return factors


def markov_rates(structure: Structure, root: int, repair: bool) -> dict[int, tuple[float, float]]:
    """λ and μ by leaf, with the ZG overhead."""
    factors, found = overheads(structure, root, repair), {}
    for wire, item in structure.items(root).items():
        rates = constant_rates(item.kind) if repair else (ask(item.kind, lambda law: law.constant_failure_rate()), 0.0)
        found[wire] = rates[0] * factors[wire], rates[1] / factors[wire]
    return found
