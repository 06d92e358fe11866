"""What `garant eval` shows when it is given no expression."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from garant.core.results import Result
from garant.core.run import Run
from garant.core.units import field_units
from garant_compiler import ir
from garant_compiler.ir.indicators import rows_for
from garant_compiler.ir.queries import measures_in
from garant_compiler.ir.shapes import TRUTH, Numeric
from garant_dsl.diagnostics import Diagnostic, SpecError
from garant_runtime.numbers.refusals import Refusal


class _Candidate(NamedTuple):
    """An expression to try. If it names an indicator, the flags are those of that indicator's row."""

    text: str
    can_be_slow: bool = False
    omit_if_zero: bool = False


def every_indicator(run: Run) -> list[Result | Diagnostic]:
    """Computes the `let` values, each declared thing's usual indicators as far as its data give them, and `show` lines.

    A usual indicator that is out of reach is a warning, since the user did not ask for it by name.
    """
    asked: list[tuple[_Candidate, ir.Figure]] = []
    for candidate in _candidates(run.model):
        with suppress(SpecError):  # a `let` that holds a structure, or an indicator that this thing lacks
            (figure,) = run.compilation.expressions([candidate.text])
            if field_units(figure.shape) is None or measures_in([figure.query]):  # a table of input is no result
                asked.append((candidate, figure))
    run.session.extend(run.compilation.model)
    answers = {}
    # What can be slow comes last and gets less of the time, so that it cannot crowd out the rest.
    for candidate, figure in sorted(asked, key=lambda each: each[0].can_be_slow):
        with run.budget.share(0.2 if candidate.can_be_slow else 0.8):
            answer = run.attempt(figure, 0.3)
        answers[candidate] = replace(answer, severity="warning") if isinstance(answer, Diagnostic) else answer
    shown = [answers[candidate] for candidate, _ in asked if _is_worth_showing(candidate, answers[candidate])]
    return shown + run.attempt_all(run.model.figures)


def _candidates(model: ir.Model) -> Iterator[_Candidate]:
    for subject in model.subjects:
        if subject.has_parameters:
            continue
        if subject.keyword == "let":
            yield _Candidate(subject.name)
        elif subject.gate is not None:
            yield from _usual_indicators(subject.name, "system", "zg")
    for topology in model.topologies:
        yield from (_Candidate(f"{topology.name}.node_count"), _Candidate(f"{topology.name}.link_count"))
        yield from _usual_indicators(f"{topology.name}.connected", "system")
        yield from _usual_indicators(topology.name, "topology")
    for traffic in model.traffics:
        yield from _usual_indicators(traffic.name, "traffic")
    for task in model.tasks:
        yield from _usual_indicators(task.name, "task", "protection")
        for level in task.levels:
            yield from _usual_indicators(f"{task.name}.{level.name}", "level")


def _usual_indicators(subject: str, *sorts: str) -> list[_Candidate]:
    """Lists the indicators of a subject of these sorts that give one value and need no argument."""
    return [
        _Candidate(f"{subject}.{name}", row.can_be_slow, row.omit_if_zero)
        for sort in sorts
        for name, row in rows_for(sort).items()
        if all(each.name in row.defaults for each in row.parameters)
        and (isinstance(row.gives, Numeric) or row.gives is TRUTH)
    ]


def _is_worth_showing(candidate: _Candidate, answer: Result | Diagnostic) -> bool:
    """False for an indicator that the spec has no data for, whether it is refused or comes out as zero."""
    if isinstance(answer, Diagnostic):
        return answer.code != Refusal.code
    return bool(answer.value) or not candidate.omit_if_zero
