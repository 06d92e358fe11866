"""Sorts: as much of an expression's type as is needed to know which names may follow it after a dot.

Wherever a sort is optional, None means that it is not known, and then nothing is reported.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from garant_compiler.ir import shapes


class Sort(NamedTuple):
    """What is known of a value before it is evaluated. In doubt, it has more members and never fewer."""

    noun: str  # with its article, for messages
    subjects: tuple[str, ...] = ()  # whose indicators it has, as the table of indicators names them
    is_element: bool = False  # it may be a node, link or risk
    is_path: bool = False  # it may be a path, which has `hops`
    is_pair: bool = False  # it may be what `disjoint` gives, which has `working`
    is_list: bool = False  # a list that is known at compile time, unlike the list that an indicator gives
    item: Sort | None = None  # the sort of each item of either kind of list
    fields: tuple[tuple[str, Sort | None], ...] = ()  # of a record, or the levels of a protection
    home: str = ""  # the name of the topology or protection that it is or belongs to

    @property
    def is_structure(self) -> bool:
        return "system" in self.subjects

    @property
    def is_topology(self) -> bool:
        return "topology" in self.subjects


def of_subject(subject: str) -> Sort:
    """The sort of a thing that has the indicators of one subject, such as a traffic or a spectrum."""
    return Sort(f"{'an' if subject[0] in 'aeiou' else 'a'} {subject}", (subject,))


KIND = Sort("a kind", ("system",))
STRUCTURE = Sort("a structure", ("system",))
SERVICE = Sort("a service", ("system",))
PATH = SERVICE._replace(is_path=True)
PAIR = STRUCTURE._replace(is_pair=True)
ZG = Sort("a structure", ("zg", "system"))
# The kind of a node or link may be a `zg`.
NODE = Sort("a node", ZG.subjects, is_element=True)
LINK = Sort("a link", ZG.subjects, is_element=True)
RISK = Sort("a risk", ZG.subjects, is_element=True)
ANY_STRUCTURE = Sort("a structure", ZG.subjects, is_element=True, is_path=True, is_pair=True)
TOPOLOGY = of_subject("topology")
LEVEL = of_subject("level")


def list_of(item: Sort | None) -> Sort:
    """The sort of a list. Deep nesting is forgotten, so that sorts stay cheap to compare."""
    is_deep = item and item.item and item.item.item
    columns = tuple((name, None) for name, _ in item.fields) if item and item.noun == "a record" else ()
    return Sort("a list", is_list=True, item=None if is_deep else item, fields=columns)


def record_of(fields: Mapping[str, Sort | None]) -> Sort:
    """The sort of a `record`. What is nested in a field is forgotten, so that sorts stay cheap to compare."""
    known = ((name, sort if sort and sort.subjects else None) for name, sort in fields.items())
    return Sort("a record", fields=tuple(known))


def of_shape(shape: shapes.Shape) -> Sort:
    """The sort of what an indicator gives. A field of a list of records is the list of that field."""
    noun = shapes.describe_shape(shape)
    if isinstance(shape, shapes.Record):
        return Sort(noun, fields=tuple((name, of_shape(field)) for name, field in shape.fields))
    if isinstance(shape, shapes.Listed):
        fields = shape.element.fields if isinstance(shape.element, shapes.Record) else ()
        columns = tuple((name, of_shape(shapes.Listed(field))) for name, field in fields)
        return Sort(noun, item=of_shape(shape.element), fields=columns)
    return Sort(noun)


def either(a: Sort | None, b: Sort | None) -> Sort | None:
    """The sort of a value that may be of either sort. It has the members of both."""
    if a is None or b is None:
        return None
    if a == b:
        return a
    if a.is_structure and b.is_structure:
        return Sort(
            a.noun if a.noun == b.noun else STRUCTURE.noun,
            max(a.subjects, b.subjects, key=len),
            is_element=a.is_element or b.is_element,
            is_path=a.is_path or b.is_path,
            is_pair=a.is_pair or b.is_pair,
            home=a.home if a.home == b.home else "",
        )
    if a.is_topology and b.is_topology:
        return TOPOLOGY
    return list_of(either(a.item, b.item)) if a.is_list and b.is_list else None
