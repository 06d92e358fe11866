"""Collects the parts lists: for each row of a table, the items that it gives a structure and their share."""

import math
from collections.abc import Iterable, Iterator, Sequence

from garant.core.results import Check
from garant.report.collect.questions import Questions
from garant.report.data.general import ServiceWeakPoints
from garant.report.data.parts_lists import Basis, ItemRow, PartsLists, PartsTable, Subtotal
from garant_compiler import ir
from garant_compiler.ir import laws
from garant_compiler.ir.parts_lists import ListedStructure, PartsList

_MOST_TABLES, _MOST_ROWS = 16, 30
_MOST_NAMED = 12  # a report names no item of a larger group

Members = list[list[ir.Item]]  # the items of each member of a structure


def collect(ask: Questions, check: Check, weak_points: Sequence[ServiceWeakPoints]) -> PartsLists:
    model, listed = ask.model, ask.listed_structures
    if not listed:
        return PartsLists((), 0, {}, {})
    declared = {each.gate: each.name for each in reversed(model.subjects)}
    named = set(_named_items(check, weak_points))
    made: dict[tuple[PartsList, str], PartsTable] = {}
    owners: dict[PartsTable, dict[str, None]] = {}  # equal tables are shown once
    boxes: dict[int, str] = {}
    item_rows: dict[str, ItemRow] = {}
    for structure in (listed[gate] for gate in ask.scope.gates if gate in listed):
        if (found := _members(model, structure)) is None:
            continue
        members, is_plain_series, has_shared_items = found
        # A `redundancy` has its name in every copy. A service names only its own gate.
        name = structure.name or declared.get(structure.gate, "")
        boxes[structure.gate] = name or ", ".join(dict.fromkeys(each.file for each in structure.parts_lists))
        for parts_list in structure.parts_lists:
            item_rows = dict(_rows_of(named, parts_list, members)) | item_rows  # an inner list's row says more
            if (key := (parts_list, name)) not in made:
                made[key] = _table(name or structure.label, parts_list, members, is_plain_series, has_shared_items)
            owners.setdefault(made[key], {}).update({structure.owner: None} if structure.owner and not name else {})
    tables = [table._replace(owners=tuple(names)) for table, names in owners.items()]
    return PartsLists(tuple(tables[:_MOST_TABLES]), len(tables[_MOST_TABLES:]), boxes, item_rows)


def _named_items(check: Check, weak_points: Sequence[ServiceWeakPoints]) -> Iterator[str]:
    groups = [group for clause in check.requirements for group in clause.explanation.groups]
    for points in filter(None, (each.points.found for each in weak_points)):
        groups += points.explanation.groups
        yield from (place.name for each in points.importance or () for place in each.places[:_MOST_NAMED])
    for group in groups:
        yield from group.items if len(group.items) <= _MOST_NAMED else ()
        yield from group.largest.items if group.largest else ()


def _rows_of(paths: set[str], parts_list: PartsList, members: Members) -> Iterator[tuple[str, ItemRow]]:
    for items, row in zip(members, parts_list.row_of_member, strict=True):
        for item in items:
            if row is not None and item.path in paths:
                yield item.path, ItemRow(parts_list.file, parts_list.read_row(row))


def _members(model: ir.Model, structure: ListedStructure) -> tuple[Members, bool, bool] | None:
    """The items of each member, whether all are in series, and whether any is shared between members.

    None if a member rests on a network or a condition, since its items are then no part of any one row.
    """
    combining = model.gate(structure.combining_gate)
    assert isinstance(combining, ir.Threshold | ir.Standby | ir.Pool)
    is_plain_series, has_shared_items = structure.gate == structure.combining_gate and _is_series(combining), False
    members: Members = []
    first_member_of: dict[int, int] = {}
    for at, member in enumerate(combining.members):
        members.append([])
        stack = [member]
        while stack:
            if (position := stack.pop()) in first_member_of:
                has_shared_items |= first_member_of[position] != at
                continue
            first_member_of[position] = at
            gate = model.gate(position)
            if isinstance(gate, ir.Connectivity | ir.Carried | ir.Given):
                return None
            if not isinstance(gate, ir.Item):
                is_plain_series &= _is_series(gate)
                stack += model.inputs(position)
            elif gate.kind.is_extra:  # it is a share of its members' failures, and no item of the list
                is_plain_series = False
            else:
                members[-1].append(gate)
    return members, is_plain_series, has_shared_items


def _is_series(gate: ir.Gate) -> bool:
    return isinstance(gate, ir.Threshold) and gate.need == len(gate.members)


def _stated_law(item: ir.Item) -> laws.FailureLaw:
    return item.kind.declared.law


def _basis(failing: Sequence[laws.FailureLaw]) -> Basis:
    """The most telling figure that all the items have."""
    if failing and all(isinstance(law, laws.Repairable | laws.Unrepaired) for law in failing):
        return "rate"
    return "unavailability" if failing and all(law.has_steady_state for law in failing) else "count"


def _amount(law: laws.FailureLaw, basis: Basis) -> float:
    if basis == "count" or not law.can_fail:
        return float(basis == "count")
    return law.markov_rates()[0] if basis == "rate" else law.steady_state()[1]


def _sum(subtotals: Iterable[Subtotal]) -> Subtotal:
    listed = list(subtotals)
    return Subtotal(sum(each.items for each in listed), math.fsum(each.amount for each in listed))


def _table(
    name: str, parts_list: PartsList, members: Members, is_plain_series: bool, has_shared_items: bool
) -> PartsTable:
    distinct = {id(law): law for items in members for law in map(_stated_law, items)}
    basis = _basis([law for law in distinct.values() if law.can_fail])
    amount_of = {key: _amount(law, basis) for key, law in distinct.items()}
    amounts: list[list[float]] = [[] for _ in range(parts_list.row_count + 1)]  # the last is for no row
    for items, row in zip(members, parts_list.row_of_member, strict=True):
        amounts[-1 if row is None else row] += (amount_of[id(_stated_law(item))] for item in items)
    *rows, others = (Subtotal(len(each), math.fsum(each)) for each in amounts)
    # Rows that differ only by rounding keep the order of the file.
    order = sorted(range(len(rows)), key=lambda at: -float(f"{rows[at].amount:.12g}"))
    cut = _MOST_ROWS if len(order) > _MOST_ROWS + 1 else len(order)
    return PartsTable(
        name=name,
        owners=(),
        file=parts_list.file,
        columns=parts_list.columns,
        columns_read=parts_list.columns_read,
        rows=tuple((parts_list.read_row(at), rows[at]) for at in order[:cut]),
        rows_left_out=len(order) - cut,
        left_out=_sum(rows[at] for at in order[cut:]),
        other_members=others,
        total=_sum([*rows, others]),
        basis=basis,
        is_plain_series=is_plain_series,
        has_shared_items=has_shared_items,
    )
