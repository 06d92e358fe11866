"""Runs the collectors, in the order in which they get the time."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from garant.core.naming import tree_names
from garant.core.results import Check
from garant.core.run import Run
from garant.report.collect import (
    alternatives,
    named_values,
    operations,
    over_time,
    parts_lists,
    results,
    topologies,
    traffic,
    uncertainty,
    weak_points,
)
from garant.report.collect.invocation import invocation_of
from garant.report.collect.methods import protection, spectrum, stability, zg
from garant.report.collect.planning import circuits, layers, sweeps
from garant.report.collect.questions import Questions
from garant.report.collect.second_tries import FirstTry, with_second_tries
from garant.report.collect.structures import subjects as structures
from garant.report.collect.subjects import main_measures
from garant.report.data.fault_trees import MOST_TREES, TreeListing
from garant.report.data.report import ReportData
from garant_runtime.resources.cancellation import CTRL_C

T = TypeVar("T")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a report before it was written, so an earlier one stays. `check` has the verdicts so far."""

    def __init__(self, check: Check) -> None:
        self.check = check


def stop_if_interrupted(check: Check) -> None:
    if CTRL_C.is_requested:
        raise Interrupted(check)


def collect_report(run: Run, output: Path, template: Path | None = None) -> ReportData:
    """Computes all that a report shows. `output` and `template` only go into the command that reproduces it.

    Each collector takes a share of the time that is left, so what the spec itself asks for comes first.
    """
    with run.budget.share(0.7):
        check = run.verdicts(narrow=True)
    check = uncertainty.with_settled_chances(run, check)
    ask = Questions(run)
    main = main_measures(ask, check)

    tries: list[FirstTry] = []

    def collected(collector: Callable[[Questions], T]) -> T:
        stop_if_interrupted(check)
        tries.append((collector, found := collector(ask)))
        return found

    reasons = dict.fromkeys(clause.reason for clause in check.requirements if clause.reason)
    figures, figure_warnings = collected(results.shown_figures)
    data = ReportData(
        check=check,
        figures=figures,
        named_values=collected(named_values.collect),
        sweeps=collected(lambda ask: sweeps.collect(ask, check)),
        circuits=collected(lambda ask: circuits.collect(ask, check)),
        steady_states=(steady := collected(lambda ask: results.steady_states(ask, main, check))),
        structures=collected(lambda ask: structures.collect(ask, check, figures, steady)),
        uncertainty=collected(lambda ask: uncertainty.collect(ask, check)),
        zg=collected(lambda ask: zg.collect(ask, check)),
        spectra=collected(spectrum.collect),
        stability=collected(stability.collect),
        tasks=collected(protection.collect),
        weak_points=(weakest := collected(lambda ask: weak_points.collect(ask, main))),
        cycles=collected(lambda ask: operations.cycles(ask, check)),
        downtimes=collected(lambda ask: operations.downtimes(ask, check)),
        reliability_curves=collected(lambda ask: over_time.collect(ask, check)),
        alternatives=collected(alternatives.collect),
        traffics=collected(traffic.collect),
        layers=(layered := layers.collect(ask.model)),
        topologies=collected(lambda ask: topologies.collect(ask, layered)),
        parts_lists=collected(lambda ask: parts_lists.collect(ask, check, weakest)),
        fault_trees=tuple(
            TreeListing(tree, name, run.compilation.events_of(tree))
            for tree, name in tree_names(ask.model)[:MOST_TREES]
        ),
        # These are read last, since the collectors add to them.
        model=ask.model,
        scope=ask.scope,
        methods=frozenset(ask.methods),
        warnings=(*(replace(reason, severity="warning") for reason in reasons), *figure_warnings),
        invocation=invocation_of(run, output, template),
    )
    return with_second_tries(ask, tries, data)
