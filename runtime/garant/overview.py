"""What `garant eval` shows when it is given no expression."""

from garant.results import Result
from garant.run import Run
from garant_compiler.indicators import rows_for
from garant_dsl.diagnostics import Diagnostic, SpecError
from garant_runtime.budget import Refusal


def every_indicator(run: Run) -> list[Result | Diagnostic]:
    """The `let` values, each declared thing's usual indicators as far as its data give them, and `show` lines."""
    texts = []
    for subject in run.model.subjects:
        if subject.keyword == "let":
            texts.append(subject.name)
        elif subject.gate is not None and "(" not in subject.name:
            texts += [f"{subject.name}.{name}" for name in rows_for("system")]
    for topology in run.model.topologies:
        texts += [f"{topology.name}.node_count", f"{topology.name}.link_count"]
        texts += [f"{topology.name}.connected.{name}" for name in rows_for("system")]
    figures = []
    for text in texts:
        try:
            figures += run.compilation.expressions([text])
        except SpecError:
            continue  # a `let` that holds a structure, or an indicator that this thing lacks
    run.session.extend(run.compilation.model)
    found = [run.attempt(figure) for figure in figures]
    given = [each for each in found if isinstance(each, Result) or each.code != Refusal.code]
    return given + [run.attempt(figure) for figure in run.model.figures]
