"""The records of the section on tasks and protections. Optional fields are in the order in which they are found."""

from typing import NamedTuple

from garant.report.data.answers import Answer, Estimates, Partial
from garant_runtime.numbers.estimates import Estimate


class TaskSteps(NamedTuple):
    """The steps of a task that has no protection."""

    failure: Estimate  # of one request
    duration: Estimate | None = None  # only if each instruction has a time
    mttf: Estimate | None = None  # only if the task has a rate


class LevelLimits(NamedTuple):
    limits: tuple[Answer, ...]  # its limit, chain limit, optimum and break-even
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
    failure: Estimate | None = None  # of one request
    gain: Estimate | None = None
    mttf: Estimate | None = None  # only if the task has a rate
    levels: tuple[LevelLimits, ...] | None = None
    curves: tuple[GainAgainstSize, ...] = ()


TaskStudy = Partial[TaskSteps | ProtectionSteps]
