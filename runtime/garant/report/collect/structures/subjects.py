"""Chooses what is worked by formulas: the subjects of clauses, the unmet first; what is declared; and equipment."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from math import isnan

from garant.core.repeats import VERDICT_ORDER, Repeat, repeats
from garant.core.results import Check, Clause, Result
from garant.report.collect.questions import Questions
from garant.report.collect.structures.figures import SYMBOLS, Asked
from garant.report.collect.structures.workings import Workings
from garant.report.data.answers import Answer
from garant.report.data.general import ShownFigure, SteadyState
from garant.report.data.planned_work import PlannedWork, planned_work_in
from garant.report.data.structures import Structures, WorkedSubject, Working
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in
from garant_compiler.ir.shapes import Numeric
from garant_dsl.units import Unit
from garant_runtime.numbers.estimates import Estimate, smaller_side

_MOST_SUBJECTS, _MOST_FIGURES, _MOST_BLOCKS = 40, 12, 200
_MOST_REPEATS, _MOST_OF_A_CLAUSE, _MOST_RANKED = 16, 6, 200
_MOST_EQUIPMENT, _MOST_EQUIPMENT_BLOCKS = 24, 40
_KEYS = {f"system.{name}" for name in SYMBOLS}


def collect(ask: Questions, check: Check, shown: Sequence[ShownFigure], declared: Sequence[SteadyState]) -> Structures:
    """`shown` and `declared` hold answers that need not be asked for again."""
    choice = _Choice(ask)
    choice.add_clauses(check)
    for each in shown:
        if isinstance(measure := each.figure.query, ir.Measure) and measure.indicator in _KEYS:
            choice.add(measure, each.answer)
    named = {each.gate for each in ask.model.subjects if each.keyword in ("service", "redundancy")} - {None}
    for state in declared:
        if state.gate in named and state.gate not in choice.asked:
            choice.add(ask.measure("system.unavailability", state.gate), state.answers[1])
    workings, subjects = Workings(ask), []
    wanted = {gate: list(asked.values()) for gate, asked in choice.asked.items() if asked}
    has_planned_work = any(kind.law.is_planned for kind in ask.scope.kinds)
    for gate, asked in wanted.items():
        if workings.block_count < _MOST_BLOCKS:
            found = tuple(workings.of(gate, asked))
            planned = has_planned_work and planned_work_in(ask.model, gate) is PlannedWork.COUNTED
            subjects.append(WorkedSubject(workings.names.get(gate, ""), tuple(choice.clauses[gate]), found, planned))
    everything = named.union(each.subject for each in ask.scope.asked if each.indicator in _KEYS)
    total = len(everything.difference(choice.refused).union(wanted))
    return Structures(tuple(subjects), total - len(subjects), *_equipment(ask, workings))


def _listed(repeat: Repeat) -> list[Clause]:
    return repeat.worst if len(repeat.clauses) > _MOST_REPEATS else repeat.clauses


def _measures(clause: Clause) -> list[ir.Measure]:
    return [each for each in measures_in([clause.requirement.condition.query]) if each.indicator in _KEYS]


class _Choice:
    """The figures that are wanted of each gate, in the order in which the gates are worked."""

    def __init__(self, ask: Questions) -> None:
        self._ask = ask
        self.asked: dict[int, dict[object, Asked]] = {}
        self.clauses: defaultdict[int, dict[int, None]] = defaultdict(dict)
        self.refused: set[int] = set()

    def add_clauses(self, check: Check) -> None:
        place = {id(clause): at for at, clause in enumerate(check.requirements)}
        listed = [one for each in repeats(check.requirements) for one in _listed(each)]
        for clause in sorted(listed, key=lambda each: VERDICT_ORDER[each.verdict]):
            if clause.refusal:
                self.refused.update(each.subject for each in _measures(clause))
                continue
            sides = dict(_sides(clause))
            for measure in self._deciding(_measures(clause)):
                if self.add(measure, *sides.get(id(measure), ())):
                    self.clauses[measure.subject][place[id(clause)]] = None

    def _deciding(self, measures: list[ir.Measure]) -> list[ir.Measure]:
        """Of a clause over many services, such as a minimum, the worst. Of very many, the first."""
        if len({each.subject for each in measures}) <= _MOST_OF_A_CLAUSE:
            return measures
        if len(measures) <= _MOST_RANKED and len(self.asked) < _MOST_SUBJECTS:
            measures = sorted(measures, key=self._merit)
        return measures[: _MOST_OF_A_CLAUSE // 2]

    def _merit(self, measure: ir.Measure) -> tuple[float, float]:
        answer = self._answer(measure)
        if not (isinstance(answer, Result) and isinstance(value := answer.outcome, Estimate)):
            return float("inf"), 0
        sign = 1 if BY_KEY[measure.indicator].larger_is_better else -1
        return sign * value.value, -sign * smaller_side(value).value  # the second parts those that round to 1

    def _answer(self, measure: ir.Measure) -> Answer:
        return self._ask.answer(measure.indicator, measure.subject, **dict(measure.arguments))

    def add(
        self, measure: ir.Measure, answer: Answer | None = None, unit: Unit | None = None, limit: Result | None = None
    ) -> bool:
        """Whether the figure will be worked."""
        gate, key = measure.subject, (measure.indicator, measure.arguments)
        if gate not in self.asked and len(self.asked) >= _MOST_SUBJECTS:
            return False
        wanted = self.asked.setdefault(gate, {})
        if key not in wanted and len(wanted) < _MOST_FIGURES:
            answer = answer or self._answer(measure)
            if isinstance(answer, Result) and isinstance(answer.outcome, Estimate) and not isnan(answer.outcome.value):
                unit = unit or (answer.shape.shown if isinstance(answer.shape, Numeric) else None)
                wanted[key] = Asked(BY_KEY[measure.indicator].name, dict(measure.arguments), answer.outcome, unit)
            else:
                self.refused.add(gate)
        if key in wanted and limit and isinstance(limit.outcome, Estimate) and not isnan(limit.outcome.value):
            wanted[key] = wanted[key]._replace(limits=(*wanted[key].limits, limit.outcome))
        return key in wanted


def _sides(clause: Clause) -> Iterator[tuple[int, tuple[Result, Unit | None, Result]]]:
    """By the `id` of its query, the value of each side that a clause compares, the limit's unit, and the limit."""
    queries = {side.label: side.query for each in clause.requirement.comparisons for side in (each.left, each.right)}
    labels = [side.label for each in clause.requirement.comparisons for side in (each.left, each.right)]
    for each in clause.comparisons:
        for side, limit in ((each.left, each.right), (each.right, each.left)):
            if labels.count(side.expression) == 1:
                yield id(queries[side.expression]), (side, each.unit, limit)


def _equipment(ask: Questions, workings: Workings) -> tuple[tuple[Working, ...], tuple[int, int]]:
    """One working for each sort of node and link, and then how many sorts are worked and how many there are."""
    gates: dict[str, int] = {}
    for topology in (ask.model.topologies[at] for at in ask.scope.topologies):
        for element in (*topology.nodes, *topology.links):
            gates.setdefault(element.kind, element.own)
    gates.pop("", None)
    ordered = [gate for gate in gates.values() if not isinstance(ask.model.gate(gate), ir.Item)]
    ordered += _worst_variants_first(ask.model, list(gates.values()))
    found: list[Working] = []
    limit, done = workings.block_count + _MOST_EQUIPMENT_BLOCKS, 0
    for gate in ordered[:_MOST_EQUIPMENT]:
        if workings.block_count >= limit:
            break
        done += 1
        answer = ask.answer("system.unavailability", gate)
        if isinstance(answer, Result) and isinstance(answer.outcome, Estimate):
            found += [each for each in workings.of(gate, [Asked("unavailability", {}, answer.outcome)]) if each.blocks]
    return tuple(found), (done, len(ordered))


def _worst_variants_first(model: ir.Model, gates: Sequence[int]) -> list[int]:
    """The single items among these gates. Declared kinds take turns, so many fibres leave room for a router."""
    variants: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for at in gates:
        if isinstance(item := model.gate(at), ir.Item):
            law = item.kind.law
            variants[item.kind.name][at] = law.steady_state()[1] if law.has_steady_state else 0
    ranked = (sorted(each, key=each.__getitem__, reverse=True) for each in variants.values())
    return [at for turn in zip_longest(*ranked) for at in turn if at is not None]
