"""The rules of dependent groups that every solver of them must share."""

from garant_compiler.ir.laws import Declined
from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.parts import Crews, Holdup, Pool, Spares, Standby
from garant_runtime.circuit.structure import Structure
from garant_runtime.numbers.refusals import Refusal


def crews_of(circuit: Circuit, root: int) -> dict[int, int]:
    """For each leaf under a limit on crews, the wire of that limit."""
    found: dict[int, int] = {}
    for wire in circuit.below(root):
        if isinstance(part := circuit.parts[wire], Crews) and any(
            found.setdefault(leaf, wire) != wire for leaf in part.items
        ):
            raise Refusal(
                "an item is under two limits on `crews`, so it is unclear who repairs it",
                "keep the limit that says who really repairs it; one crew for all goes on the outer structure alone",
            )
    return found


def stocks_of(circuit: Circuit, root: int) -> dict[int, tuple[int, int]]:
    """For each leaf that needs a spare, the wire of its `Spares`, and which of those stocks is its own."""
    found: dict[int, tuple[int, int]] = {}
    for wire in circuit.below(root):
        if isinstance(part := circuit.parts[wire], Spares) and any(
            found.setdefault(leaf, (wire, at)) != (wire, at) for at, stock in enumerate(part.stocks) for leaf in stock
        ):
            raise Refusal(
                "an item is under two `spares`, so it is unclear which stock it draws on",
                "keep the stock that it really draws on; one store for all goes on the outer structure alone",
            )
    return found


def has_timers(circuit: Circuit, root: int) -> bool:
    """Whether a `holdup` or a `switchover` makes the state of some wire depend on the time since an event."""
    parts = map(circuit.parts.__getitem__, circuit.below(root))
    return any(isinstance(part, Holdup) or (isinstance(part, Standby | Pool) and part.switchover) for part in parts)


def has_constant_rates(structure: Structure, root: int, repair: bool = True) -> bool:
    """Whether every item's time to failure is exponential and, if there is `repair`, its time to repair."""
    try:
        for item in structure.items(root).values():
            item.kind.law.markov_rates() if repair else item.kind.law.constant_failure_rate()
    except Declined:
        return False
    return True


def is_memoryless(structure: Structure, root: int, repair: bool = True) -> bool:
    """Whether a Markov chain describes the wire."""
    return has_constant_rates(structure, root, repair) and not has_timers(structure.circuit, root)
