"""What a run may spend, and how it says that it cannot answer."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from garant_compiler import ir


class Refusal(Exception):
    """An indicator that the data cannot give."""

    code = "refused"

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message, hint)
        self.message, self.hint = message, hint
        self.query: ir.Measure | ir.Operation | None = None  # where it was asked for


class OutOfReach(Refusal):
    """A sound question that is too large for the time, the memory or the method."""

    code = "out-of-reach"


@dataclass
class Budget:
    seconds: float = 60.0
    memory: int = 2 * 2**30
    seed: int = 0
    notify: Callable[[str], None] = lambda message: None
    deadline: float = field(init=False)

    def __post_init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.deadline = time.monotonic() + self.seconds

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic()

    def check_time(self) -> None:
        if self.left < 0:
            raise OutOfReach(f"the budget of {self.seconds:g} s ran out", "allow more with `--budget`")

    def check_memory(self, size: float) -> None:
        # The rest is for Python, the libraries and the passes over a diagram.
        if size > 0.75 * self.memory:
            message = f"its decision diagram outgrows {self.memory / 2**30:g} GiB of memory"
            raise OutOfReach(message, "ask about a part of the network, or mark its safest links `perfect`")
