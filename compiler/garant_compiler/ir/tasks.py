"""Tasks, and the levels that protect them."""

from typing import Literal

from garant_compiler.ir.base import Frozen, NonNegative, Positive, Probability

Chance = tuple[Probability, Probability]  # a probability and its complement, each with its own digits


class Distribution(Frozen):
    """The distribution of a time. The parameters are in the order that the language writes them."""

    family: Literal["fixed", "exponential", "uniform", "gamma", "weibull", "lognormal"]
    parameters: tuple[NonNegative, ...]


class Instruction(Frozen):
    """One sort of instruction in a task's mix."""

    name: str
    share: Probability
    failure_probability: Probability
    time: NonNegative | None


class Level(Frozen):
    """A level of protection. It has one of `adaptation`, `delta`, or `recovery` with `deadline`."""

    name: str
    failure_probability: Probability
    adaptation: Chance | None = None
    delta: Positive | None = None
    recovery: Distribution | None = None
    deadline: Distribution | None = None


class Task(Frozen):
    """A request takes `steps` instructions or bits, each of which may fail. With levels, it is a protection."""

    name: str
    about: str
    form: Literal["mix", "message", "stated"]
    rate: Positive | None
    steps: Positive
    step_failure: Chance
    instructions: tuple[Instruction, ...] = ()
    guards: str | None = None
    levels: tuple[Level, ...] = ()
