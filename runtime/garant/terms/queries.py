"""The terms of what a clause or a figure asks."""

from typing import Any

from garant.terms.gates import GateTerms
from garant.terms.term import Term, amount_term, field_terms, value_term
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.comparing import ACCEPTED_SIGNS
from garant_compiler.ir.indicators import BY_KEY, Indicator
from garant_dsl import units

_CHAINED = ("+", "*", "and", "or")
_INFIX = (*_CHAINED, "-", "/", "^")
_LIMIT = Term("its limit")


def limits_of(requirement: ir.Requirement) -> list[tuple[ir.model.Comparison, ir.Figure, ir.Constant]]:
    """Lists the limits of a requirement: the sides of its comparisons that are given numbers."""
    return [
        (comparison, side, side.query)
        for comparison in requirement.comparisons
        for side in (comparison.left, comparison.right)
        if isinstance(side.query, ir.Constant) and not isinstance(side.query.value, str)
    ]


def _text_of(name: ir.Query) -> str:
    assert isinstance(name, ir.Constant)
    return str(name.value)


class QueryTerms:
    """Makes the terms of a model's queries. A clause's limits are left out, since they are compared in their units."""

    def __init__(self, gates: GateTerms) -> None:
        self._gates, self._model = gates, gates.model
        # By identity. Each query is kept, so that no other can take its `id`.
        self._terms: dict[int, tuple[ir.Query, Term]] = {
            id(limit): (limit, _LIMIT) for each in self._model.requirements for _, _, limit in limits_of(each)
        }

    def of(self, figure: ir.Figure) -> Term:
        """Gives the term of a figure. It uses a stack of its own, since a query may be too deep for recursion."""
        query, shape = figure.query, figure.shape
        if type(query) is ir.Constant and isinstance(shape, shapes.Numeric) and shape.dimension != units.PURE:
            return amount_term(float(query.value), shape)
        stack = [figure.query]
        while stack:
            query = stack.pop()
            operands = query.operands if isinstance(query, ir.Operation) else ()
            if waiting := [each for each in operands if id(each) not in self._terms]:
                stack += [query, *waiting]
            elif id(query) not in self._terms:
                self._terms[id(query)] = query, self._make_term(query, [self._terms[id(each)][1] for each in operands])
        term = self._terms[id(figure.query)][1]
        return Term("", [term, value_term(figure.axis.values, figure.axis.name)]) if figure.axis else term

    def _make_term(self, query: ir.Query, operands: list[Term]) -> Term:
        """Builds the term of a query from those of its operands."""
        if isinstance(query, ir.Uncertain) and isinstance(unknown := query.source, ir.Unknown):
            return Term(f"{unknown.family}(", map(value_term, unknown.parameters), ")")
        if isinstance(query, ir.Constant):
            if query.complement is not None and 0 < query.complement < 1e-4:
                return Term("1 - ", [value_term(query.complement)])
            return value_term(query.value)
        if isinstance(query, ir.Measure):
            return self._measure_term(query)
        assert isinstance(query, ir.Operation)
        operator = query.operator
        operands += field_terms(query, "operator", "operands")
        if operator in _CHAINED and operands[0].joint == f" {operator} " and len(operands[0].members) < 1000:
            operands[:1] = operands[0].members
        if operator in _INFIX:
            return Term("(", operands, ")", joint=f" {operator} ")
        if operator in ACCEPTED_SIGNS:
            return Term("", operands, joint=f" {operator} ")
        if operator in ("min", "max", "sum", "mean"):  # the order of a list in these is no change
            flat = [part for each in operands for part in (each.members if each.opening == "[" else [each])]
            return Term(f"{operator}(", flat, ")", ordered=False)
        if operator == "element":
            return Term(_text_of(query.operands[0]))
        if operator == "field":
            return Term("", [operands[0], Term(_text_of(query.operands[1]))], joint=".")
        if operator == "record":
            names = map(_text_of, query.operands[::2])
            fields = [Term(f"{name}: ", [value]) for name, value in zip(names, operands[1::2], strict=True)]
            return Term("record(", fields, ")")
        return Term("[", operands, "]") if operator == "list" else Term(f"{operator}(", operands, ")")

    def _measure_term(self, measure: ir.Measure) -> Term:
        row, model = BY_KEY[measure.indicator], self._model
        arguments = [self._argument_term(row, *each) for each in measure.arguments]
        arguments += field_terms(measure, "indicator", "subject", "arguments")
        if row.of_a_gate:
            subject = self._gates.of(measure.subject)
        elif row.subject == "topology":
            topology = model.topologies[measure.subject]
            subject = Term(topology.name)
            if isinstance(row.gives, shapes.Listed):  # it is listed in the order of the nodes
                arguments.append(Term("nodes: [", self._gates.nodes(topology, range(len(topology.nodes))), "]"))
        else:
            subject = Term((model.traffics if row.subject == "traffic" else model.tasks)[measure.subject].name)
        asked = Term(f"{row.name}(", arguments, ")") if arguments else Term(row.name)
        return Term("", [subject, asked], joint=".")

    def _argument_term(self, row: Indicator, name: str, value: Any) -> Term:
        if isinstance(value, ir.Held):
            return Term("given(", self._gates.held(value), ")")
        takes = next((each.takes for each in row.parameters if each.name == name), None)
        if takes in ("item", "structure"):
            return self._gates.of_one_copy(value) if takes == "item" else self._gates.of(value)
        return value_term(value, name)
