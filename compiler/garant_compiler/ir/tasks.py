"""Tasks, and the levels that protect them.

`stated` holds an object's failure data if they rest on an unknown, and `rebound` gives it one draw of them.
"""

from typing import Literal

from garant_compiler.ir.base import Frozen, NonNegative, Positive, Probability, Unchecked
from garant_compiler.ir.parameters import Binding, StatedData, UncertainFigure, uncertain_figures, with_complement

Chance = tuple[Probability, Probability]  # a probability and its complement, each with its own digits


class Distribution(Frozen):
    """The distribution of a time. The parameters are in the order that the language writes them."""

    family: Literal["fixed", "exponential", "uniform", "gamma", "weibull", "lognormal"]
    parameters: tuple[NonNegative, ...]
    stated: Unchecked[StatedData | None] = None

    def rebound(self, binding: Binding) -> "Distribution":
        if self.stated is None:
            return self
        return self.model_copy(update={"parameters": tuple(map(float, binding.figures(self.stated).values()))})


class Instruction(Frozen):
    """One sort of instruction in a task's mix."""

    name: str
    share: Probability
    failure_probability: Probability
    time: NonNegative | None
    stated: Unchecked[StatedData | None] = None

    def rebound(self, binding: Binding) -> "Instruction":
        figures = binding.figures(self.stated or ())
        return self.model_copy(update={name: float(figure) for name, figure in figures.items()})


class Level(Frozen):
    """A level of protection. It has one of `adaptation`, `delta`, or `recovery` with `deadline`."""

    name: str
    failure_probability: Probability
    adaptation: Chance | None = None
    delta: Positive | None = None
    recovery: Distribution | None = None
    deadline: Distribution | None = None
    stated: Unchecked[StatedData | None] = None

    def rebound(self, binding: Binding) -> "Level":
        figures = binding.figures(self.stated or ())
        changes = {name: with_complement(x) if name == "adaptation" else float(x) for name, x in figures.items()}
        recovery = self.recovery and self.recovery.rebound(binding)
        return self.model_copy(update={**changes, "recovery": recovery})


class Task(Frozen):
    """A request takes `steps` instructions or bits, each of which may fail. With levels, it is a protection."""

    name: str
    about: str
    form: Literal["mix", "message", "stated"]
    rate: Positive | None
    steps: Positive
    step_failure: Chance
    instructions: tuple[Instruction, ...] = ()
    source: str = ""
    guards: str | None = None
    levels: tuple[Level, ...] = ()
    stated: Unchecked[StatedData | None] = None  # the one figure that gives `step_failure`, unless it is a mix

    @property
    def uncertain_figures(self) -> list[UncertainFigure]:
        recoveries = [level.recovery for level in self.levels if level.recovery]
        holders: list[Task | Instruction | Level | Distribution] = [self, *self.instructions, *self.levels, *recoveries]
        return [figure for each in holders for figure in uncertain_figures(each.stated)]

    def rebound(self, binding: Binding) -> "Task":
        if not self.uncertain_figures:
            return self
        mix, failure = tuple(each.rebound(binding) for each in self.instructions), self.step_failure
        if self.stated:
            failure = with_complement(*binding.figures(self.stated).values())
        elif any(each.stated for each in mix):
            weighted = sum(each.share * each.failure_probability for each in mix)
            failure = with_complement(weighted / sum(each.share for each in mix))
        levels = tuple(each.rebound(binding) for each in self.levels)
        return self.model_copy(update={"step_failure": failure, "instructions": mix, "levels": levels})
