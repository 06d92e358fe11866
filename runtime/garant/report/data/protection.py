"""The records of the section on tasks and protections. Optional fields are in the order in which they are found."""

from typing import NamedTuple

from garant.report.data.answers import Estimates, Partial
from garant.report.data.scope import Scope
from garant_runtime.numbers.estimates import Estimate

MOST_MISSIONS = 6


class Mission(NamedTuple):
    """The chance that no request fails within a time that the spec asks about."""

    time: float
    reliability: Estimate


class TaskSteps(NamedTuple):
    """The steps of a task that has no protection."""

    failure: Estimate  # of one request
    duration: Estimate | None = None  # only if each instruction has a time
    mttf: Estimate | None = None  # only if the task has a rate
    missions: tuple[Mission, ...] = ()


class LevelLimits(NamedTuple):
    """The failure probabilities that a level's own is judged by. The last two are only for a level with `delta`."""

    limit: Estimate
    chain_limit: Estimate
    optimum: Estimate | None
    break_even: Estimate | None
    pays_for_itself: bool


class GainAgainstSize(NamedTuple):
    """The gain of the whole protection against the failure probability of one level."""

    level: str
    sizes: tuple[float, ...]
    gains: Estimates


class ProtectionSteps(NamedTuple):
    """The steps of a task under levels of protection."""

    own_failures: tuple[float, ...]  # g, of the guarded task and then of each level
    adaptations: Estimates  # β, of each level
    duration: Estimate | None = None  # only if each instruction has a time
    failure: Estimate | None = None  # of one request
    gain: Estimate | None = None
    mttf: Estimate | None = None  # only if the task has a rate
    missions: tuple[Mission, ...] = ()
    levels: tuple[LevelLimits, ...] | None = None
    curves: tuple[GainAgainstSize, ...] = ()


TaskStudy = Partial[TaskSteps | ProtectionSteps]


def mission_times(scope: Scope, task: int) -> list[float]:
    """Those at which the spec asks for a task's reliability or unreliability."""
    asked = (each for each in scope.asked if each.indicator in ("task.reliability", "task.unreliability"))
    return list(dict.fromkeys(dict(each.arguments)["t"] for each in asked if each.subject == task))
