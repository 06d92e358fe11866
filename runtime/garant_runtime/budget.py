"""What a run may spend, and how it says that it cannot answer."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

from garant_compiler import ir


class Refusal(Exception):
    """An indicator that the data cannot give. The texts are templates, so that a report can translate them."""

    code = "refused"

    def __init__(self, message: str, hint: str, **fields: object) -> None:
        super().__init__(message, hint)
        self.fields = fields
        self.message, self.hint = message.format(**fields), hint.format(**fields)
        self.query: ir.Measure | ir.Operation | None = None  # where it was asked for

    def again(self) -> Self:
        """The same refusal, for another place that asks."""
        return type(self)(self.args[0], self.args[1], **self.fields)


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
            raise OutOfReach("the budget of {seconds:g} s ran out", "allow more with `--budget`", seconds=self.seconds)

    def check_memory(self, size: float) -> None:
        # The rest is for Python, the libraries and the passes over a diagram.
        if size > 0.75 * self.memory:
            raise OutOfReach(
                "it needs more than {size:.3g} GiB of memory", "allow more with `--memory`", size=self.memory / 2**30
            )
