"""The steps of `garant optimise`: it checks the call, searches, and confirms the best choice."""

import shlex
import time
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from garant.commands.exploring import open_explorer
from garant.core.results import Result
from garant.core.run import Run
from garant.explore.explorer import Explorer
from garant.explore.optimise import Search
from garant.explore.points import Point
from garant.explore.proof import Proof, proof_of
from garant.explore.variables import Choice, Variable, combinations, read_variables, settings_of
from garant.output.optimum import Optimum, Winner
from garant.output.sweep_tables import result_text
from garant_compiler.ir import shapes
from garant_dsl.diagnostics import Diagnostic, SpecError, counted, error
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.cancellation import CTRL_C, Cancellation
from garant_runtime.resources.watchdog import within

_LEAST_SECONDS_TO_CONFIRM = 0.4
_MOST_VALUES = 1000  # of one variable: each pair of them is compared


def find_optimum(options: Namespace) -> Optimum:
    """Finds the cheapest choice that passes. Raises SpecError if the call is faulty or no choice has a cost."""
    with open_explorer(options, [options.minimise], judged=True) as explorer:
        variables = read_variables(explorer.compilation, options.vary, list(dict(options.set)))
        _validate(explorer, variables)
        with explorer.budget.share(0.9):  # the rest is for checking the winner
            search = _search(explorer, variables, options.exhaustive)
    trials, proof, diagnostics = search.trials, proof_of(search, variables), explorer.warnings
    if trials.points and not any(any(each.results) for each in trials.points.values()) and search.is_exhausted:
        raise SpecError(*next(iter(trials.points.values())).faults)
    if invalid := [each for each in trials.points.values() if not each.valid]:
        message = f"the spec is invalid for {counted(len(invalid), 'choice')}: {invalid[0].note}"
        diagnostics.append(Diagnostic("invalid-choice", message, "these do not count as passing", None, "warning"))
    if (winner := _confirm(explorer, variables, trials.best)) is None and trials.best:
        settings = shlex.join(f"{name}={text}" for name, text in settings_of(variables, trials.best).items())
        proof = Proof("none", f"The best choice found ({settings}) could not be confirmed; allow more with `--budget`.")
    return Optimum(variables, trials, winner, proof, diagnostics)


def _validate(explorer: Explorer, variables: Sequence[Variable]) -> None:
    """Raises SpecError if the cost is not a number, or a variable has too many values."""
    (figure,) = explorer.compilation.expressions(explorer.question.expressions)
    if not isinstance(figure.shape, shapes.Numeric):
        message = f"`--minimise` needs a number, but `{figure.span.brief}` is {shapes.describe_shape(figure.shape)}"
        raise error("wrong-type", figure.span, message, "such as `net.cost`")
    for each in variables:
        if len(each.texts) > _MOST_VALUES:
            message = f"`{each.name}` has {len(each.texts):,} values, past the limit of {_MOST_VALUES:,}"
            raise error("limit", None, message, "take coarser steps, or use `garant margin`")


def _search(explorer: Explorer, variables: Sequence[Variable], exhaustive: bool) -> Search:
    """Runs the search until it ends or its time does, and keeps the progress line up to date."""

    def compute(choices: list[Choice]) -> list[Point | None]:
        trials = search.trials
        best = (
            f"the best costs {result_text(trials.points[trials.best].results[0])}" if trials.best else "none passes yet"
        )
        explorer.status = f"{len(trials.points):,} choices computed; {best}"
        share = max(0.1, len(choices) / min(combinations(variables) - len(trials.points), 10**9))
        return explorer.compute([settings_of(variables, each) for each in choices], share)

    budget = explorer.budget
    search = Search([len(each.texts) for each in variables], compute, lambda: budget.left > 0, explorer.resources.seed)
    search.run(exhaustive)
    return search


def _confirm(explorer: Explorer, variables: Sequence[Variable], choice: Choice | None) -> Winner | None:
    """Evaluates the choice afresh, as `garant check` would. It gets a moment even after the budget or Ctrl-C."""
    if choice is None:
        return None
    settings = explorer.question.settings | settings_of(variables, choice)
    budget = replace(explorer.budget, cancellation=Cancellation() if CTRL_C.is_requested else CTRL_C)
    budget.deadline = deadline = time.monotonic() + max(explorer.budget.left, _LEAST_SECONDS_TO_CONFIRM)

    def check_choice() -> Winner | None:
        spec = Run(explorer.question.source, settings, replace(explorer.resources, budget=budget), explorer.files)
        budget.deadline = deadline
        spec.reuse(explorer.diagrams)
        check = spec.check()
        (cost,) = spec.attempt_all(spec.compile(explorer.question.expressions))
        return Winner(choice, settings, cost, check) if check and isinstance(cost, Result) else None

    with suppress(OutOfReach):
        return within(budget, check_choice)
    return None
