"""Finds the ZG(n, m) groups of a model, where each is, and which are equal."""

from collections import defaultdict
from collections.abc import Sequence

from garant.report.collect.questions import Questions
from garant.report.data.zg import Group, Place
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY


def distinct_groups(ask: Questions, first: Sequence[int]) -> list[Group]:
    """One for each choice of n, m, channels and options, with no figures yet.

    The gates `first` come first, each by itself. Then come the declared groups, and then those inside other things.
    """
    model, places, options_over = ask.model, places_by_gate(ask), _options_over(ask)
    declared = [each.gate for each in model.subjects if each.gate is not None]
    alone = dict.fromkeys([*first, *declared])
    groups: dict[object, Group] = {}
    elements = [
        each.own for at in ask.scope.topologies for each in (*model.topologies[at].nodes, *model.topologies[at].links)
    ]
    subjects = [each.subject for each in ask.scope.asked if BY_KEY[each.indicator].of_a_gate]  # not the points of plots
    for at in dict.fromkeys([*alone, *model.below(*elements, *declared, *subjects)]):
        gate = model.gate(at)
        if not (isinstance(gate, ir.Threshold) and gate.form == "zg" and at in places):
            continue
        kinds = [item.kind for item in model.items(at).values()]
        around = [*sorted(options_over.get(at, ())), *["common_cause"] * _has_a_cause_outside(kinds)]
        options = () if at in alone else tuple(around)
        key = gate.need, options, tuple(_make_up(model, each) for each in model.channels(at))
        if at not in first and (equal := groups.get(key)):
            groups[key] = equal._replace(places=tuple(dict.fromkeys([*equal.places, places[at]])))
        else:
            labels, spares = tuple(dict.fromkeys(kind.label for kind in kinds)), len(gate.members) - gate.need
            groups[at if key in groups else key] = Group(
                at, (places[at],), labels, gate.need, spares, gate.alike, options=options
            )
    return list(groups.values())


def _make_up(model: ir.Model, channel: int) -> object:
    """What equal channels have in common. One with more than items and votes in it equals only itself."""
    below = {at: place for place, at in enumerate(model.below(channel))}
    found: list[object] = []
    for gate in map(model.gate, below):
        if isinstance(gate, ir.Item):
            found.append((gate.kind.label, gate.kind.law))
        elif isinstance(gate, ir.Threshold):
            found.append((gate.need, *(below[each] for each in gate.members)))
        else:
            return channel
    return tuple(found)


def places_by_gate(ask: Questions) -> dict[int, Place]:
    """A gate with no name of its own is placed inside the nearest named thing that rests on it."""
    model = ask.model
    places = {gate: Place(label) for gate, label in model.labels.items() if label}
    for topology in (model.topologies[at] for at in reversed(ask.scope.topologies)):
        places |= {each.own: Place(f"{topology.name}/{each.name}", "node") for each in topology.nodes}
        places |= {each.own: Place(f"{topology.name}/{each.name}", "link") for each in topology.links}
        places |= {each.gate: Place(f"{topology.name}/{each.name}") for each in topology.risks}
    places |= {each.gate: Place(each.name) for each in reversed(model.subjects) if each.gate is not None}
    for at in reversed(ask.scope.gates):
        if at in places and not isinstance(model.gate(at), ir.Connectivity | ir.Carried):
            for each in model.inputs(at):
                places.setdefault(each, places[at]._replace(is_inside=True))
    return places


def _options_over(ask: Questions) -> dict[int, set[str]]:
    """For each gate, the options of the structures around it that tie its items to each other."""
    names = {ir.Coverage: "coverage", ir.Spares: "spares", ir.Crews: "crews"}
    found: defaultdict[int, set[str]] = defaultdict(set)
    for at in reversed(ask.scope.gates):
        if options := found.get(at, set()) | {
            name for sort, name in names.items() if isinstance(ask.model.gate(at), sort)
        }:
            for each in ask.model.inputs(at):
                found[each] |= options
    return found


def _has_a_cause_outside(kinds: Sequence[ir.Kind]) -> bool:
    """Whether some of these kinds gave up a share of their failures to a common cause that is not among them."""

    def shares(kind: ir.Kind) -> list[bool]:
        return [*shares(kind.share_of[1]), kind.is_common_cause] if kind.share_of else []

    splits = {(kind.label, depth, is_common) for kind in kinds for depth, is_common in enumerate(shares(kind))}
    return any((label, depth, True) not in splits for label, depth, _ in splits)
