"""Which wires a part puts to work. That decides how fast each item ages.

So a use counts even where folding a constant has left its state unread: a cold spare behind a unit that never fails
still takes no crew, and a shared feed still runs when its other user is held down.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.parts import DOWN, UP, Coverage, Crews, Part, Pool, Spares, Standby


def uses(circuit: Circuit, wire: int) -> Sequence[int]:
    """The wires that a part puts to work. To repair an item, stock it or cover it is not to use it."""
    part = circuit.parts[wire]
    return [part.member] * (part.member > UP) if isinstance(part, Coverage | Spares | Crews) else circuit.inputs[wire]


def has_waiting_members(part: Part) -> bool:
    """Whether it is a standby or pool in which a member that is not in use ages more slowly."""
    return isinstance(part, Standby | Pool) and part.dormancy != 1


def always_running(circuit: Circuit, root: int) -> set[int]:
    """The wires inside a standby or pool that the rest of the system uses too, so that they never wait."""
    wires, found = circuit.below(root), set()
    users = defaultdict(list)
    for wire in wires:
        for each in uses(circuit, wire):
            users[each].append(wire)
    for wire in wires:
        if has_waiting_members(circuit.parts[wire]):
            inside = set(circuit.below(wire))
            found |= {each for each in inside - {wire} if not inside.issuperset(users[each])}
    return found


def also_using(circuit: Circuit, wire: int, used: Iterable[int]) -> int:
    """A wire with the states of `wire`, which also keeps the wires in `used` running."""
    if not (members := tuple(sorted(used))):
        return wire
    if wire == DOWN:
        return circuit.add(Pool(len(members) + 1, members, dormancy=1.0, switchover=0.0, revert=True), members)
    always_up = Pool(1, (UP, *members), dormancy=1.0, switchover=0.0, revert=True)
    return circuit.all_of([wire, circuit.add(always_up, members)])


def lost_uses(circuit: Circuit, wire: int, inputs: Iterable[int], leaves: Collection[int]) -> set[int]:
    """What `wire` no longer reads under the inputs of its gate: some of these leaves, or the groups where they wait."""
    waiting = set(inputs).difference((DOWN, UP, wire), circuit.inputs[wire])
    seen, found = set(circuit.below(wire) if waiting else ()), set()
    while waiting:
        if (each := waiting.pop()) in seen:
            continue
        seen.add(each)
        if each in leaves or has_waiting_members(circuit.parts[each]):
            found.add(each)
        else:
            waiting.update(uses(circuit, each))
    return found
