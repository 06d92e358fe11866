"""The steps of `garant optimise`: it checks the call, searches, and confirms the best choice."""

import shlex
import time
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace

from garant.commands.exploring import open_explorer
from garant.core.results import Result
from garant.core.run import Run
from garant.explore.explorer import Explorer
from garant.explore.optimise.problem import Problem
from garant.explore.optimise.proof import Proof, proof_of
from garant.explore.optimise.search import Search
from garant.explore.optimise.selections import read_selections
from garant.explore.points import Point
from garant.explore.variables import Choice, read_variables
from garant.output.optimum import Optimum, Winner
from garant.output.sweep_tables import result_text
from garant_dsl.diagnostics import Diagnostic, SpecError, counted, error
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.cancellation import CTRL_C, Cancellation
from garant_runtime.resources.watchdog import within

_LEAST_SECONDS_TO_CONFIRM = 0.4


def find_optimum(options: Namespace) -> Optimum:
    """Finds the best choice that passes. Raises SpecError if the call is faulty or the objective never has a value."""
    _check_options(options)
    objective = options.minimise if options.maximise is None else options.maximise
    # The count of `--choose` is a constraint in itself.
    with open_explorer(options, [objective], judged=True, needs_requirements=not options.choose) as explorer:
        problem = _problem(explorer, options)
        with explorer.budget.share(0.9):  # the rest is for checking the winner
            search = _search(explorer, problem, options.exhaustive)
    trials, proof, diagnostics = search.trials, proof_of(search, problem), explorer.warnings
    points = list(trials.allowed.values())
    if search.is_exhausted and not any(any(each.results) for each in points):
        raise SpecError(*points[0].faults)
    if invalid := [each for each in points if not each.valid]:
        message = f"the spec is invalid for {counted(len(invalid), 'choice')}: {invalid[0].note}"
        diagnostics.append(Diagnostic("invalid-choice", message, "these do not count as passing", None, "warning"))
    if (winner := _confirm(explorer, problem, trials.best)) is None and trials.best:
        settings = shlex.join(f"{name}={text}" for name, text in problem.settings(trials.best).items())
        proof = Proof("none", f"The best choice found ({settings}) could not be confirmed; allow more with `--budget`.")
    return Optimum(problem, trials, winner, proof, diagnostics)


def _check_options(options: Namespace) -> None:
    if (options.minimise is None) == (options.maximise is None):
        message = "`optimise` needs one objective: either `--minimise EXPR` or `--maximise EXPR`"
        raise error("usage", None, message, "such as `--minimise net.cost`; state any other aim with `require`")
    if not (options.vary or options.choose):
        message = "`optimise` needs something to decide: `--vary NAME=LIST` or `--choose NAME=COUNT`"
        raise error("usage", None, message, "such as `--vary spares=0..3`, or `--choose built=3`")


def _problem(explorer: Explorer, options: Namespace) -> Problem:
    compilation = explorer.compilation
    variables = read_variables(compilation, options.vary, list(dict(options.set)))
    selections = read_selections(compilation, options.choose, [each.name for each in variables])
    (objective,) = compilation.expressions(explorer.question.expressions)
    return Problem(objective, options.maximise is not None, variables, selections)


def _search(explorer: Explorer, problem: Problem, exhaustive: bool) -> Search:
    """Runs the search until it ends or its time does, and keeps the progress line up to date."""

    def compute(choices: list[Choice]) -> list[Point | None]:
        trials, best = search.trials, "none passes yet"
        if trials.best:
            best = f"the best has {problem.objective} = {result_text(trials.points[trials.best].results[0])}"
        explorer.status = f"{len(trials.points):,} choices computed; {best}"
        left = max(problem.grid.total - len(trials.allowed), len(choices))
        return explorer.compute(list(map(problem.settings, choices)), max(0.1, len(choices) / min(left, 10**9)))

    budget = explorer.budget
    search = Search(problem.grid, compute, lambda: budget.left > 0, explorer.resources.seed, problem.maximise)
    search.run(exhaustive)
    return search


def _confirm(explorer: Explorer, problem: Problem, choice: Choice | None) -> Winner | None:
    """Evaluates the choice afresh, as `garant check` would. It gets a moment even after the budget or Ctrl-C."""
    if choice is None:
        return None
    settings = explorer.question.settings | problem.settings(choice)
    budget = replace(explorer.budget, cancellation=Cancellation() if CTRL_C.is_requested else CTRL_C)
    budget.deadline = deadline = time.monotonic() + max(explorer.budget.left, _LEAST_SECONDS_TO_CONFIRM)

    def check_choice() -> Winner | None:
        spec = Run(explorer.question.source, settings, replace(explorer.resources, budget=budget), explorer.files)
        budget.deadline = deadline
        spec.reuse(explorer.diagrams)
        clauses = spec.check().requirements if spec.model.requirements else ()
        (value,) = spec.attempt_all(spec.compile(explorer.question.expressions))
        passes = all(each.verdict == "pass" for each in clauses)
        return Winner(choice, settings, value, clauses) if passes and isinstance(value, Result) else None

    with suppress(OutOfReach):
        return within(budget, check_choice)
    return None
