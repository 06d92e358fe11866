"""The binary heap of Dijkstra's method: nodes by their distances, in two arrays."""

from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.resources.jit import helper

_TOP = 1  # the children of a position are at twice it and the next


@helper
def push(keys: Floats, nodes: Ints, size: int, key: float, node: int) -> None:
    """Adds a node to a heap that has `size` entries before."""
    at = size + 1
    while at > _TOP and keys[at >> 1] > key:
        keys[at], nodes[at], at = keys[at >> 1], nodes[at >> 1], at >> 1
    keys[at], nodes[at] = key, node


@helper
def pop(keys: Floats, nodes: Ints, size: int) -> tuple[float, int]:
    """Takes the nearest node off a heap that has `size` entries before, and returns its key and it."""
    nearest = keys[_TOP], nodes[_TOP]
    key, last, at = keys[size], nodes[size], _TOP
    while 2 * at < size:
        child = 2 * at + int(2 * at + 1 < size and keys[2 * at + 1] < keys[2 * at])
        if keys[child] >= key:
            break
        keys[at], nodes[at], at = keys[child], nodes[child], child
    keys[at], nodes[at] = key, last
    return nearest
