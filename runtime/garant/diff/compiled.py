"""Finds the differences between two compiled models that the text of the specs does not show.

A label may be shortened, and a cell of a data file can change a route, a kind's data or what a clause asks.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from garant.core.naming import distinct_names
from garant.diff.changes import Change
from garant.diff.clauses import ClausePair
from garant.diff.latencies import latency_changes
from garant.diff.links import LinkNames
from garant.diff.origins import Origins
from garant.diff.routes import route_changes
from garant.diff.traffic import traffic_changes
from garant.diff.versions import Version
from garant.terms.contrast import Contrast
from garant.terms.gates import GateTerms, may_be_shortened, own_gate, subject_names
from garant.terms.pairing import paired
from garant.terms.queries import QueryTerms
from garant.terms.term import Term, field_terms
from garant_compiler import ir
from garant_dsl.diagnostics import SpecError
from garant_dsl.source import name_key

AS_COMPILED = "as compiled"
# The fields of a node, link or risk that the inventory compares.
_IN_INVENTORY = ("name", "kind", "kind_name", "own", "gate", "transit", "ends", "metric", "nodes", "links")


class CompiledModels:
    """Compares the compiled models of the old and the new version, as terms.

    `listed` holds the changes that their inventories show. A difference that only follows from one of these is not
    reported again.
    """

    def __init__(self, versions: Sequence[Version], link_names: Sequence[LinkNames], listed: list[Change]) -> None:
        self._versions, self._listed = versions, listed
        self._origins, self._contrast = Origins(versions, listed), Contrast()
        self._lets = [_lets_from_data(version, self._origins) for version in versions]
        self._models = [version.run.compilation.model for version in versions]
        old_nodes, new_nodes = (
            {each.name: {name_key(node.name) for node in each.nodes} for each in model.topologies}
            for model in self._models
        )
        common = {name: nodes & new_nodes[name] for name, nodes in old_nodes.items() if name in new_nodes}
        self._explained = set(filter(self._origins.explains, versions[1].definitions))
        self._gates = [GateTerms(*each, common, self._explained) for each in zip(self._models, link_names, strict=True)]
        self.queries = [QueryTerms(each) for each in self._gates]
        self._routes = dict(route_changes(self._gates))
        self._rerouted = set(self._routes.values())
        self._contrast.reported.update(self._rerouted)

    def changes(self, clauses: Sequence[ClausePair]) -> list[Change]:
        """Gives the listed changes, followed by those that only the compiled models show."""
        found = [*self._routes, *self._declaration_changes(), *self._let_changes()]
        by_label = {(each.what, each.name, each.owner): each for each in self._listed if not each.property}
        replaced: dict[Change, Change] = {}
        for change, labels in self._element_changes():
            if shown := by_label.get((change.what, change.name, change.owner)):
                if any(map(may_be_shortened, labels)):
                    replaced[shown] = change
            elif change.owner not in self._explained:
                found.append(change)
        found[:0] = [replaced.get(each, each) for each in self._listed]
        for old, new in paired(self._models[0].traffics, self._models[1].traffics, lambda each: each.name):
            if old and new and new.name not in self._explained:
                found += traffic_changes((old, new), self._gates, found)
        found += list(latency_changes(self._gates, found, self._explained))
        return [*found, *self._figure_changes(), *self._requirement_changes(clauses)]

    def _change(self, what: str, name: str, old: Term, new: Term) -> Iterator[Change]:
        """Yields the change from one term to another, if they differ in a way that is not yet reported."""
        if (old.key, new.key) not in self._rerouted and (texts := self._contrast.texts(old, new)):
            yield Change("changed", what, name, None, AS_COMPILED, *texts)

    def _declaration_changes(self) -> Iterator[Change]:
        old, new = (
            {
                (each.keyword, name): gates.definition(each.gate, name)
                for each, name in subject_names(gates.model)
                if each.gate is not None
            }
            | {
                ("protection" if each.guards else "task", each.name): Term("", field_terms(each, "source"))
                for each in gates.model.tasks
            }
            for gates in self._gates
        )
        declared = {name: each.declared for each, name in subject_names(self._gates[1].model)}
        for (keyword, name), term in new.items():  # a declaration comes before those that use it
            if before := old.get((keyword, name)):
                if declared.get(name, name) not in self._explained:
                    yield from self._change("structure" if keyword == "redundancy" else keyword, name, before, term)
                if keyword in ("service", "redundancy"):
                    self._contrast.reported.add((before.key, term.key))

    def _let_changes(self) -> Iterator[Change]:
        """Lists the `let`s whose value changed through a topology's data or a table."""
        for name, figure in self._lets[1].items():
            if name in self._lets[0] and name not in self._explained:
                yield from self._change(
                    "let", name, self.queries[0].of(self._lets[0][name]), self.queries[1].of(figure)
                )

    def _element_changes(self) -> Iterator[tuple[Change, tuple[str, str]]]:
        """Lists the nodes, links and risks that changed, each with the old and the new label of its kind."""
        structures = {each.name for each in self._models[1].subjects if each.keyword in ("service", "redundancy")}
        old, new = (
            {
                (topology.name, type(element), path): (element, _element_term(gates, element, path))
                for topology in gates.model.topologies
                for element, path in gates.element_paths(topology)
            }
            for gates in self._gates
        )
        # A structure that is written out on a link is the link's own change, even if a declared one changed alike.
        unreported = Contrast()
        unreported.reported.update(self._rerouted)
        for key, (element, term) in new.items():
            if key in old:
                before, old_term = old[key]
                if before.kind == element.kind in structures and (old_term.key, term.key) in self._contrast.reported:
                    continue
                if (old_term.key, term.key) not in self._rerouted and (texts := unreported.texts(old_term, term)):
                    change = Change("changed", key[1].__name__.lower(), element.name, key[0], "", *texts)
                    yield change, (before.kind, element.kind)

    def _figure_changes(self) -> Iterator[Change]:
        """Lists the `show` figures that were added, removed or changed with no listed change to explain it."""
        old, new = (list(zip(each.figures, distinct_names(each.figures), strict=True)) for each in self._models)
        lines = [{each.value.span: each for each in version.statement_at.values()} for version in self._versions]
        listed = {each.name for each in self._listed if each.what == "figure"}
        keys = (lambda each: (each[0].label, each[0].round)), (lambda each: each[0].label)
        for pair in paired(old, new, *keys):
            stated = [own[side[0].span] for own, side in zip(lines, pair, strict=True) if side]
            is_listed = any(each.label.span.text[1:-1] in listed for each in stated)
            if (is_listed and not all(pair)) or self._origins.explains_lines(stated, is_listed):
                continue
            before, after = (side and own.of(side[0]) for own, side in zip(self.queries, pair, strict=True))
            name = next(side[1] for side in pair[::-1] if side)
            if before and after:
                yield from self._change("figure", name, before, after)
            else:
                texts = (each.text() if each else None for each in (before, after))
                yield Change("added" if after else "removed", "figure", name, None, "", *texts)

    def _requirement_changes(self, clauses: Sequence[ClausePair]) -> Iterator[Change]:
        """Lists the clauses that ask something else now, with no listed change to explain it."""
        for before, after in clauses:
            if before and after and before.term.key != after.term.key:
                lines = [
                    version.statement_at[each.requirement.span]
                    for version, each in zip(self._versions, (before, after), strict=True)
                ]
                is_listed = (before.condition.meaning, before.loops) != (after.condition.meaning, after.loops)
                if not self._origins.explains_lines(lines, is_listed):
                    yield from self._change("requirement", after.name, before.term, after.term)


def _element_term(gates: GateTerms, element: ir.Node | ir.Link | ir.Risk, path: str) -> Term:
    term, others = gates.definition(own_gate(element), path), list(field_terms(element, *_IN_INVENTORY))
    return Term("", [term, *others]) if others else term


def _lets_from_data(version: Version, origins: Origins) -> dict[str, ir.Figure]:
    """Compiles each `let` that reads a topology's data, or is a number from a table: the model holds no `let`s.

    One that holds a structure has no value, so its availability stands for it.
    """
    found = {}
    for name in sorted(filter(origins.reads_data, version.spec.lets)):
        for text in (f"{name}.availability", name):
            with suppress(SpecError):
                found[name] = version.run.compilation.expressions([text])[0]
                break
    for name in sorted(filter(origins.may_read_an_edited_table, version.spec.lets - found.keys())):
        with suppress(SpecError):  # the product refuses a table at once, which would be slow to compile whole
            version.run.compilation.expressions([f"{name} * 1"])
            found[name] = version.run.compilation.expressions([name])[0]
    return found
