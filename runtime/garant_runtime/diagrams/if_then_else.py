"""Combines decision diagrams by if-then-else (Brace, Rudell and Bryant, 1990).

A caller first writes a `Program` of instructions "if f then g else h". One kernel then runs them all.
"""

import math
from typing import NamedTuple

import numpy as np

from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.diagrams.backward import FIRST_NODE
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.numbers.arrays import Ints, Words
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Kernel, helper

_LEVEL, _LOW, _HIGH = range(3)  # the columns of a node
_F, _G, _H = range(3)  # the operands, which are the first columns of an instruction, a cache line and a frame
_RESULT = 3  # the last column of a cache line
_TOP_LEVEL, _BRANCHES_BEGUN, _LOW_RESULT = range(3, _FRAME := 6)  # the other columns of a frame of the stack
_INSTRUCTIONS_DONE, _NODES_MADE, _NODES_INDEXED = range(3)  # the counters of a run
_NO_ROOM = -1  # in place of a node

_MOST_INTERPRETED = 2**17  # nodes, from which even a structure with no network repays loading numba
_MOST_OVERDRAWN = 50_000_000  # steps past its quota that the kernel may take to finish an instruction
_BYTES_PER_NODE = 12 + 8 + 16 + 24  # the node, the unique table, the cache, and the extraction


class Outgrown(Exception):
    """A trial made too many nodes, so another order of the variables or another method must be tried."""


class _Tables(NamedTuple):
    """What the kernel keeps between calls."""

    nodes: Ints
    unique: Ints  # a hash table of the nodes, so that none is made twice; 0 is an empty cell
    cache: Ints  # the results of recent operations
    stack: Ints  # a frame for each operation under way, in place of recursion
    counters: Words


class Program:
    """A list of if-then-else instructions over registers, each of which holds a Boolean function.

    Registers 0 and 1 hold DOWN and UP, the next ones the variables in order, and the rest one result each.
    """

    def __init__(self, variable_count: int) -> None:
        self.variable_count = variable_count
        self.size = FIRST_NODE + variable_count  # the number of registers
        self.steps_taken = 0  # by its last run
        self._chunks: list[Ints] = []
        self._unpacked: list[tuple[int, int, int]] = []

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        """Adds one instruction, and returns the register of its result."""
        self._unpacked.append((condition, then, otherwise))
        self.size += 1
        return self.size - 1

    def choose_each(self, condition: int | Ints, then: Ints, otherwise: int | Ints) -> Ints:
        """Adds an instruction for each element of `then`, and returns their registers in its shape."""
        self._pack()
        self._chunks.append(
            np.stack(np.broadcast_arrays(condition, then, otherwise), -1, dtype=np.int32).reshape(-1, 3)
        )
        self.size += then.size
        return np.arange(self.size - then.size, self.size, dtype=np.int32).reshape(then.shape)

    def _pack(self) -> None:
        self._chunks.append(np.array(self._unpacked, np.int32).reshape(-1, 3))
        self._unpacked = []

    def at_least(self, need: int, members: list[int]) -> int:
        """Adds a vote. It is cheapest when the members come in the order of their variables."""
        enough = {0: UP}  # by how many of the later members must be up
        for done, member in enumerate(reversed(members), 1):
            counts = range(max(1, need - (len(members) - done)), min(need, done) + 1)
            enough = {0: UP} | {k: self.choose(member, enough[k - 1], enough.get(k, DOWN)) for k in counts}
        return enough[need]

    def substitute(self, diagram: Diagram, registers: list[int]) -> int:
        """Adds a diagram, with each of its variables replaced by the function in a register."""
        self._pack()
        conditions = np.repeat(np.array([*registers, UP], np.int32)[diagram.variables], np.diff(diagram.starts))
        last = self.size + len(diagram.children) - 1  # node n goes to the register `last − n`
        children = diagram.children[FIRST_NODE:]
        children = np.where(children > UP, last - children, children)
        self._chunks.append(np.column_stack((conditions, children[:, UP], children[:, DOWN]))[::-1].astype(np.int32))
        self.size += len(children)
        return last - diagram.root

    def run(
        self,
        result: int,
        monotone: bool,
        worth_compiling: bool,
        budget: Budget,
        growth: float = math.inf,
        most: float = math.inf,
    ) -> Diagram:
        """Runs the program, and returns the diagram of the register `result`.

        Raises Outgrown once it has made about `growth` nodes for each instruction, or has taken `most` steps.
        """
        return self.run_all(np.array([result], np.int32), monotone, worth_compiling, budget, growth, most)[0]

    def run_all(
        self,
        results: Ints,
        monotone: bool,
        worth_compiling: bool,
        budget: Budget,
        growth: float = math.inf,
        most: float = math.inf,
    ) -> tuple[Diagram, Ints]:
        """As `run`, with the node of each of several registers in one diagram. The first is its root."""
        self._pack()
        code, count = np.ascontiguousarray(np.concatenate(self._chunks)), self.variable_count
        registers = np.arange(self.size, dtype=np.int32)
        constants = (count, DOWN, DOWN), (count, UP, UP)
        nodes = np.array([*constants, *((level, DOWN, UP) for level in range(count))], np.int32)
        stack, counters = np.zeros((count + 2, _FRAME), np.int32), np.zeros(3, np.int64)
        counters[_NODES_MADE] = len(nodes)
        unique = cache = np.zeros(0, np.int32)
        quota, self.steps_taken = 2000, 0
        while counters[_INSTRUCTIONS_DONE] < len(code):
            budget.check_time()
            if counters[_NODES_MADE] == len(nodes):
                if len(nodes) > growth * (len(code) + count + 100):
                    raise Outgrown
                room = 1 << int(max(2 * len(nodes) - 1, len(code), 255)).bit_length()
                budget.check_memory(_BYTES_PER_NODE * room + 2 * code.nbytes)
                nodes.resize((room, 3), refcheck=False)
                unique, cache = np.zeros(2 * room, np.int32), np.zeros((room, 4), np.int32)
                counters[_NODES_INDEXED] = FIRST_NODE
            worth_compiling |= len(nodes) >= _MOST_INTERPRETED
            run = _run.ready(budget, 2 * max(quota, len(code)) if worth_compiling else 0)
            tables = _Tables(nodes, unique, cache, stack, counters)
            quota = int(min(quota, most))
            taken = quota - run(code, registers, tables, quota, int(min(most - quota, _MOST_OVERDRAWN)))
            most, self.steps_taken = most - taken, self.steps_taken + taken
            if most < 1 and counters[_INSTRUCTIONS_DONE] < len(code):
                raise Outgrown
            quota = min(2 * quota, 5_000_000 if worth_compiling else 50_000)
        starts, children, roots = _extract(nodes[: counters[_NODES_MADE]], registers[results], count, budget)
        variables = np.arange(count, dtype=np.int32)
        return Diagram(variables, starts, children, int(roots[0]), len(children), monotone, worth_compiling), roots


def _extract(nodes: Ints, roots: Ints, levels: int, budget: Budget) -> tuple[Words, Ints, Ints]:
    """A diagram's `starts`, `children` and roots: the nodes under these roots, numbered level by level."""
    used = np.flatnonzero(_reachable.ready(budget, 0)(nodes, roots)[FIRST_NODE:]) + FIRST_NODE
    used = np.concatenate(([DOWN, UP], used[np.argsort(nodes[used, _LEVEL], kind="stable")]))
    renumbered = np.zeros(len(nodes), np.int32)
    renumbered[used] = np.arange(len(used))
    starts = FIRST_NODE + np.searchsorted(nodes[used[FIRST_NODE:], _LEVEL], np.arange(levels + 1)).astype(np.int64)
    return starts, np.ascontiguousarray(renumbered[nodes[used, _LOW:]]), renumbered[roots]


@Kernel
def _reachable(nodes: Ints, roots: Ints) -> Ints:
    """Marks the nodes under some roots. One pass is enough, since a node is made after its children."""
    seen = np.zeros(len(nodes), np.int32)
    for root in roots:
        seen[root] = 1
    for node in range(len(nodes) - 1, UP, -1):
        if seen[node]:
            seen[nodes[node, _LOW]] = seen[nodes[node, _HIGH]] = 1
    return seen


@helper
def _hash(a: int, b: int, c: int) -> int:
    mixed = np.int64(a) * 0x2545F4914F6CDD1D ^ np.int64(b) * 0x5851F42D4C957F2D ^ np.int64(c) * 0x14057B7EF767814F
    return int(((mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D) >> 32)


@helper
def _cell_for(nodes: Ints, unique: Ints, level: int, low: int, high: int) -> int:
    """The cell of the unique table that has this node, or where it would go."""
    cell = _hash(level, low, high) & (len(unique) - 1)
    while unique[cell]:
        node = unique[cell]
        if nodes[node, _LEVEL] == level and nodes[node, _LOW] == low and nodes[node, _HIGH] == high:
            break
        cell = (cell + 1) & (len(unique) - 1)
    return cell


@helper
def _node_for(nodes: Ints, unique: Ints, counters: Words, level: int, low: int, high: int) -> int:
    """The node with these children, which is made if it is new. _NO_ROOM if `nodes` is full."""
    cell = _cell_for(nodes, unique, level, low, high)
    if not unique[cell]:
        made = counters[_NODES_MADE]
        if made == len(nodes):
            return _NO_ROOM
        nodes[made, _LEVEL], nodes[made, _LOW], nodes[made, _HIGH] = level, low, high
        unique[cell] = made
        counters[_NODES_MADE] = counters[_NODES_INDEXED] = made + 1
    node: int = unique[cell]
    return node


@helper
def _if_then_else(tables: _Tables, quota: int, overdraft: int) -> tuple[bool, int, int]:
    """Computes the operation in the stack's first frame: split on the top variable, solve both halves, make a node.

    Returns whether it finished, the result, and what is left of the quota. It stops early if `nodes` is full.
    """
    nodes, unique, cache, stack, counters = tables
    depth = result = stack[0, _BRANCHES_BEGUN] = 0
    while depth >= 0:
        f, g, h, begun = stack[depth, _F], stack[depth, _G], stack[depth, _H], stack[depth, _BRANCHES_BEGUN]
        if not begun and (f <= UP or g == h or (g == UP and h == DOWN)):
            result, depth = h if f == DOWN else g if f == UP or g == h else f, depth - 1
            continue
        line = _hash(f, g, h) & (len(cache) - 1)
        if not begun:
            if cache[line, _F] == f and cache[line, _G] == g and cache[line, _H] == h:
                result, depth = cache[line, _RESULT], depth - 1
                continue
            quota -= 1
            if quota < 0 and (depth == 0 or quota < -overdraft):
                return False, result, quota
            stack[depth, _TOP_LEVEL] = min(nodes[f, _LEVEL], nodes[g, _LEVEL], nodes[h, _LEVEL])
        level = stack[depth, _TOP_LEVEL]
        if begun < 2:  # the low branch, and then the high one
            stack[depth, _BRANCHES_BEGUN], stack[depth, _LOW_RESULT] = begun + 1, result
            for operand in range(3):
                node = stack[depth, operand]
                stack[depth + 1, operand] = nodes[node, _LOW + begun] if nodes[node, _LEVEL] == level else node
            depth += 1
            stack[depth, _BRANCHES_BEGUN] = 0
            continue
        low = stack[depth, _LOW_RESULT]
        if low != result:
            result = _node_for(nodes, unique, counters, level, low, result)
            if result == _NO_ROOM:
                return False, result, quota
        cache[line, _F], cache[line, _G], cache[line, _H], cache[line, _RESULT] = f, g, h, result
        depth -= 1
    return True, result, quota


@Kernel
def _run(code: Ints, registers: Ints, tables: _Tables, quota: int, overdraft: int) -> int:
    """Runs instructions until the quota is spent or `nodes` is full, and returns what is left of the quota.

    An instruction may overdraw it. One that is still unfinished is later begun again.
    """
    nodes, unique, _, stack, counters = tables
    for node in range(counters[_NODES_INDEXED], counters[_NODES_MADE]):
        unique[_cell_for(nodes, unique, nodes[node, _LEVEL], nodes[node, _LOW], nodes[node, _HIGH])] = node
    counters[_NODES_INDEXED] = counters[_NODES_MADE]
    first_result = len(registers) - len(code)
    for instruction in range(counters[_INSTRUCTIONS_DONE], len(code)):
        for operand in range(3):
            stack[0, operand] = registers[code[instruction, operand]]
        finished, result, quota = _if_then_else(tables, quota, overdraft)
        if not finished:
            break
        registers[first_result + instruction] = result
        counters[_INSTRUCTIONS_DONE] = instruction + 1
    return quota
