"""Turns an order of vertices into the steps of a sweep."""

from typing import NamedTuple

from garant_runtime.circuit.parts import UP, Net
from garant_runtime.numbers.refusals import OutOfReach

SLOTS = 16  # a frontier vertex takes four bits of one word


class Shape(NamedTuple):
    """A Net without its wires, with vertices numbered from 0. Equal shapes share a diagram."""

    failing: tuple[bool, ...]  # by vertex
    terminal: tuple[bool, ...]
    ends: tuple[tuple[int, int], ...]
    failing_links: tuple[bool, ...]


def shape_of(net: Net) -> tuple[Shape, list[int]]:
    """A Net's shape, and the wires of its vertices and then its links."""
    number = {vertex: at for at, (vertex, _) in enumerate(net.vertices)}
    shape = Shape(
        tuple(wire != UP for _, wire in net.vertices),
        tuple(vertex in net.terminals for vertex in number),
        tuple((number[a], number[b]) for a, b, _ in net.edges),
        tuple(wire != UP for _, _, wire in net.edges),
    )
    return shape, [wire for _, wire in net.vertices] + [wire for _, _, wire in net.edges]


class Step(NamedTuple):
    """Decides a link between two slots or, where `a == b`, the vertex in that slot."""

    a: int
    b: int
    can_fail: int
    marks: int  # the slots of terminals that enter, if they are up
    a_leaves: int
    b_leaves: int
    a_last_step: int  # of the vertex in slot a
    b_last_step: int
    terminals_ahead: int
    sure_terminals_ahead: int  # those that cannot fail
    vertices: tuple[int, int]


def too_wide(width: int) -> OutOfReach:
    return OutOfReach(
        "the network is too wide for an exact answer: its frontier has {width} nodes, and {slots} fit",
        "`availability` and `mtbf` of a service still get bounds",
        width=width,
        slots=SLOTS,
    )


def schedule(shape: Shape, order: list[int]) -> tuple[list[Step], list[int]]:
    """The steps, and the element that each decides: a vertex, or the number of vertices plus a link."""
    count = len(order)
    rank = dict(zip(order, range(count), strict=True))
    last_neighbour = [-1] * count
    back: list[list[tuple[int, int]]] = [[] for _ in order]
    for link, (a, b) in enumerate(shape.ends):
        a, b = (a, b) if rank[a] < rank[b] else (b, a)
        back[b].append((a, link))
        last_neighbour[a] = max(last_neighbour[a], rank[b])
        last_neighbour[b] = max(last_neighbour[b], rank[a])
    events: list[tuple[int, int, int]] = []
    entered = [False] * count
    for vertex in order:
        if last_neighbour[vertex] < 0:
            events.append((vertex, vertex, vertex))
        # Links that free a slot go first.
        for _, _, other, link in sorted((last_neighbour[a], rank[a], a, link) for a, link in back[vertex]):
            for end in (other, vertex):
                if shape.failing[end] and not entered[end]:
                    events.append((end, end, end))
                entered[end] = True
            events.append((other, vertex, count + link))
    return _steps(shape, events), [element for _, _, element in events]


def _steps(shape: Shape, events: list[tuple[int, int, int]]) -> list[Step]:
    last = {end: at for at, event in enumerate(events) for end in event[:2]}
    ahead = sum(shape.terminal)
    sure_ahead = sum(terminal and not failing for terminal, failing in zip(shape.terminal, shape.failing, strict=True))
    slots: dict[int, int] = {}
    free: list[int] = []
    steps, width = [], 0
    for at, (a, b, element) in enumerate(events):
        marks = 0
        for end in (a, b):
            if end not in slots:
                slots[end] = free.pop() if free else width
                width = max(width, slots[end] + 1)
                if shape.terminal[end]:
                    marks |= 1 << slots[end]
                    ahead -= 1
                    sure_ahead -= not shape.failing[end]
        can_fail = shape.failing[a] if a == b else shape.failing_links[element - len(shape.failing)]
        a_leaves, b_leaves = last[a] == at, last[b] == at and a != b
        # Of two that leave in one step, b outlasts a.
        a_last, b_last = (2 * last[end] + (events[last[end]][1] == end) for end in (a, b))
        steps.append(
            Step(slots[a], slots[b], can_fail, marks, a_leaves, b_leaves, a_last, b_last, ahead, sure_ahead, (a, b))
        )
        free += [slots[end] for end, leaves in ((a, a_leaves), (b, b_leaves)) if leaves]
    if width > SLOTS:
        raise too_wide(width)
    return steps
