"""Makes the two models of a run on some of the clauses: the one that is solved, and the one that is shown."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from garant.core.selection.conditions import with_masked_texts
from garant.core.selection.hidden_names import MASK
from garant.core.selection.selection import Selection
from garant_compiler import ir
from garant_compiler.ir.parts_lists import ListedStructure, PartsList, WrittenRow
from garant_runtime.session import Cause, CauseGroup, Explanation


def to_solve(model: ir.Model, selection: Selection) -> ir.Model:
    """All the gates and networks, with only the chosen clauses. Its labels and subjects can name nothing hidden."""
    subjects = tuple(_subject(each, selection) for each in selection.subjects)
    # A gate is labelled by whatever asked about it first, which may be another customer's name for the same service.
    definitions = {each.name: each.text for each in model.subjects if each.keyword == "service"}
    for each in subjects:
        definitions.pop(each.name, None)
    labels = {gate: selection.hidden.masked_code(definitions.get(label, label)) for gate, label in model.labels.items()}
    requirements = tuple(_requirement(each, selection) for each in selection.requirements)
    changes = {"requirements": requirements, "figures": (), "subjects": subjects, "labels": labels}
    return model.model_copy(update=changes)


def to_show(model: ir.Model, selection: Selection) -> ir.Model:
    """The model that is solved, without all that the clauses do not rest on. It must not be solved itself.

    Positions stay as they are, since the session is asked by them: what is left out is blank, and has no name.
    """
    support, hidden = selection.support, selection.hidden
    gates = support.gates
    no_gate = ir.Item(path="", kind=ir.Kind(name="", label=""))
    no_task = ir.Task(name="", about="", form="stated", rate=None, steps=1, step_failure=(0, 1))

    def topology(whole: ir.Topology) -> ir.Topology:
        parent = whole.parent if whole.parent in selection.whole_topologies else None
        return whole.model_copy(update={"about": _comment(whole.about, selection), "parent": parent})

    def traffic(at: int, each: ir.Traffic) -> ir.Traffic:
        blank = {"name": "", "about": "", "demands": (), "others": 0.0, "bundles": (), "includes": ()}
        return each.model_copy(update={"about": _comment(each.about, selection)} if at in support.traffics else blank)

    def task(at: int, each: ir.Task) -> ir.Task:
        return each.model_copy(update={"about": _comment(each.about, selection)}) if at in support.tasks else no_task

    kinds: dict[int, ir.Kind] = {}
    changes = {
        "title": hidden.masked_prose(model.title),
        "about": "",  # it speaks of the whole spec
        "gates": tuple(
            _gate(each, selection, kinds) if at in gates else no_gate for at, each in enumerate(model.gates)
        ),
        "labels": {gate: label for gate, label in model.labels.items() if gate in gates},
        "topologies": tuple(topology(each.topology) for each in selection.excerpts),
        "traffics": tuple(traffic(*each) for each in enumerate(model.traffics)),
        "tasks": tuple(task(*each) for each in enumerate(model.tasks)),
        "files": tuple(each.model_copy(update={"name": hidden.masked_prose(each.name)}) for each in selection.files),
        "unknowns": tuple(each for each in model.unknowns if any(each.name == one.name for one in model.subjects)),
        "routes": _routes(model, selection),
        "fault_trees": tuple(each for each in model.fault_trees if each.gate in support.gates),
    }
    return model.model_copy(update=changes)


def with_masked_cells(structures: Mapping[int, ListedStructure], selection: Selection) -> dict[int, ListedStructure]:
    """The row of a part that is shown may say who else uses it."""
    masked = selection.hidden.masked_prose

    @cache  # the copies of a structure must still share one list
    def parts_list(whole: PartsList) -> PartsList:
        def read_row(number: int) -> WrittenRow:
            row = whole.read_row(number)
            return row._replace(cells=tuple(masked(each) if isinstance(each, str) else each for each in row.cells))

        return replace(whole, columns=tuple(map(masked, whole.columns)), read_row=read_row)

    return {at: each._replace(parts_lists=tuple(map(parts_list, each.parts_lists))) for at, each in structures.items()}


def with_shown_nodes(explanation: Explanation, selection: Selection) -> Explanation:
    """A hold-up that runs out is named with all the nodes that have it, also those on no route of the service."""
    shown = selection.node_paths

    def cause(each: Cause) -> Cause:
        kept = (one._replace(nodes=tuple(name for name in one.nodes if name in shown)) for one in each.holdups)
        return each._replace(holdups=tuple(kept))

    def group(each: CauseGroup) -> CauseGroup:
        return each._replace(total=cause(each.total), largest=each.largest and group(each.largest))

    return explanation._replace(
        causes=tuple(map(cause, explanation.causes)), groups=tuple(map(group, explanation.groups))
    )


def _requirement(requirement: ir.Requirement, selection: Selection) -> ir.Requirement:
    condition = requirement.condition.model_copy(update={"about": _comment(requirement.condition.about, selection)})
    return with_masked_texts(requirement.model_copy(update={"condition": condition}), selection.hidden)


def _comment(text: str, selection: Selection) -> str:
    """A comment that has a hidden name is about something else, at least in part, and so goes whole."""
    return "" if selection.hidden.are_in_prose(text) else text


def _subject(subject: ir.Subject, selection: Selection) -> ir.Subject:
    text = MASK if selection.is_withheld(subject.declared) else subject.text
    return subject.model_copy(update={"about": _comment(subject.about, selection), "text": text})


def _gate(gate: ir.Gate, selection: Selection, kinds: dict[int, ir.Kind]) -> ir.Gate:
    """`kinds` keeps each kind that has been seen, by its `id`, so that its items still share it."""
    if isinstance(gate, ir.Connectivity):
        _, nodes, links = selection.excerpts[gate.topology]
        latencies = tuple(gate.latencies[at] for at in links) if gate.latencies else ()
        return gate.model_copy(update={"terminals": tuple(nodes[at] for at in gate.terminals), "latencies": latencies})
    if isinstance(gate, ir.Given):
        down, up = (tuple(at for at in held if at in selection.support.gates) for held in (gate.down, gate.up))
        return gate.model_copy(update={"down": down, "up": up})
    if isinstance(gate, ir.Item) and (kind := _kind(gate.kind, selection, kinds)) is not gate.kind:
        return gate.model_copy(update={"kind": kind})
    return gate


def _kind(kind: ir.Kind, selection: Selection, kinds: dict[int, ir.Kind]) -> ir.Kind:
    if id(kind) not in kinds:
        source = selection.hidden.masked_prose(kind.source)
        share_of = kind.share_of and (kind.share_of[0], _kind(kind.share_of[1], selection, kinds))
        kinds[id(kind)] = (
            kind if source == kind.source else kind.model_copy(update={"source": source, "share_of": share_of})
        )
    return kinds[id(kind)]


def _routes(model: ir.Model, selection: Selection) -> tuple[ir.FoundRoute, ...]:
    """Another request may find the same routes, or one route of a pair."""

    def is_shown(route: ir.FoundRoute) -> bool:
        links = selection.excerpts[route.topology].links
        is_used = route.gate in selection.support.gates and all(at in links for at in route.links)
        return is_used and not selection.hidden.are_in_code(route.request)

    left_out = {each.request for each in model.routes if not is_shown(each)}
    return tuple(
        each.model_copy(update={"links": tuple(selection.excerpts[each.topology].links[at] for at in each.links)})
        for each in model.routes
        if each.request not in left_out
    )
