"""Asks the items' failure laws for what a solver needs. A law that declines makes a refusal that names the kind."""

from collections.abc import Iterator
from contextlib import contextmanager

from garant_compiler import ir
from garant_compiler.ir.laws import Declined, FailureLaw
from garant_runtime.circuit.parts import Leaf, Scaled
from garant_runtime.circuit.structure import Structure
from garant_runtime.numbers.refusals import Refusal


@contextmanager
def law_of(kind: ir.Kind) -> Iterator[FailureLaw]:
    try:
        yield kind.law
    except Declined as declined:
        raise Refusal(*declined.args, kind=kind.name) from None


def require_steady_state(kind: ir.Kind, with_frequency: bool = False) -> None:
    with law_of(kind) as law:
        law.steady_state()
        if with_frequency:
            law.failure_frequency()


def require_state_over_time(kind: ir.Kind) -> None:
    with law_of(kind) as law:
        law.state_at(0.0, 1.0, repair=True)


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
        with law_of(item.kind) as law:
            failure_rate, repair_rate = law.markov_rates()
        found[wire] = failure_rate * factors[wire], repair_rate / factors[wire] * repair
    return found
