"""The one table of indicators. The checker, the suggestions, the reports and the manual all read it."""

from typing import Any, NamedTuple

from garant_compiler.shapes import DOWNTIME, PROBABILITY, RATE, TIME, Shape

REQUIRED = object()


class Parameter(NamedTuple):
    name: str
    takes: str | tuple[str, ...]  # a reader in `measures.py`, or the option words that it accepts
    default: Any = REQUIRED


class Indicator(NamedTuple):
    """`subject` is the sort of thing that has it. `gives` is a shape, or the sort of a group of further indicators."""

    subject: str
    name: str
    gives: Shape | str
    description: str
    parameters: tuple[Parameter, ...] = ()

    @property
    def key(self) -> str:
        return f"{self.subject}.{self.name}"

    @property
    def of_a_gate(self) -> bool:
        return self.subject not in ("topology", "traffic", "task", "protection", "level")

    @property
    def defaults(self) -> dict[str, Any]:
        return {each.name: each.default for each in self.parameters if each.default is not REQUIRED}

    @property
    def form(self) -> str:
        shown = [each.name if each.default is REQUIRED else f"{each.name}: …" for each in self.parameters]
        return f"{self.name}({', '.join(shown)})" if shown else self.name


TABLE = (
    Indicator("system", "availability", PROBABILITY, "Steady-state probability of being up"),
    Indicator("system", "unavailability", PROBABILITY, "Steady-state probability of being down"),
    Indicator("system", "downtime", DOWNTIME, "Mean time down per year"),
    Indicator("system", "failure_frequency", RATE, "Failures per unit time, in the steady state"),
    Indicator("system", "mtbf", TIME, "Mean up time between failures"),
    Indicator("system", "mttr", TIME, "Mean down time of one failure"),
)

SUBJECTS = {"system": "Kinds, parts, structures and services"}
BY_KEY = {row.key: row for row in TABLE}


def rows_for(*sorts: str) -> dict[str, Indicator]:
    """The indicators of a thing of these sorts, by name. An earlier sort hides a later one."""
    return {row.name: row for sort in reversed(sorts) for row in TABLE if row.subject == sort}
