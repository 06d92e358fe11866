"""What `garant eval` shows when it is given no expression."""

from dataclasses import replace

from garant.core.results import Result
from garant.core.run import Run
from garant_compiler.ir.indicators import rows_for
from garant_compiler.ir.shapes import TRUTH, Numeric
from garant_dsl.diagnostics import Diagnostic, SpecError
from garant_runtime.numbers.refusals import Refusal


def _usual(sort: str) -> list[str]:
    """The indicators that are one value and take no argument."""
    return [
        name
        for name, row in rows_for(sort).items()
        if all(each.name in row.defaults for each in row.parameters)
        and (isinstance(row.gives, Numeric) or row.gives is TRUTH)
    ]


def _says_something(found: Result | Diagnostic) -> bool:
    if isinstance(found, Diagnostic):
        return found.code != Refusal.code
    return bool(found.value) or not found.expression.endswith(".cost")


def every_indicator(run: Run) -> list[Result | Diagnostic]:
    """The `let` values, each declared thing's usual indicators as far as its data give them, and `show` lines."""
    texts = []
    for subject in run.model.subjects:
        if subject.keyword == "let":
            texts.append(subject.name)
        elif subject.gate is not None and "(" not in subject.name:
            texts += [f"{subject.name}.{name}" for name in _usual("system") + _usual("zg")]
    for topology in run.model.topologies:
        texts += [f"{topology.name}.node_count", f"{topology.name}.link_count"]
        texts += [f"{topology.name}.connected.{name}" for name in _usual("system")]
        texts += [f"{topology.name}.{name}" for name in _usual("topology")]
    for traffic in run.model.traffics:
        texts += [f"{traffic.name}.{name}" for name in _usual("traffic")]
    for task in run.model.tasks:
        texts += [f"{task.name}.{name}" for name in _usual("task") + _usual("protection")]
        texts += [f"{task.name}.{level.name}.{name}" for level in task.levels for name in _usual("level")]
    figures = []
    for text in texts:
        try:
            figures += run.compilation.expressions([text])
        except SpecError:
            continue  # a `let` that holds a structure, or an indicator that this thing lacks
    run.session.extend(run.compilation.model)
    # The first failure can be far dearer than the rest, so it comes last and cannot take all the time.
    solved = {}
    for figure in sorted(figures, key=lambda each: each.label.endswith(".mttf")):
        with run.budget.share(0.2 if figure.label.endswith(".mttf") else 0.8):
            solved[figure.label] = run.attempt(figure, 0.3)
    found = [solved[figure.label] for figure in figures]
    found = [replace(each, severity="warning") if isinstance(each, Diagnostic) else each for each in found]
    given = list(filter(_says_something, found))
    return given + run.attempt_all(run.model.figures)
