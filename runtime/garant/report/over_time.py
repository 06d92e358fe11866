"""Reliability curves, for what the spec asks about over time."""

from collections.abc import Iterator

from garant.report.context import Context
from garant.report.document import Block, Section
from garant.report.methods.steps import as_far_as_possible
from garant.report.plots import plot
from garant_compiler.ir import shapes

_KEYS = ("system.reliability", "system.unreliability", "system.mttf")


def section(context: Context) -> Section:
    wanted: dict[tuple[int, bool], float] = {}
    for measure in (each for each in context.asked if each.indicator in _KEYS):
        arguments = dict(measure.arguments)
        key = measure.subject, arguments["repair"]
        wanted[key] = max(wanted.get(key, 0), arguments.get("t", 0))
    blocks: list[Block] = []
    for (at, repair), mission in list(wanted.items())[:4]:
        with context.run.budget.share(0.15):
            blocks += as_far_as_possible(context, _curve(context, at, repair, mission))
    return Section("over-time", context.t("Reliability over time"), blocks)


def _curve(context: Context, at: int, repair: bool, mission: float) -> Iterator[Block]:
    t, name = context.t, context.label(at)
    if 0 < (end := 2 * (mission or context.value("system.mttf", at, repair=repair).value)) < 1e300:
        times = [end * step / 10 for step in range(11)]
        points = [context.value("system.reliability", at, t=time, repair=repair) for time in times]
        caption = (
            t.rich("The chance that `{name}` has not failed, with repair.", name=name)
            if repair
            else t.rich("The chance that `{name}` has not failed, with no repair.", name=name)
        )
        yield plot(
            context,
            [("", times, points)],
            (t("Time"), shapes.TIME),
            (t("Reliability R(t)"), shapes.PROBABILITY),
            caption,
        )
