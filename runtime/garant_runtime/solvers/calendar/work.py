"""The work that one average over the calendar may take, counted so that the choice of method needs no clock."""

from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.budget import Budget

_STEPS_A_SECOND = 1e8  # of the budget. A step is one node of a diagram at one instant
_LEAST_STEPS = 2e9
_MOST_PANELS = 500_000


def too_many_events() -> OutOfReach:
    return OutOfReach(
        "the tests and planned work repeat only after too many events for an exact average",
        "choose intervals that divide each other, or allow more with `--budget`",
    )


def does_not_settle() -> OutOfReach:
    return OutOfReach("the average over the calendar does not settle", "ask for `availability`, which can be simulated")


class Work:
    def __init__(self, budget: Budget) -> None:
        self.budget, self.left = budget, max(_STEPS_A_SECOND * min(budget.seconds, 3600), _LEAST_STEPS)

    def check(self, steps: float) -> None:
        """Raises OutOfReach if that is more than is left."""
        self.budget.check_time()
        if steps > self.left:
            raise too_many_events()

    def spend(self, steps: float) -> None:
        self.check(steps)
        self.left -= steps

    def check_panels(self, count: float) -> None:
        if count > _MOST_PANELS:
            raise too_many_events()
        self.budget.check_memory(2000 * count)
