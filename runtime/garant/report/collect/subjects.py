"""Chooses the services and structures that matter most in a report."""

from garant.core.repeats import VERDICT_ORDER, repeats
from garant.core.results import Check
from garant.report.collect.questions import Questions
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in


def main_measures(ask: Questions, check: Check) -> list[ir.Measure]:
    """One indicator, whose causes can be named, for each system that matters.

    The subjects of clauses come first, and of those the unmet ones. Of a clause that is repeated many times, only the
    worst counts. The services that no clause asks about come last.
    """
    clauses = [
        clause for each in repeats(check.requirements) for clause in each.clauses[: 1 if len(each.clauses) > 3 else 3]
    ]
    clauses.sort(key=lambda clause: VERDICT_ORDER[clause.verdict])
    by_clause = [measures_in([clause.requirement.condition.query]) for clause in clauses]
    # A clause over many services, such as a minimum, has no one subject. If it fails, it names its own causes.
    asked = [each for measures in by_clause if len({one.subject for one in measures}) <= 2 for each in measures]
    by_subject: dict[int, ir.Measure] = {}
    for measure in asked:
        if BY_KEY[measure.indicator].blame:
            by_subject.setdefault(measure.subject, measure)
    others = [
        ask.measure("system.unavailability", each.gate)
        for each in ask.model.subjects
        if each.keyword == "service" and each.gate is not None and each.gate not in by_subject
    ]
    return [*by_subject.values(), *others]
