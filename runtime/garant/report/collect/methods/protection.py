"""Collects the functional reliability of each task, and the figures of its levels of protection."""

from collections.abc import Iterator

from garant.report.collect.questions import Questions
from garant.report.data.protection import (
    MOST_MISSIONS,
    GainAgainstSize,
    LevelLimits,
    Mission,
    ProtectionSteps,
    TaskSteps,
    TaskStudy,
    mission_times,
)
from garant_compiler import ir
from garant_runtime.numbers.estimates import Estimate


def collect(ask: Questions) -> tuple[TaskStudy, ...]:
    tasks = ((at, ask.model.tasks[at]) for at in ask.scope.tasks)
    return tuple(
        ask.as_far_as_possible(_protection(ask, at, task) if task.guards else _task(ask, at, task))
        for at, task in tasks
    )


def _duration(ask: Questions, at: int, task: ir.Task) -> Estimate | None:
    has_times = task.instructions and all(each.time is not None for each in task.instructions)
    return ask.number("task.duration", at) if has_times else None


def _missions(ask: Questions, at: int) -> tuple[Mission, ...]:
    times = mission_times(ask.scope, at)[:MOST_MISSIONS]
    return tuple(Mission(time, ask.number("task.reliability", at, t=time)) for time in times)


def _task(ask: Questions, at: int, task: ir.Task) -> Iterator[TaskSteps]:
    yield (found := TaskSteps(ask.number("task.failure_probability", at), _duration(ask, at, task)))
    if task.rate:
        yield found._replace(mttf=ask.number("task.mttf", at), missions=_missions(ask, at))


def _protection(ask: Questions, at: int, task: ir.Task) -> Iterator[ProtectionSteps]:
    g = (ask.workings.unprotected_failure(at), *(each.failure_probability for each in task.levels))
    adaptations = tuple(ask.number("level.adaptation", at, level=index) for index in range(len(task.levels)))
    yield (found := ProtectionSteps(g, adaptations, _duration(ask, at, task)))
    yield (found := found._replace(failure=ask.number("task.failure_probability", at)))
    yield (found := found._replace(gain=ask.number("protection.gain", at)))
    if task.rate:
        yield (found := found._replace(mttf=ask.number("task.mttf", at), missions=_missions(ask, at)))
    yield (found := found._replace(levels=tuple(_limits(ask, at, *each) for each in enumerate(task.levels))))
    for index, level in enumerate(task.levels):
        if level.delta and g[index]:
            # Up to 1.2 times the failure probability of what the level guards, and always below 1.
            sizes = tuple(g[index] * step / 20 for step in range(1, 25) if g[index] * step < 20)
            curve = GainAgainstSize(level.name, sizes, tuple(ask.workings.protection_gains(at, index, sizes)))
            yield (found := found._replace(curves=(*found.curves, curve)))


def _limits(ask: Questions, at: int, index: int, level: ir.Level) -> LevelLimits:
    def figure(name: str) -> Estimate:
        return ask.number(f"level.{name}", at, level=index)

    return LevelLimits(
        limit=figure("limit"),
        chain_limit=figure("chain_limit"),
        optimum=figure("optimum") if level.delta else None,
        break_even=figure("break_even") if level.delta and level.delta > 1 else None,
        pays_for_itself=bool(figure("worthwhile").value),
    )
