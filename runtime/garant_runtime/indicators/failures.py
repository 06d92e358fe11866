"""The indicators of a traffic's failure sweep: `worst_utilisation`, `worst_case`, `failures` and `upgrades`."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from garant_compiler import ir
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.failure_sweep import MOST_SETS_KEPT, TIE, FailureSweep, Loss, Worst, ranks, wires_in
from garant_runtime.analyses.importance.observing import dependent_items
from garant_runtime.circuit.parts import UP, Vote
from garant_runtime.indicators.cuts import SetChances, probability_of_set, weight_for_ranking
from garant_runtime.indicators.registry import indicator
from garant_runtime.indicators.traffic import Traffic, left_out, percent
from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Excerpt, Outcome
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.numbers.remarks import CUT_OFF, Remark
from garant_runtime.routing.arcs import require_capacities
from garant_runtime.solvers.engine import Engine

_BYTES_PER_ROW = 1500  # of `failures`, with its share of what a `for` makes of it


def _over_all(engine: Engine, wires: Iterable[int]) -> int:
    """A made-up wire that reads all of these, so that what they rest on is found in one walk."""
    members = tuple(sorted({wire for wire in wires if wire > UP}))
    return engine.circuit.add(Vote(-1, members), members) if members else UP


def _in_name_order(path: str) -> list[list[str]]:
    """A key for an item's path, so that no tie depends on the order of rows, or of a link's two ends."""
    padded = re.sub(r"(?<=\[)\d+", lambda number: number[0].zfill(9), path)  # so that [2] comes before [10]
    return [sorted(step.split(" -- ")) for step in padded.split("/")]


class Failures:
    """A traffic under the failures of the items in, under or over its links and nodes."""

    def __init__(self, analysis: Analysis, position: int, held: ir.Held = ir.NOTHING_HELD) -> None:
        engine, self._budget = analysis.engine, analysis.budget
        self._traffic = subject = analysis.subject(Traffic, position, held=held)
        if subject.traffic.routing == "optimal":
            raise Refusal(
                "a failure sweep needs `routing: igp` or `ecmp`, and `{traffic}` is routed optimally",
                "`{traffic}.carried().tolerance` is the number of failures that it always survives",
                traffic=subject.traffic.name,
            )
        require_capacities(analysis.model, subject.traffic, for_utilisation=True)
        self._arcs, router = engine.states.routing(position)
        assert router
        self._methods = frozenset([router.method, Method.FAILURE_SWEEP])
        lowering = engine.structure.independent_lowering().holding(held)
        elements = lowering.traffic_wires(subject.traffic)
        root = _over_all(engine, wires_in(lowering, subject.topology, held))
        whole = _over_all(engine, wires_in(engine.structure.lowering.holding(held), subject.topology, held))
        dependent = dependent_items(engine.circuit, whole)
        items, sets = engine.structure.items(root), SetChances(engine, root, dependent, Method.FAILURE_SWEEP)
        chances, self._dated_sets = sets.alone, sets if engine.structure.follows_calendar(root) else None
        self._wires = wires = sorted(items, key=lambda wire: _in_name_order(items[wire].path))
        self._paths = [items[wire].path for wire in wires]
        self._chances = [math.nan if wire in sets.undefined else chances[wire] for wire in wires]
        weights = [weight_for_ranking(items[wire], chances[wire]) for wire in wires]
        self._sweep = FailureSweep(engine, self._arcs, router, elements, wires, weights)

    def _exact(self, value: float, remarks: frozenset[Remark] = frozenset()) -> Estimate:
        return Estimate(value, value, value, "exact", self._methods, None, remarks)

    def _names(self, failure: Iterable[int]) -> list[Outcome]:
        return [self._paths[at] for at in failure]

    def _listed(self, failure: Iterable[int]) -> str:
        return " + ".join(self._paths[at] for at in failure)

    def _of_lost_demand(self, worst: Worst) -> frozenset[Remark]:
        """A link may look good only because its traffic was cut off, so each result says if some was."""
        lost, cut_off, found = worst.lost, worst.cut_off, set()
        if lost.share and not lost.failure:
            found.add(left_out(lost.share)._replace(warning=True))
        elif lost.share > cut_off.share * TIE and cut_off.failure:
            told = self._told(lost)
            found.add(Remark("if nodes that are down count too, up to {share} is left out, with {items} down", told))
        elif lost.share and not cut_off.failure:
            found.add(Remark("demands with no path are left out: up to {share}, with {items} down", self._told(lost)))
        if cut_off.failure:
            found.add(CUT_OFF._replace(fields=self._told(cut_off)))
        return frozenset(found)

    def _told(self, loss: Loss) -> tuple[tuple[str, object], ...]:
        return ("share", percent(loss.share)), ("items", self._listed(loss.failure))

    def _arcs_worst_first(self, worst: Worst) -> list[int]:
        places = ranks(worst.utilisation).tolist()
        return sorted(range(len(places)), key=lambda arc: (places[arc], self._traffic.arc_name(arc)))

    def _peak(self, worst: Worst) -> Estimate:
        """The highest utilisation, with where and when it is reached."""
        remarks = self._of_lost_demand(worst)
        for arc in self._arcs_worst_first(worst)[:1]:
            fields = tuple(zip(("link", "source", "target"), self._traffic.arc_name(arc), strict=True))
            if failure := worst.failure[arc]:
                fields += (("items", self._listed(failure)),)
                reason = Remark("the worst is {link}, from {source} to {target}, with {items} down", fields)
            else:
                reason = Remark("the worst is {link}, from {source} to {target}, with no failure", fields)
            remarks |= {reason._replace(is_reason=True)}
        return self._exact(float(worst.utilisation.max(initial=0)), remarks)

    @indicator("traffic.worst_utilisation")
    def worst_utilisation(self, order: int) -> Outcome:
        try:
            return self._peak(self._sweep.worst(order))
        except OutOfReach:
            if not (self._sweep.visited and self._budget.is_spent()):
                raise
        # No arc can carry more than the whole demand.
        thinnest = min(self._arcs.capacity.min(initial=math.inf), self._arcs.bundles.capacity.min(initial=math.inf))
        found, counts = self._peak(self._sweep.so_far), (self._sweep.visited, self._sweep.count(order))
        fields = tuple(zip(("visited", "count"), counts, strict=True))
        remarks = found.remarks | {Remark("cut short after {visited} of {count} sets of failures", fields)}
        return replace(found, high=max(float(1 / thinnest), found.low), certainty="bounded", remarks=remarks)

    @indicator("traffic.worst_case")
    def worst_case(self, order: int) -> Outcome:
        worst = self._sweep.worst(order)
        remarks = self._of_lost_demand(worst)
        return self._table(
            {
                **dict(zip(("link", "from", "to"), self._traffic.arc_name(arc), strict=True)),
                "utilisation": self._exact(float(worst.utilisation[arc]), remarks),
                "load": self._exact(float(worst.load[arc]) * self._traffic.offered),
                "failure": self._names(worst.failure[arc]),
            }
            for arc in self._arcs_worst_first(worst)
        )

    @indicator("traffic.failures")
    def failures(self, order: int) -> Outcome:
        if (count := self._sweep.count(order)) > MOST_SETS_KEPT:
            raise OutOfReach(
                "the table would have {count} rows", "ask for a lower `order`, or for `worst_case`", count=count - 1
            )
        self._budget.check_memory(_BYTES_PER_ROW * count)
        rows: list[Outcome] = []
        keys = [np.zeros((3, 0))]  # of the rows: the utilisation, the size of the set, and its likelihood
        # Many sets share their figures, and so the estimates of them.
        exactly, probability = cache(self._exact), cache(partial(probability_of_set, method=Method.FAILURE_SWEEP))
        for sets, used, lost in self._sweep.batches(order):
            self._budget.check_limit()
            if self._dated_sets:
                chances, likelihoods = self._by_date(self._dated_sets, sets)
            else:
                chances = list(map(probability, np.array(self._chances)[sets].prod(axis=1).tolist()))
                likelihoods = self._sweep.likelihoods[sets].sum(axis=1)
            columns = sets.tolist(), chances, used.tolist(), np.minimum(lost, 1).tolist()
            rows += (
                {
                    "failure": self._names(failure),
                    "probability": chance,
                    "max_utilisation": exactly(peak),
                    "lost": exactly(share),
                }
                for failure, chance, peak, share in zip(*columns, strict=True)
            )
            keys.append(np.array([used, np.full(len(sets), sets.shape[1]), likelihoods]))
        peaks, sizes, likelihoods = np.hstack(keys)
        return self._table(rows[at] for at in np.lexsort((-likelihoods, sizes, ranks(peaks))).tolist())

    def _by_date(self, known: SetChances, sets: Ints) -> tuple[list[Estimate], Floats]:
        """The probability of each set, and its likelihood for ranking, where items follow the calendar."""
        chances = [known.of(tuple(self._wires[at] for at in each)) for each in sets.tolist()]
        self._budget.check_time()  # or a probability that the clock has cut would pass for undefined
        likelihoods = np.round(1e9 * np.log(np.maximum([each.value for each in chances], 1e-300)))
        return chances, np.where(np.isnan(likelihoods), self._sweep.likelihoods[sets].sum(axis=1), likelihoods)

    @indicator("traffic.upgrades")
    def upgrades(self, order: int, limit: float, step: float | None) -> Outcome:
        worst, total, rows = self._sweep.worst(order), self._traffic.offered, []
        for link, peaks in zip(self._traffic.topology.links, worst.peak_loads, strict=True):
            # A load at the limit is within it, so rounding must not ask for one more step.
            if (short := max(load / (limit * TIE) - capacity for capacity, load in peaks.items()) * total) <= 0:
                continue
            if step is None:
                rows.append((max(load / limit - capacity for capacity, load in peaks.items()) * total, link.name))
            else:
                rows.append((math.ceil(short / step) * step, link.name))
        remarks = self._of_lost_demand(worst)
        places = ranks(np.array([add for add, _ in rows])).tolist()
        ranked = sorted((place, name, add) for place, (add, name) in zip(places, rows, strict=True))
        return self._table(({"link": name, "add": self._exact(add, remarks)} for _, name, add in ranked), remarks)

    def _table(self, rows: Iterable[Outcome], remarks: frozenset[Remark] = frozenset()) -> Excerpt:
        """All the rows. Their count carries the method and the remarks, which an empty table would lose."""
        table = Excerpt(rows)
        table.total = self._exact(len(table), remarks)
        return table
