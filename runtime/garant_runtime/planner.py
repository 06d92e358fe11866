"""Chooses a solver for each module: a closed form or a diagram if one applies, and else one that gives bounds."""

from collections.abc import Callable, Hashable
from typing import Protocol

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import UP
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import Range, through
from garant_runtime.solvers.closed_form import Triple
from garant_runtime.solvers.engine import Engine


class Approximation(Protocol):
    def range(self) -> Range: ...


class Planner:
    """Solves wires under one assignment of probabilities to the leaves."""

    def __init__(self, engine: Engine, leaf: Callable[[int], Triple], steady: bool = True) -> None:
        self._engine, self._leaf, self._steady = engine, leaf, steady
        self._exact: dict[int, Triple] = {}
        self.approximations: dict[Hashable, Approximation] = {}

    def solve(self, root: int, given: dict[int, Range] | None = None) -> Range:
        """`given` holds modules that were solved elsewhere."""
        engine, known = self._engine, self._exact
        if root <= UP:
            known[root] = float(root), 1.0 - root, 0.0
        ranges = dict(given or {})
        for module in () if root in known else engine.plan(root):
            if module.wire in known or module.wire in ranges:
                continue
            if engine.is_atom(module):
                known[module.wire] = self._leaf(module.wire)
            elif not engine.try_diagram(module) and not self._shares_a_diagram(module):
                ranges[module.wire] = self._approximate(self.widened(root, module, ranges)).range()
            elif ranges.keys().isdisjoint(module.inputs):
                known[module.wire] = engine.solve_module(module, [known[wire] for wire in module.inputs], self._steady)
            else:
                inputs = [ranges.get(wire) or known[wire] for wire in module.inputs]
                solve = lambda triples, module=module: engine.solve_module(module, triples, self._steady)  # noqa: E731
                ranges[module.wire] = through(solve, inputs, engine.is_monotone_part(module.body))
        if root in ranges:
            return ranges[root]
        methods = {
            Method.MARKOV_CHAIN if engine.has_group(each) else Method.DIAGRAM
            for each in engine.plan(root)
            if not engine.is_closed_form(each)
        }
        return Range(known[root], known[root], known[root], "exact", frozenset(methods or [Method.CLOSED_FORM]))

    def with_state(self, wire: int, up: bool) -> "Planner":
        """A fresh planner, for which one module is certainly up, or down."""
        other = Planner(self._engine, self._leaf, self._steady)
        other._exact[wire] = float(up), float(not up), 0.0
        return other

    def _shares_a_diagram(self, module: Module) -> bool:
        """Over time, a small searched module is visited once in full, and that serves every t."""
        return not self._steady and self._engine.can_visit_in_full(module)

    def solve_exactly(self, root: int) -> Triple:
        for module in self._engine.plan(root):
            if module.wire not in self._exact:
                inputs = [self._exact[wire] for wire in module.inputs]
                is_atom = self._engine.is_atom(module)
                self._exact[module.wire] = (
                    self._leaf(module.wire) if is_atom else self._engine.solve_module(module, inputs, self._steady)
                )
        return self.solve(root).value

    def widened(self, root: int, module: Module, inexact: dict[int, Range]) -> Module:
        """A module together with those of its inputs that are not known exactly."""
        modules = {each.wire: each for each in self._engine.plan(root)}
        body, inputs, waiting = list(module.body), [], list(module.inputs)
        while waiting:
            if (wire := waiting.pop()) in inexact:
                body += modules[wire].body
                waiting += modules[wire].inputs
            else:
                inputs.append(wire)
        return Module(module.wire, sorted(body), sorted(inputs))

    def inputs_of(self, module: Module) -> list[Triple]:
        return [self._exact.get(wire) or self.solve(wire).value for wire in module.inputs]

    def _approximate(self, module: Module) -> Approximation:
        from garant_runtime.solvers.bounds.bounding import Wide
        from garant_runtime.solvers.search.best_first import BestFirst

        engine = self._engine
        if module.wire not in self.approximations:
            plain = engine.is_monotone_part(module.body) and not engine.has_traffic(module)
            with engine.budget.grace():  # one state is judged, so that there are bounds to give
                self.approximations[module.wire] = (
                    Wide(engine, self, module) if plain else BestFirst(engine, [module], self.inputs_of(module))
                )
        return self.approximations[module.wire]
