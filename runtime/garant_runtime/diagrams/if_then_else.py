"""Combines decision diagrams by if-then-else (Brace, Rudell and Bryant, 1990)."""

import math

import numpy as np

from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Ints, Kernel, Words, helper

LEVEL, LOW, HIGH = 0, 1, 2
_MOST_INTERPRETED = 2**17  # nodes, from which even a structure with no network repays loading numba
_BYTES_PER_NODE = 12 + 8 + 16 + 24  # the node, the unique table, the cache, and the extraction


class Outgrown(Exception):
    """The order of the variables is a poor one."""


class Program:
    """Registers 0 and 1 hold DOWN and UP, the next ones the variables in order, and the rest one result each."""

    def __init__(self, variable_count: int) -> None:
        self.variable_count = variable_count
        self.size = 2 + variable_count
        self._chunks: list[Ints] = []
        self._open: list[tuple[int, int, int]] = []

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        self._open.append((condition, then, otherwise))
        self.size += 1
        return self.size - 1

    def _flush(self) -> None:
        self._chunks.append(np.array(self._open, np.int32).reshape(-1, 3))
        self._open = []

    def at_least(self, need: int, members: list[int]) -> int:
        """Cheapest when the members come in the order of their variables."""
        enough = {0: UP}  # by how many of the later members must be up
        for done, member in enumerate(reversed(members), 1):
            counts = range(max(1, need - (len(members) - done)), min(need, done) + 1)
            enough = {0: UP} | {k: self.choose(member, enough[k - 1], enough.get(k, DOWN)) for k in counts}
        return enough[need]

    def substitute(self, diagram: Diagram, registers: list[int]) -> int:
        """A diagram with each variable replaced by the function in a register."""
        self._flush()
        conditions = np.repeat(np.array([*registers, UP], np.int32)[diagram.variables], np.diff(diagram.starts))
        last = self.size + len(diagram.children) - 1  # node n goes to the register `last − n`
        children = diagram.children[2:]
        children = np.where(children > UP, last - children, children)
        self._chunks.append(np.column_stack((conditions, children[:, UP], children[:, DOWN]))[::-1].astype(np.int32))
        self.size += len(children)
        return last - diagram.root

    def run(self, result: int, monotone: bool, plain: bool, budget: Budget, growth: float = math.inf) -> Diagram:
        """Raises Outgrown once it has made about `growth` nodes for each instruction."""
        self._flush()
        code, count = np.ascontiguousarray(np.concatenate(self._chunks)), self.variable_count
        registers = np.arange(self.size, dtype=np.int32)
        nodes = np.array([(count, 0, 0), (count, 1, 1), *((level, DOWN, UP) for level in range(count))], np.int32)
        progress = np.array([0, len(nodes), 0], np.int64)  # the next instruction, the nodes made, those in the table
        table = cache = np.zeros(0, np.int32)
        quota = 2000
        while progress[0] < len(code):
            budget.check_time()
            if progress[1] == len(nodes):
                if len(nodes) > growth * (len(code) + count + 100):
                    raise Outgrown
                room = 1 << int(max(2 * len(nodes) - 1, len(code), 255)).bit_length()
                budget.check_memory(_BYTES_PER_NODE * room + 2 * code.nbytes)
                nodes.resize((room, 3), refcheck=False)
                table, cache, progress[2] = np.zeros(2 * room, np.int32), np.zeros((room, 4), np.int32), 2
            plain = plain and len(nodes) < _MOST_INTERPRETED
            run = _run.ready(budget, 0 if plain else 2 * max(quota, len(code)))
            run(code, registers, nodes, table, cache, progress, quota)
            quota = min(2 * quota, 50_000 if plain else 5_000_000)
        return _extract(nodes[: progress[1]], int(registers[result]), count, monotone, plain, budget)


def _extract(nodes: Ints, root: int, levels: int, monotone: bool, plain: bool, budget: Budget) -> Diagram:
    used = np.flatnonzero(_reachable.ready(budget, 0)(nodes, root)[2:]) + 2
    used = np.concatenate(([DOWN, UP], used[np.argsort(nodes[used, LEVEL], kind="stable")]))
    renumbered = np.zeros(len(nodes), np.int32)
    renumbered[used] = np.arange(len(used))
    starts = 2 + np.searchsorted(nodes[used[2:], LEVEL], np.arange(levels + 1)).astype(np.int64)
    children = np.ascontiguousarray(renumbered[nodes[used, LOW:]])
    return Diagram(
        np.arange(levels, dtype=np.int32), starts, children, int(renumbered[root]), len(used), monotone, plain
    )


@Kernel
def _reachable(nodes: Ints, root: int) -> Ints:
    seen = np.zeros(len(nodes), np.int32)
    seen[root] = 1
    for node in range(root, UP, -1):
        if seen[node]:
            seen[nodes[node, LOW]] = seen[nodes[node, HIGH]] = 1
    return seen


@helper
def _hash(a: int, b: int, c: int) -> int:
    mixed = np.int64(a) * 0x2545F4914F6CDD1D + np.int64(b) * 0x5851F42D4C957F2D + np.int64(c) * 0x14057B7EF767814F
    return int(((mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D) >> 32)


@helper
def _place(nodes: Ints, table: Ints, level: int, low: int, high: int) -> int:
    """Where the unique table has this node, or would put it."""
    place = _hash(level, low, high) & (len(table) - 1)
    while table[place]:
        node = table[place]
        if nodes[node, LEVEL] == level and nodes[node, LOW] == low and nodes[node, HIGH] == high:
            break
        place = (place + 1) & (len(table) - 1)
    return place


@Kernel
def _run(code: Ints, registers: Ints, nodes: Ints, table: Ints, cache: Ints, progress: Words, quota: int) -> None:
    """Runs instructions until the quota is spent or `nodes` is full. An unfinished one is later begun again."""
    for node in range(progress[2], progress[1]):
        table[_place(nodes, table, nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH])] = node
    progress[2] = progress[1]
    first_result = len(registers) - len(code)
    stack = np.zeros((nodes[DOWN, LEVEL] + 2, 6), np.int32)  # f, g, h, their top level, the stage, the low result
    while progress[0] < len(code):
        for operand in range(3):
            stack[0, operand] = registers[code[progress[0], operand]]
        stack[0, 4] = depth = result = 0
        while depth >= 0:
            f, g, h, stage = stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 4]
            if stage == 0 and (f <= UP or g == h or (g == UP and h == DOWN)):
                result = h if f == DOWN else g if f == UP or g == h else f
                depth -= 1
                continue
            line = _hash(f, g, h) & (len(cache) - 1)
            if stage == 0:
                if cache[line, 0] == f and cache[line, 1] == g and cache[line, 2] == h:
                    result = cache[line, 3]
                    depth -= 1
                    continue
                quota -= 1
                if quota < 0 and (depth == 0 or quota < -50_000_000):
                    return
                stack[depth, 3] = min(nodes[f, LEVEL], nodes[g, LEVEL], nodes[h, LEVEL])
            level = stack[depth, 3]
            if stage < 2:
                stack[depth, 4], stack[depth, 5], stack[depth + 1, 4] = stage + 1, result, 0
                for operand in range(3):
                    node = stack[depth, operand]
                    stack[depth + 1, operand] = nodes[node, LOW + stage] if nodes[node, LEVEL] == level else node
                depth += 1
                continue
            low = stack[depth, 5]
            if low != result:
                place = _place(nodes, table, level, low, result)
                if not table[place]:
                    made = progress[1]
                    if made == len(nodes):
                        return
                    nodes[made, LEVEL], nodes[made, LOW], nodes[made, HIGH] = level, low, result
                    table[place] = made
                    progress[1] = progress[2] = made + 1
                result = table[place]
            cache[line, 0], cache[line, 1], cache[line, 2], cache[line, 3] = f, g, h, result
            depth -= 1
        registers[first_result + progress[0]] = result
        progress[0] += 1
