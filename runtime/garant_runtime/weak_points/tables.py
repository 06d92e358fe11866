"""Cut sets and importance, as results."""

import math
from dataclasses import replace
from itertools import islice, takewhile

from garant_runtime import estimates
from garant_runtime.budget import Refusal
from garant_runtime.circuit import Leaf
from garant_runtime.dynamics.rates import overheads
from garant_runtime.engine import CLOSED_FORM, DIAGRAM, Engine
from garant_runtime.estimates import Estimate, Excerpt, Outcome, Remark, bounded, exact, exact_probability
from garant_runtime.session import Session
from garant_runtime.weak_points.cuts import CutSets
from garant_runtime.weak_points.importance import Effect, effects

_MOST_LISTED = 1000


def name_of(engine: Engine, wire: int) -> str:
    """An item's path, or for a group, its items' with their common owner written once."""
    paths = [item.path for item in engine.items(wire).values()]
    if len(paths) == 1:
        return paths[0]
    columns = zip(*(path.split("/")[:-1] for path in paths), strict=False)
    owner = "/".join(column[0] for column in takewhile(lambda names: len(set(names)) == 1, columns))
    own = [path.removeprefix(f"{owner}/") if owner else path for path in paths]
    return f"{owner}{'/' * bool(owner)}{{{', '.join(own[:4] + ['…'] * (len(own) > 4))}}}"


def cut_table(session: Session, gate: int, order: int, most: int = _MOST_LISTED) -> Excerpt:
    """A probability is undefined where an item has no steady state, or depends on others."""
    engine = session.engine
    root, whole = engine.structure.wire(gate), engine.lowering.wire(gate)
    factors, items = overheads(engine, root, repair=False), engine.items(root)
    dependent = {
        wire for module in engine.plan(whole) if engine.has_group(module) for wire in engine.items(module.wire)
    }
    chances = {}
    for wire, item in items.items():
        down = (item.kind.unavailability or 0) * factors[wire] ** 2
        chances[wire] = down / (down + (item.kind.availability or 0)) if down else math.nan
    family = CutSets(engine, root, order)
    ranked = family.most_probable(
        lambda wire: chances[wire] if chances[wire] > 0 else items[wire].kind.failure_rate or 1
    )
    method, table = engine.method(root), Excerpt()
    for cut in islice(ranked, most):
        chance = math.prod(chances[wire] for wire in cut) if dependent.isdisjoint(cut) else math.nan
        names: list[Outcome] = [items[wire].path for wire in sorted(cut)]
        table.append({"items": names, "order": exact(len(cut), method), "probability": exact(chance, method)})
    table.total = family.count()
    if table.total > len(table) and isinstance(first := table[0], dict):
        remark = Remark(
            "these are the {listed} most probable of {count} cut sets", (("listed", len(table)), ("count", table.total))
        )
        first["order"] = replace(exact(len(first["items"]), method), remarks=frozenset([remark]))  # type: ignore[arg-type]
    return table


def _ratio(above: Estimate, below: Estimate) -> Estimate:
    try:
        return estimates.divide(above, below)
    except Refusal:
        return exact(math.nan, CLOSED_FORM)


def _measures(
    own: Estimate, system: Estimate, if_down: Estimate, if_up: Estimate, birnbaum: Estimate
) -> dict[str, Outcome]:
    return {
        "unavailability": own,
        "birnbaum": birnbaum,
        "criticality": _ratio(estimates.multiply(birnbaum, own), system),
        "raw": _ratio(if_down, system),
        "rrw": _ratio(system, if_up),
    }


def _from_effect(effect: Effect, system: float) -> dict[str, Outcome]:
    own, if_down, if_up, gain, doubt = effect
    if doubt > 1e-9 * abs(gain):
        numbers = (exact(each, DIAGRAM) for each in (own, system, if_down, if_up))
        return _measures(*numbers, replace(bounded(gain - doubt, gain + doubt, DIAGRAM), value=gain))  # type: ignore[call-arg]
    ratios = {"criticality": (gain * own, system), "raw": (if_down, system), "rrw": (system, if_up)}
    plain = {name: a / b if b else math.inf if a else math.nan for name, (a, b) in ratios.items()}
    return {name: exact(number, DIAGRAM) for name, number in {"unavailability": own, "birnbaum": gain, **plain}.items()}


class Importance:
    def __init__(self, session: Session, gate: int) -> None:
        self._session, self._engine, self._gate = session, session.engine, gate
        self._root = root = self._engine.lowering.wire(gate)
        planner = session.steady.planner_for(root, rates=False)
        self._effects: dict[int, Effect] = {}
        self._ends = [module.wire for module in self._engine.plan(root) if self._engine.is_atom(module)]
        if planner.solve(root).certainty == "exact" and root > 1:
            self._effects, self._ends = effects(self._engine, planner, root)

    def _by_holding(self, pivot: int) -> dict[str, Outcome]:
        """For a gate that is not a module, or where the system is known only within bounds."""
        engine, steady = self._engine, self._session.steady
        down, up = (engine.lowering.holding({pivot: state}).wire(self._gate) for state in (0, 1))
        if_down, if_up, own, system = (
            steady.of_wire(wire).unavailability for wire in (down, up, engine.lowering.wire(pivot), self._root)
        )
        birnbaum = estimates.subtract(if_down, if_up)
        independent = not any(engine.has_group(module) for wire in (down, up) for module in engine.plan(wire))
        if birnbaum.certainty == "exact" and independent and abs(birnbaum.value) < 1e-4 * if_down.value:
            gained, lost = (
                steady.of_wire(engine.circuit.all_of([a, engine.circuit.negated(b)])).availability
                for a, b in ((up, down), (down, up))
            )
            birnbaum = estimates.subtract(gained, lost)
        return _measures(own, system, if_down, if_up, birnbaum)

    def of(self, pivot: int) -> Outcome:
        wire = self._engine.lowering.wire(pivot)
        if wire in self._effects and self._engine.lowering.is_only_way_to(pivot, self._gate):
            return _from_effect(self._effects[wire], self._effects[self._root].unavailability)
        return self._by_holding(pivot)

    def table(self) -> Outcome:
        engine, rows = self._engine, []
        if self._effects:
            system = self._effects[self._root].unavailability
            rows = [{"item": name_of(engine, wire), **_from_effect(self._effects[wire], system)} for wire in self._ends]
        else:
            leaves = (part for wire in self._ends if isinstance(part := engine.circuit.parts[wire], Leaf))
            rows = [{"item": engine.model.gates[leaf.gate].path, **self._by_holding(leaf.gate)} for leaf in leaves]
        counted = {engine.circuit.parts[wire] for wire in engine.items(self._root)}
        down = self._session.steady.of_wire(self._root).unavailability
        for at, item in engine.model.items(self._gate).items():
            if item.kind.can_fail and Leaf(at) not in counted:
                own = exact_probability(item.kind.unavailability or math.nan, item.kind.availability or 0, CLOSED_FORM)
                neutral = exact(1.0 if down.high else math.nan, CLOSED_FORM)
                nothing = exact(0 * neutral.value, CLOSED_FORM)
                rows.append(
                    {
                        "item": item.path,
                        "unavailability": own,
                        "birnbaum": exact(0.0, CLOSED_FORM),
                        "criticality": nothing,
                        "raw": neutral,
                        "rrw": neutral,
                    }
                )

        def rank(row: dict[str, Outcome]) -> tuple[float, str]:
            share = row["criticality"]
            assert isinstance(share, Estimate)
            return -float(f"{share.value:.11g}") if share.value == share.value else 0, str(row["item"])

        rows.sort(key=rank)
        return list(rows)
