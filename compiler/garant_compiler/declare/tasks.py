"""Declares a `task`, whose requests may fail, and a `protection`, whose levels recover from those failures."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from garant_compiler import ir
from garant_compiler.builtins.distributions import read_certain_time, read_time
from garant_compiler.builtins.indicators import IndicatorSubject
from garant_compiler.declare.properties import Properties
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.expect import POSITIVE_RATE, TIME, UNCERTAIN_PROBABILITY, Reader
from garant_compiler.evaluate.faults import try_each
from garant_compiler.evaluate.values import Value, number_text
from garant_compiler.ir.parameters import AT_MEANS, if_uncertain, with_complement
from garant_dsl import syntax, units
from garant_dsl.diagnostics import error

T = TypeVar("T")

_TASK: dict[str, Reader] = {
    "rate": POSITIVE_RATE,
    "instructions": expect.positive,
    "size": partial(expect.positive, dimension=units.SIZE),
    "bit_error_rate": UNCERTAIN_PROBABILITY,
    "failure_probability": UNCERTAIN_PROBABILITY,
    "source": expect.text,
}
_INSTRUCTION: dict[str, Reader] = {
    "share": expect.probability,
    "failure_probability": UNCERTAIN_PROBABILITY,
    "time": TIME,
}
_LEVEL: dict[str, Reader] = {
    "failure_probability": UNCERTAIN_PROBABILITY,
    "adaptation": UNCERTAIN_PROBABILITY,
    "delta": expect.or_uncertain(expect.positive),
    "recovery": read_time,
    "deadline": read_certain_time,
}


def _at_means(values: dict[str, Any]) -> dict[str, Any]:
    """A block's values with each uncertain one at the means. Their formulas are kept under `stated`."""
    uncertain = {name: value for name, value in values.items() if isinstance(value, ir.Uncertain)}
    return values | AT_MEANS.figures(tuple(uncertain.items())) | {"stated": if_uncertain(uncertain)}


def _inner_blocks(block: syntax.Block, read: Callable[[syntax.Block], T]) -> dict[str, T]:
    """Reads each `instruction` or `level` of a block, by name."""
    seen = set()

    def once(inner: syntax.Block) -> tuple[str, T]:
        if inner.name.text in seen:
            raise error(
                "repeated", inner.name.span, f"the {inner.keyword} `{inner.name.text}` is repeated", "rename one"
            )
        seen.add(inner.name.text)
        return inner.name.text, read(inner)

    return dict(try_each(once, [entry for entry in block.entries if isinstance(entry, syntax.Block)]))


def _require(properties: Properties, **examples: str) -> None:
    """Refuses a block that lacks one of these properties. Each comes with an example value for the hint."""
    for name, example in examples.items():
        if not properties.given(name):
            properties.refuse_missing(None, f"`{properties.owner.text}` has no `{name}`", f"add `{name}: {example}`")


def declare_task(context: Context, block: syntax.Block, label: str, scope: Scope) -> Value:
    def read_instruction(inner: syntax.Block) -> dict[str, Any]:
        instruction = Properties(context, inner, _INSTRUCTION, scope)
        _require(instruction, share="40 %", failure_probability="1e-12")
        return _at_means(instruction.finish())

    properties = Properties(context, block, _TASK, scope)
    mix: dict[str, dict[str, Any]] = {}
    with properties.faults.caught():
        mix = _inner_blocks(block, read_instruction)
    _check_form(properties, has_mix=any(isinstance(entry, syntax.Block) for entry in block.entries))
    shares = sum(instruction["share"] for instruction in mix.values())
    if mix and abs(shares - 1) > 1e-9:
        last = next(entry for entry in reversed(block.entries) if isinstance(entry, syntax.Block))
        message = f"the shares of the instructions of `{label}` sum to {number_text(100 * shares)} %"
        with properties.faults.caught():
            raise error(
                "range", last.name.span, message, "each `share` is a part of the whole, so they must sum to 100 %"
            )
    values = _at_means(properties.finish())
    if mix:
        form, steps = "mix", values["instructions"]
        failure = sum(each["share"] * each["failure_probability"] for each in mix.values()) / shares
    elif "bit_error_rate" in values:
        form, steps, failure = "message", values["size"], values["bit_error_rate"]
    else:
        form, steps, failure = "stated", 1, values["failure_probability"]
    instructions = [
        {"name": name, "time": None} | {key: x if key == "stated" else float(x) for key, x in each.items()}
        for name, each in mix.items()
    ]
    task = {
        "name": label,
        "about": block.about,
        "form": form,
        "steps": float(steps),
        "step_failure": with_complement(failure),
        "source": values.get("source", ""),
        "stated": values["stated"],
    }
    rate = float(values["rate"]) if "rate" in values else None
    context.workspace.tasks.append(ir.Task.model_validate(task | {"rate": rate, "instructions": instructions}))
    return IndicatorSubject(("task",), len(context.workspace.tasks) - 1)


def _check_form(properties: Properties, has_mix: bool) -> None:
    """Checks that a task says in exactly one way how a request fails: by instructions, by bits, or directly."""
    name = properties.owner.text
    properties.at_most_one("instructions", "bit_error_rate", "failure_probability")
    properties.at_most_one("instructions", "size")
    if has_mix:
        _require(properties, instructions="2e6")
    elif properties.given("instructions"):
        hint = "add `instruction any { share: 100 %, failure_probability: 1e-12 }`"
        properties.refuse_missing("instructions", f"`{name}` counts its instructions, but lists no kind of them", hint)
    elif properties.given("bit_error_rate"):
        _require(properties, size="1500 B")
    elif not properties.given("failure_probability"):
        hint = "give `failure_probability`, or `size` and `bit_error_rate`, or `instructions` and their mix"
        properties.refuse_missing(None, f"`{name}` does not say how a request fails", hint)


def declare_protection(context: Context, block: syntax.Block, label: str, scope: Scope) -> Value:
    assert block.base
    levels = _inner_blocks(block, lambda inner: _level(context, inner, scope))
    guarded = context.evaluate(block.base, scope)
    if not (isinstance(guarded, IndicatorSubject) and guarded.sorts == ("task",)):
        raise expect.mismatch(guarded, block.base.span, "what a protection guards", "a task", "declare it with `task`")
    if not levels:
        hint = "add `level monitor { failure_probability: 1e-8, adaptation: 95 % }`"
        raise error("empty", block.name.span, f"the protection `{label}` has no level", hint)
    tasks = context.workspace.tasks
    task, position = tasks[guarded.position], len(tasks)
    changes = {"name": label, "about": block.about, "guards": task.name, "levels": tuple(levels.values())}
    tasks.append(ir.Task.model_validate(dict(task) | changes))
    by_name: dict[str, Value] = {
        name: IndicatorSubject(("level",), position, (("level", at),)) for at, name in enumerate(levels)
    }
    return IndicatorSubject(("protection", "task"), position, levels=by_name)


def _level(context: Context, block: syntax.Block, scope: Scope) -> ir.Level:
    """Reads one level of a protection."""
    properties = Properties(context, block, _LEVEL, scope)
    _require(properties, failure_probability="1e-8")
    timing = properties.given("recovery", "deadline")
    properties.at_most_one("adaptation", "delta", *timing[:1])
    if timing:
        _require(properties, recovery="exponential(2 s)", deadline="5 s")
    elif not properties.given("adaptation", "delta"):
        hint = "give `adaptation`, or `delta`, or `recovery` and `deadline`"
        properties.refuse_missing(
            None, f"the level `{block.name.text}` does not say how often it recovers in time", hint
        )
    values = _at_means(properties.finish())
    if not 5 <= values.get("delta", 5) <= 10:
        message = "the method gives `delta` a range from 5 to 10"
        context.workspace.warn("range", properties.written["delta"].span, message, "this value is used as it stands")
    converters: dict[str, Callable[[Any], Any]] = {
        "failure_probability": float,
        "delta": float,
        "adaptation": with_complement,
    }
    data = {name: converters[name](value) if name in converters else value for name, value in values.items()}
    return ir.Level(name=block.name.text, **data)
