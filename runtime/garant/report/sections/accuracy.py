"""Methods and accuracy: a sentence on each method that this report's figures rest on."""

from collections.abc import Iterator
from typing import assert_never

from garant.report.data.report import ReportData
from garant.report.document import Block, Bullets, Definitions, Inline, Paragraph, Section, Span
from garant.report.languages.language import Language
from garant.report.sections.clauses import listed_clauses
from garant.report.sections.wording import Wording, sentence
from garant_runtime.numbers.methods import Method

_OF_STATES = (Method.MARKOV_CHAIN, Method.STATE_SEARCH, Method.ROUTE_SEARCH)
_BOUNDING = (*_OF_STATES, Method.NARROWER_NETWORKS, Method.TIMER_BOUNDS, Method.OPTIMAL_ROUTING, Method.LINEAR_PROGRAM)
_SAMPLING = (Method.DRAWS, Method.SAMPLING, Method.SIMULATION)


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    computed = (each.subject_first().left for clause in listed_clauses(data.check) for each in clause.comparisons)
    used = data.methods.union(*(result.methods for result in computed))
    explained = sorted((*_explanation(t, method), method) for method in used)
    entries: list[Inline] = [[Span("strong", sentence(t(method.value))), " ", text] for _, text, method in explained]
    rule = t(
        "A clause is met or not met only where the bounds of its result decide that. Values within a "
        "relative 10⁻¹² count as equal."
    )
    blocks: list[Block] = [Bullets(entries), Definitions(list(_terms(t, used))), Paragraph(rule)] if entries else []
    return Section("methods", t("Methods and accuracy"), blocks)


def _terms(t: Language, used: frozenset[Method]) -> Iterator[tuple[Inline, Inline]]:
    """The words in which these methods, and the accuracy of their results, are described."""
    yield t("Exact"), t("The result has no error beyond the rounding of its digits.")
    if not used.isdisjoint(_BOUNDING):
        yield t("Guaranteed bounds"), t("The true value is certain to lie between the two numbers.")
    if not used.isdisjoint(_SAMPLING):
        meaning = t("A range found by random trials. It holds the true value in at least 99 runs of 100.")
        yield t("Confidence interval of 99 %"), meaning
    if not used.isdisjoint(_OF_STATES):
        yield t("State"), t("One combination of items that are up and items that are down.")
    if not used.isdisjoint([Method.OPTIMAL_ROUTING, Method.LINEAR_PROGRAM]):
        meaning = t(
            "A cost for each link's use. If even the cheapest routes cost more than the capacities are worth, no "
            "routing fits, which bounds the result from the other side."
        )
        yield t("Link prices"), meaning


def _explanation(t: Language, method: Method) -> tuple[int, str]:
    """A method's place in the list, and what it does. Those that a reader should weigh most come first."""
    match method:
        case Method.FORECAST:
            return 1, t("The value of an approximating formula. The true gain stands beside it.")
        case Method.DRAWS:
            return 0, t(
                "The unknowns are drawn many times from their distributions, and the model is solved for each draw. "
                "The interval holds the true value with a confidence of 99 %."
            )
        case Method.MARKOV_CHAIN:
            return 2, t(
                "The states and their transition rates are solved as a linear system. Where not all states fit, "
                "the rest goes into guaranteed bounds."
            )
        case Method.STATE_SEARCH:
            return 3, t(
                "States are judged one by one, the most probable first. What is not visited goes into guaranteed "
                "bounds."
            )
        case Method.ROUTE_SEARCH:
            return 3, t(
                "The states are split into cases by which part of a route within the latency limit is down, the most "
                "probable first. What is not decided goes into guaranteed bounds."
            )
        case Method.NARROWER_NETWORKS:
            return 4, t(
                "The network lies between one whose far parts never fail and one without them. Both are solved exactly."
            )
        case Method.TIMER_BOUNDS:
            return 4, t(
                "A switchover or a hold-up is solved for failures that come one at a time. What failures close "
                "together can change goes into guaranteed bounds."
            )
        case Method.SAMPLING:
            return 5, t(
                "Permutation Monte Carlo: the items are taken in many random orders, and each order gives an estimate. "
                "The interval holds the true value with a confidence of 99 %."
            )
        case Method.SIMULATION:
            return 5, t(
                "Failures, repairs, tests and timers are simulated event by event, with rare failures forced and "
                "weighted. The interval holds the true value with a confidence of 99 %."
            )
        case Method.OPTIMAL_ROUTING:
            return 6, t("The best routing found gives one bound, and its link prices prove the other.")
        case Method.LINEAR_PROGRAM:
            return 7, t(
                "The largest multiple of the traffic that fits the capacities. A routing and its link prices prove it."
            )
        case Method.QUADRATURE:
            return 8, t("An integral is summed with ever finer steps until its error is below rounding.")
        case Method.CALENDAR:
            return 8, t(
                "The structure is solved at each instant of the common period of its tests and planned work, and "
                "integrated between those events with the error checked."
            )
        case Method.NUMERICAL_SEARCH:
            return 9, t("The root or the peak of an exact formula is enclosed until no doubt is left.")
        case Method.ECMP_ROUTING:
            return 10, t("Traffic takes the fewest hops, and is split evenly at each node.")
        case Method.IGP_ROUTING:
            return 10, t("Traffic takes the routes of least total metric, and is split evenly at each node.")
        case Method.FAILURE_SWEEP:
            return 10, t(
                "The traffic is routed again for every set of up to the stated number of failed items. Demands with no "
                "path are left out."
            )
        case Method.CLOSED_FORM:
            return 11, t(
                "The exact formula for independent items, with sums arranged so that small probabilities keep their "
                "digits."
            )
        case Method.DIAGRAM:
            return 12, t(
                "Every combination of failures is counted exactly, with combinations that leave the same choices "
                "merged. Whatever is shared counts once."
            )
        case _:
            assert_never(method)
