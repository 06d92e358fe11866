"""Collects the functional reliability of each task, and the figures of its levels of protection."""

from collections.abc import Iterator

from garant.report.collect.questions import Questions
from garant.report.data.protection import GainAgainstSize, LevelLimits, ProtectionSteps, TaskSteps, TaskStudy
from garant_compiler import ir

_LIMITS = ("limit", "chain_limit", "optimum", "break_even")


def collect(ask: Questions) -> tuple[TaskStudy, ...]:
    return tuple(
        ask.as_far_as_possible(_protection(ask, at, task) if task.guards else _task(ask, at, task))
        for at, task in enumerate(ask.model.tasks)
    )


def _task(ask: Questions, at: int, task: ir.Task) -> Iterator[TaskSteps]:
    yield (found := TaskSteps(ask.number("task.failure_probability", at)))
    if task.instructions and all(each.time is not None for each in task.instructions):
        yield (found := found._replace(duration=ask.number("task.duration", at)))
    if task.rate:
        yield found._replace(mttf=ask.number("task.mttf", at))


def _protection(ask: Questions, at: int, task: ir.Task) -> Iterator[ProtectionSteps]:
    guarded = next(index for index, each in enumerate(ask.model.tasks) if each.name == task.guards)
    g = (ask.number("task.failure_probability", guarded).value, *(each.failure_probability for each in task.levels))
    levels = range(len(task.levels))
    yield (found := ProtectionSteps(g, tuple(ask.number("level.adaptation", at, level=index) for index in levels)))
    yield (found := found._replace(failure=ask.number("task.failure_probability", at)))
    yield (found := found._replace(gain=ask.number("protection.gain", at)))
    if task.rate:
        yield (found := found._replace(mttf=ask.number("task.mttf", at)))
    yield (found := found._replace(levels=tuple(_limits(ask, at, index) for index in levels)))
    for index, level in enumerate(task.levels):
        if level.delta and g[index]:
            # Up to 1.2 times the failure probability of what the level guards, and always below 1.
            sizes = tuple(g[index] * step / 20 for step in range(1, 25) if g[index] * step < 20)
            curve = GainAgainstSize(level.name, sizes, tuple(ask.workings.protection_gains(at, index, sizes)))
            yield (found := found._replace(curves=(*found.curves, curve)))


def _limits(ask: Questions, at: int, level: int) -> LevelLimits:
    limits = tuple(ask.answer(f"level.{name}", at, level=level) for name in _LIMITS)
    return LevelLimits(limits, bool(ask.number("level.worthwhile", at, level=level).value))
