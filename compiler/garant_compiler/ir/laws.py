"""Failure laws: how one item fails and is repaired. Rates are per hour.

Solvers ask a law for what they need, and never read its fields. A law that has no answer raises `Declined`, so that no
solver can take it for another.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Self

from pydantic import model_validator

from garant_compiler.ir.base import Frozen, NonNegative, Positive, Probability
from garant_compiler.ir.timing import RandomTime, Timing

# The properties of a kind that `law_of` takes. A kind states at most one of each pair.
FAILURE, REPAIR, STEADY = ("failure_rate", "mtbf"), ("repair_rate", "mttr"), ("availability", "unavailability")


class Declined(Exception):
    """A law cannot answer a question. The message and the hint are templates with a place for the `{kind}`."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message, hint)


class FailureLaw(Frozen):
    """What every law answers.

    An `overhead` is that of a ZG group: the item fails that many times as often, and its repair is that much slower.
    """

    @property
    @abstractmethod
    def can_fail(self) -> bool:
        """If not, the item is left out of the circuit, and its law is asked nothing more."""

    @property
    def is_always_down(self) -> bool:
        return False

    @property
    @abstractmethod
    def is_repaired(self) -> bool:
        """Whether an item that has failed comes up again at a known pace."""

    @abstractmethod
    def steady_state(self) -> tuple[float, float]:
        """The long-run shares of time up and down. Each keeps its own digits."""

    @property
    def has_steady_state(self) -> bool:
        try:
            self.steady_state()
        except Declined:
            return False
        return True

    @abstractmethod
    def failure_frequency(self) -> float:
        """Failures per hour in the steady state."""

    @abstractmethod
    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        """The chances of being up and down at t, for an item that starts new."""

    @abstractmethod
    def markov_rates(self) -> tuple[float, float]:
        """The constant rates of failure and repair, for a law that has no memory. Repair may be 0."""

    @property
    def follows_calendar(self) -> bool:
        """Whether it is tested or taken down at set times, so that its chance of being down depends on the date."""
        return False

    @property
    def is_planned(self) -> bool:
        return False

    @abstractmethod
    def timing(self, overhead: float, repair: bool) -> Timing:
        """Its times to failure and repair. Without `repair` it has no tests either."""

    @abstractmethod
    def time_scale(self, count: int) -> float:
        """A time early in the life of `count` such items, from which an integral over time picks its first step."""

    @abstractmethod
    def share(self, fraction: Fraction | float) -> "FailureLaw":
        """The law of an item that has only this share of the failures, as under a common cause."""


def _has_no_rate() -> Declined:
    return Declined(
        "`{kind}` has only a probability, which does not say how often it fails", "add `mtbf` or `mttr` to `{kind}`"
    )


def _is_never_repaired() -> Declined:
    return Declined(
        "`{kind}` is never repaired, so it has no steady state",
        "if it is repaired, add `mttr` or `repair_rate` to `{kind}`; if not, ask for `reliability(t)`",
    )


def _ages() -> Declined:
    return Declined(
        "`{kind}` ages and is never repaired, so it has no steady state", "ask for `reliability(t)` or `mttf`"
    )


def _as_float(share: Fraction | float) -> float:
    """Rounds a fraction, and leaves the array of a batch as it is."""
    return float(share) if isinstance(share, Fraction) else share


def _exponential(rate: float) -> RandomTime:
    return RandomTime("exponential", (1 / rate if rate else math.inf,))


def _two_states_at(t: float, failure: float, repair: float) -> tuple[float, float]:
    total = failure + repair
    return (repair + failure * math.exp(-total * t)) / total, -failure * math.expm1(-total * t) / total


class _WithSteadyState(FailureLaw):
    availability: Probability
    unavailability: Probability

    @model_validator(mode="after")
    def _complementary(self) -> Self:
        if abs(self.availability + self.unavailability - 1) > 1e-12:
            raise ValueError("availability and unavailability do not sum to 1")
        return self

    @property
    def is_always_down(self) -> bool:
        return self.availability == 0

    def steady_state(self) -> tuple[float, float]:
        return self.availability, self.unavailability


class FixedProbability(_WithSteadyState):
    """Only the share of time down is known, and not how often or for how long."""

    @property
    def can_fail(self) -> bool:
        return self.unavailability > 0

    @property
    def is_repaired(self) -> bool:
        return False

    def failure_frequency(self) -> float:
        if self.is_always_down:
            return 0.0
        raise _has_no_rate()

    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        raise _has_no_rate()

    def markov_rates(self) -> tuple[float, float]:
        raise _has_no_rate()

    def timing(self, overhead: float, repair: bool) -> Timing:
        raise _has_no_rate()

    def time_scale(self, count: int) -> float:
        raise _has_no_rate()

    def share(self, fraction: Fraction | float) -> Self:
        up = self.availability + self.unavailability * _as_float(1 - fraction)
        return self.model_copy(update={"availability": up, "unavailability": self.unavailability * _as_float(fraction)})


class Repairable(_WithSteadyState):
    """Constant rates of failure and repair: a Markov chain of two states."""

    failure_rate: NonNegative
    repair_rate: Positive

    @property
    def can_fail(self) -> bool:
        return self.failure_rate > 0 or self.unavailability > 0

    @property
    def is_repaired(self) -> bool:
        return True

    def failure_frequency(self) -> float:
        return self.failure_rate * self.availability

    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        return _two_states_at(t, self.failure_rate * overhead, self.repair_rate / overhead * repair)

    def markov_rates(self) -> tuple[float, float]:
        return self.failure_rate, self.repair_rate

    def timing(self, overhead: float, repair: bool) -> Timing:
        mending = _exponential(self.repair_rate / overhead) if repair else None
        return Timing(_exponential(self.failure_rate * overhead), mending)

    def time_scale(self, count: int) -> float:
        return 1 / (self.failure_rate or 1)

    def share(self, fraction: Fraction | float) -> Self:
        rate = self.failure_rate * _as_float(fraction)
        up, down = (each / (rate + self.repair_rate) for each in (self.repair_rate, rate))
        return self.model_copy(update={"failure_rate": rate, "availability": up, "unavailability": down})


class Unrepaired(FailureLaw):
    """A constant failure rate, and no repair."""

    failure_rate: NonNegative

    @property
    def can_fail(self) -> bool:
        return self.failure_rate > 0

    @property
    def is_repaired(self) -> bool:
        return False

    def steady_state(self) -> tuple[float, float]:
        raise _is_never_repaired()

    def failure_frequency(self) -> float:
        raise _is_never_repaired()

    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        return _two_states_at(t, self.failure_rate * overhead, 0.0)

    def markov_rates(self) -> tuple[float, float]:
        return self.failure_rate, 0.0

    def timing(self, overhead: float, repair: bool) -> Timing:
        return Timing(_exponential(self.failure_rate * overhead))

    def time_scale(self, count: int) -> float:
        return 1 / self.failure_rate

    def share(self, fraction: Fraction | float) -> Self:
        return self.model_copy(update={"failure_rate": self.failure_rate * float(fraction)})


class Weibull(FailureLaw):
    """An item that wears out, and is not repaired."""

    lifetime: tuple[Positive, Positive]  # the shape and the scale

    @property
    def can_fail(self) -> bool:
        return True

    @property
    def is_repaired(self) -> bool:
        return False

    def steady_state(self) -> tuple[float, float]:
        raise _ages()

    def failure_frequency(self) -> float:
        raise _ages()

    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        shape, scale = self.lifetime
        hazard = overhead * math.exp(min(shape * math.log(t / scale), 700)) if t else 0.0
        return math.exp(-hazard), -math.expm1(-hazard)

    def markov_rates(self) -> tuple[float, float]:
        raise Declined(
            "`{kind}` ages, and cannot be solved together with repair or spares, or where a failure can bring the "
            "service back up, as under `survivors`, `igp` or `ecmp`",
            "a constant `failure_rate` can be solved, but leaves out the wear of `{kind}`",
        )

    def timing(self, overhead: float, repair: bool) -> Timing:
        shape, scale = self.lifetime
        return Timing(RandomTime("weibull", (shape, scale / overhead ** (1 / shape))))

    def time_scale(self, count: int) -> float:
        shape, scale = self.lifetime
        return scale * float((1e-4 / count) ** (1 / shape))

    def share(self, fraction: Fraction | float) -> FailureLaw:
        shape, scale = self.lifetime
        return Weibull(lifetime=(shape, scale / float(fraction) ** (1 / shape))) if fraction else NeverFails()


class NeverFails(FailureLaw):
    """A kind with no failure data."""

    @property
    def can_fail(self) -> bool:
        return False

    @property
    def is_repaired(self) -> bool:
        return False

    def steady_state(self) -> tuple[float, float]:
        return 1.0, 0.0

    def failure_frequency(self) -> float:
        return 0.0

    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        return 1.0, 0.0

    def markov_rates(self) -> tuple[float, float]:
        return 0.0, 0.0

    def timing(self, overhead: float, repair: bool) -> Timing:
        return Timing(_exponential(0))

    def time_scale(self, count: int) -> float:
        return math.inf

    def share(self, fraction: Fraction | float) -> Self:
        return self


# Every concrete law, for the code that must treat each in its own way. Add a new law here.
Law = FixedProbability | Repairable | Unrepaired | Weibull | NeverFails


def stated_figures(name: str, value: Any, complement: Any = None) -> dict[str, Any]:
    """The figures that one property of a kind gives. 1 − A keeps its digits if A is a fraction, or has `complement`."""
    match name:
        case "mtbf" | "mttr":
            return {"failure_rate" if name == "mtbf" else "repair_rate": 1 / value}
        case "availability" | "unavailability":
            return dict.fromkeys(STEADY, 1 - value if complement is None else complement) | {name: value}
    return {name: value}


def complete_figures(stated: Mapping[str, Any]) -> tuple[type[FailureLaw], dict[str, Any]]:
    """The law that some of λ, μ, A and U define, and all its fields. The figures may be numbers or arrays."""
    failure, repair = stated.get("failure_rate"), stated.get("repair_rate")
    up, down = stated.get("availability"), stated.get("unavailability")
    if repair is None and (failure is None or down is None):
        return FixedProbability if down is not None else NeverFails if failure is None else Unrepaired, dict(stated)
    if down is None:
        up, down = repair / (failure + repair), failure / (failure + repair)  # type: ignore[operator]
    elif failure is None:
        failure = repair * down / up
    else:
        repair = failure * up / down
    return Repairable, {"failure_rate": failure, "repair_rate": repair, "availability": up, "unavailability": down}


def law_of(properties: Mapping[str, Fraction | float]) -> FailureLaw:
    """The law of a kind that states these of the properties in FAILURE, REPAIR and STEADY, or those of a lifetime."""
    if "scale" in properties:
        return Weibull(lifetime=(float(properties["shape"]), float(properties["scale"])))
    stated = {name: figure for each in properties.items() for name, figure in stated_figures(*each).items()}
    if stated.get("unavailability") == 0:
        stated.pop("failure_rate", None)  # it can only be 0, which gives no repair rate
    if stated.get("availability") == 0 or (stated.get("failure_rate") == 0 and "availability" in stated):
        stated = {name: stated[name] for name in STEADY}  # only a draw can contradict its rate so
    law, figures = complete_figures(stated)
    return law.model_validate({name: float(figure) for name, figure in figures.items()})
