"""The verdicts on the states of traffics and latency limits, which the kernel cannot reach by itself."""

import numpy as np

from garant_runtime.numbers.arrays import Words
from garant_runtime.solvers.search.state_test import StateJudge, StateTest
from garant_runtime.solvers.simulation.chunks import Drawn
from garant_runtime.solvers.simulation.kernel.networks import ASKED_GATE, ASKED_KEY, UNKNOWN, place_of
from garant_runtime.solvers.simulation.plant import Judged

_AT_ONCE = 256  # states between looks at the clock


class Verdicts:
    """`table` is the kernel's `Networks.judged`."""

    def __init__(self, judge: StateJudge, gates: dict[int, Judged]) -> None:
        self._budget, self._gates = judge.budget, gates
        self._tests = {gate: StateTest(judge, [each.wire], each.inputs) for gate, each in gates.items()}
        self.table: Words = np.zeros(4, np.int64)
        self._count = 0

    def judge(self, drawn: Drawn) -> None:
        """Adds those that a chunk has asked for."""
        keys = drawn.asked[:, ASKED_KEY].tolist()
        lacking = {key: row for row, key in enumerate(keys) if self.table[place_of(self.table, key)] == UNKNOWN}
        for gate, (wire, inputs) in self._gates.items():
            rows = [row for row in lacking.values() if drawn.asked[row, ASKED_GATE] == gate]
            for first in range(0, len(rows), _AT_ONCE):
                self._budget.check_time()
                some = rows[first : first + _AT_ONCE]
                truths = self._tests[gate].truths(drawn.asked_states[some, : len(inputs)].T != 0, [wire])
                self._add((drawn.asked[some, ASKED_KEY] + truths[:, 0]).tolist())

    def _add(self, entries: list[int]) -> None:
        self._count += len(entries)
        if 2 * self._count > len(self.table):
            size = 4 << self._count.bit_length()
            self._budget.check_memory(8 * size)
            entries, self.table = entries + self.table[self.table != UNKNOWN].tolist(), np.zeros(size, np.int64)
        for entry in entries:
            self.table[place_of(self.table, entry & ~1)] = entry
