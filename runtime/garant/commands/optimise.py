"""`garant optimise`."""

import shlex
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from garant.commands import explore_output as output
from garant.core.notation import Notation
from garant.core.plaintext import printable
from garant.core.results import Check, Result
from garant.core.run import Run
from garant.explore.explorer import Explorer
from garant.explore.optimise import Search
from garant.explore.points import Point
from garant.explore.proof import Proof, proof_of
from garant.explore.tradeoff import frontier
from garant.explore.trials import Trials
from garant.explore.variables import Choice, Variable, combinations, read_variables, settings_of
from garant.output.formats import clause_json, print_json, result_json
from garant.output.sweep_tables import result_text
from garant.output.terminal import aligned, print_diagnostics
from garant.output.text import clause_lines, result_lines
from garant_compiler.ir import shapes
from garant_dsl.diagnostics import Diagnostic, SpecError, counted, error
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.cancellation import CTRL_C, Cancellation
from garant_runtime.resources.watchdog import within

_LEAST_TO_CHECK = 0.4  # seconds
_MOST_VALUES = 1000  # of one variable: each pair of them is compared


class Winner(NamedTuple):
    choice: Choice
    settings: dict[str, str]
    cost: Result
    check: Check

    @property
    def options(self) -> list[str]:
        return [word for name, text in self.settings.items() for word in ("--set", f"{name}={text}")]


def run(options: Namespace) -> int:
    with output.open_explorer(options, [options.minimise], judged=True) as explorer:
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
    if (winner := _checked(explorer, variables, trials.best)) is None and trials.best:
        settings = shlex.join(f"{name}={text}" for name, text in settings_of(variables, trials.best).items())
        proof = Proof("none", f"The best choice found ({settings}) could not be confirmed; allow more with `--budget`.")
    if options.format == "json":
        print_json(output.document(diagnostics) | _json(variables, trials, winner, proof))
    else:
        print_diagnostics(diagnostics)
        print(*_lines(variables, trials, winner, proof), sep="\n")
    return 0 if winner else 3 if proof.kind == "none" else 1


def _validate(explorer: Explorer, variables: Sequence[Variable]) -> None:
    (figure,) = explorer.compilation.expressions(explorer.question.expressions)
    if not isinstance(figure.shape, shapes.Numeric):
        message = f"`--minimise` needs a number, but `{figure.span.brief}` is {shapes.describe_shape(figure.shape)}"
        raise error("wrong-type", figure.span, message, "such as `net.cost`")
    for each in variables:
        if len(each.texts) > _MOST_VALUES:
            message = f"`{each.name}` has {len(each.texts):,} values, past the limit of {_MOST_VALUES:,}"
            raise error("limit", None, message, "take coarser steps, or use `garant margin`")


def _search(explorer: Explorer, variables: Sequence[Variable], exhaustive: bool) -> Search:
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


def _checked(explorer: Explorer, variables: Sequence[Variable], choice: Choice | None) -> Winner | None:
    """Evaluates the choice afresh, as `garant check` would. It gets a moment even after the budget or Ctrl-C."""
    if choice is None:
        return None
    settings = explorer.question.settings | settings_of(variables, choice)
    budget = replace(explorer.budget, cancellation=Cancellation() if CTRL_C.is_requested else CTRL_C)
    budget.deadline = deadline = time.monotonic() + max(explorer.budget.left, _LEAST_TO_CHECK)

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


def _lines(variables: Sequence[Variable], trials: Trials, winner: Winner | None, proof: Proof) -> Iterator[str]:
    if winner:
        yield from result_lines([winner.cost])
        yield from (printable(shlex.join(winner.options)), "", *clause_lines(winner.check.requirements), "")
    yield printable(proof.summary)
    yield from (printable(f"  - {line}") for line in proof.assumptions)
    rows = [["cost", "verdict", "margin", "tightest clause", "changes" if winner else "choice"]]
    for choice in frontier(trials):
        point, usual = trials.points[choice], winner.choice if winner else [None] * len(choice)
        values = zip(variables, choice, usual, strict=True)
        changed = [f"{each.name}={each.shown[at]}" for each, at, chosen in values if at != chosen]
        clause, margin = (point.tightest.name, point.tightest.margin or 0) if point.tightest else ("-", None)
        shown = "-" if margin is None else "+" * (margin > 0) + f"{Notation(3).number(100 * margin)} %"
        rows.append([result_text(point.results[0]), point.verdict, shown, clause, ", ".join(changed) or "(chosen)"])
    if len(rows) > 1 + bool(winner):
        yield from ("", "Cost against the tightest margin, among the choices computed:", *aligned(rows))


def _json(variables: Sequence[Variable], trials: Trials, winner: Winner | None, proof: Proof) -> dict[str, Any]:
    def row(choice: Choice) -> dict[str, Any]:
        point = trials.points[choice]
        cost, tightest = point.results[0], point.tightest
        return {
            "values": output.values_json(variables, choice),
            "set": settings_of(variables, choice),
            "cost": cost and result_json(cost),
            "verdict": point.verdict,
            "clause": tightest and tightest.clause,
            "margin": tightest and tightest.margin,
        }

    return {
        "results": [result_json(winner.cost)] if winner else [],
        "requirements": list(map(clause_json, winner.check.requirements)) if winner else [],
        "variables": output.variables_json(variables),
        "best": row(winner.choice) | {"options": winner.options} if winner else None,
        "proof": proof._asdict() | {"computed": len(trials.points), "choices": combinations(variables)},
        "tradeoff": list(map(row, frontier(trials))),
    }
