"""The causes that are no cut set: planned work, switchovers, uncovered failures, and waiting for a spare or a crew."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.circuit.lowering import Lowering
from garant_runtime.circuit.parts import DOWN, UP, Coverage, Crews, Leaf, Pool, Spares, Standby
from garant_runtime.circuit.structure import Structure
from garant_runtime.clauses.explanation import Mechanism
from garant_runtime.clauses.scales import Scale
from garant_runtime.clauses.shares import Findings, narrowed_share, quotient
from garant_runtime.indicators.cuts import name_of
from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.estimates import Estimate, exact

_LEAST_SHARE = 0.1
_MOST_PLACES = 3


def _mechanisms(structure: Structure, wire: int) -> Iterator[Mechanism]:
    part = structure.circuit.parts[wire]
    if isinstance(part, Leaf) and structure.item(wire).kind.law.is_planned:
        yield "planned work"
    if isinstance(part, Standby | Pool) and part.switchover:
        yield "switchover"
    if isinstance(part, Standby) and part.miss:
        yield "failed switch"
    if isinstance(part, Coverage):
        yield "uncovered failure"
    if isinstance(part, Spares | Crews):
        yield "spares" if isinstance(part, Spares) else "crews"


def _without(analysis: Analysis, mechanism: Mechanism) -> Lowering:
    """The lowering that is rid of a mechanism everywhere."""
    structure, circuit = analysis.structure, analysis.structure.circuit

    def rewrite(wire: int) -> int:
        if mechanism not in _mechanisms(structure, wire):
            return wire
        if isinstance(part := circuit.parts[wire], Coverage | Spares | Crews):
            return part.member
        if isinstance(part, Standby):
            return circuit.add(replace(part, switch=1.0, miss=0.0, stated=None), circuit.inputs[wire])
        return UP

    lowering = structure.lowering.rewriting(rewrite)
    lowering.switches_at_once = mechanism == "switchover"
    return lowering


def _removed(scale: Scale, root: int, rest: int) -> Estimate:
    left = exact(0.0) if rest == UP else quotient(scale.weigh(rest), scale.weigh(root))
    return arithmetic.subtract(exact(1.0), left) if left.value == left.value else left


class _Places:
    """The first few wires at which each mechanism acts. It keeps them for every module, so that clauses share them."""

    def __init__(self, analysis: Analysis) -> None:
        self._structure = analysis.structure
        self._known: dict[int, dict[Mechanism, list[int]]] = {DOWN: {}, UP: {}}

    def under(self, root: int) -> dict[Mechanism, list[int]]:
        """The mechanisms come in the order of their first wires."""
        structure, known = self._structure, self._known
        if not (structure.has_group(root) or structure.follows_calendar(root)):
            return {}
        for module in structure.new_modules(root, known):
            found = [(wire, each) for wire in module.body for each in _mechanisms(structure, wire)]
            found += [(wire, each) for at in module.inputs for each, wires in known[at].items() for wire in wires]
            places = known[module.wire] = {}
            for wire, mechanism in sorted(found, key=lambda pair: pair[0]):
                if len(wires := places.setdefault(mechanism, [])) <= _MOST_PLACES:
                    wires.append(wire)
        return known[root]


def add_mechanisms(analysis: Analysis, gate: int, scale: Scale, helps: Callable[[int], bool], found: Findings) -> None:
    """Adds those without which a tenth or more of the weight would go. `helps` judges the system without one."""
    structure = analysis.structure
    places = analysis.subject(_Places).under(root := structure.wire(gate))
    for done, (mechanism, wires) in enumerate(places.items()):
        lowering = analysis.subject(_without, mechanism)
        lowering.model = structure.model
        rest = lowering.wire(gate)
        share = narrowed_share(analysis, partial(_removed, scale, root, rest), 0.9 / (len(places) - done), _LEAST_SHARE)
        if (share.value if share.is_known else share.low) >= _LEAST_SHARE and helps(rest):
            names = tuple(dict.fromkeys(name_of(analysis.engine, wire) for wire in wires))
            found.add(names * (len(wires) <= _MOST_PLACES), share, mechanism)
        elif share.low < _LEAST_SHARE:
            found.leave_out(share._replace(is_cut_short=share.is_cut_short and share.high >= _LEAST_SHARE))
