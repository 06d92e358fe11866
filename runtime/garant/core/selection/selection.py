"""Decides which of a spec's declarations, elements and files belong to some of its clauses, and which are hidden."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from garant.core.naming import clause_names
from garant.core.selection.hidden_names import MASK, HiddenNames
from garant.core.selection.names import all_names, own_names
from garant.core.selection.own_warnings import own_warnings
from garant.core.selection.support import Support
from garant.core.selection.topologies import NO_TOPOLOGY, Excerpt, ends_of_links, excerpt_of
from garant_compiler import ir
from garant_compiler.compile import Compilation, strings_in
from garant_dsl import syntax
from garant_dsl.diagnostics import Diagnostic


class Selection:
    """Some clauses of a compiled spec, by their `positions` among its requirements, and what may be shown with them.

    A thing is shown if the clauses rest on it and lead to it by name. Neither is enough alone: two customers' services
    may be one and the same gate, and a topology names the equipment of all its links.
    """

    def __init__(self, compilation: Compilation, patterns: Sequence[str], positions: Sequence[int]) -> None:
        self.patterns, self._compilation = tuple(patterns), compilation
        self._mentions = mentions = compilation.mentions(set(positions))
        self.model = model = compilation.model
        self.positions = frozenset(positions)
        clauses = clause_names(model.requirements)
        self.requirements = tuple(model.requirements[at] for at in positions)
        self.names = [clauses[at] for at in positions]

        # The networks and structures that are shown.
        self.support = Support(model, self.requirements)
        self._reached = self._closure(mentions.declared)
        self.excerpts = self._excerpts()
        topologies = [each.topology for each in self.excerpts]
        self.whole_topologies = {new.name for old, new in zip(model.topologies, topologies, strict=True) if new is old}
        self._items = [gate for gate in map(model.gate, sorted(self.support.gates)) if isinstance(gate, ir.Item)]
        structures = self._structures()
        own = {*own_names(compilation, self.names, topologies, self.support.gates, structures), *self._blocks()}
        own |= mentions.texts | mentions.declared
        every = all_names(compilation, clauses) | mentions.other_texts

        # A `let` is shown unless it names something foreign, so the names of the `let`s themselves cannot count yet.
        lets = set(filter(self._is_let, compilation.declarations))
        self._foreign = HiddenNames(every - lets, own | (lets & self._reached))
        self._declared = self._with_lets({each.declared for each in structures})
        kept = set(map(id, structures))
        self.subjects = tuple(
            each
            for each in model.subjects
            if id(each) in kept or (each.keyword == "let" and each.declared in self._declared)
        )

        # A file that is listed keeps its name, also if a `let` is named after it, but not if another customer is.
        self.files = self._files()
        listed = {_file_name(each.name) for each in self.files}
        every = {each for each in every if _file_name(each) not in listed}
        names_another = HiddenNames(every - lets, own | self._declared).are_in_prose
        own |= {name for name in listed if not names_another(name)}
        self.hidden = HiddenNames(every, own | self._declared)

        # A kind or a redundancy is described by a copy of its own.
        self.support.add(each.gate for each in self.subjects if each.gate is not None)

    @cached_property
    def node_paths(self) -> set[str]:
        """Those of the nodes that are shown, such as `net/A`, in each topology that has them."""
        topologies, gates = self.model.topologies, self.support.gates
        return {f"{each.name}/{node.name}" for each in topologies for node in each.nodes if node.gate in gates}

    def _closure(self, roots: Iterable[str], opens: Callable[[str], bool] = lambda _: True) -> set[str]:
        """These declarations, and those that are named in the ones that `opens` allows to be read."""
        found = set(stack := list(roots))
        while stack:
            fresh = self._mentions.uses[name] - found if opens(name := stack.pop()) else set()
            found |= fresh
            stack += fresh
        return found

    def _excerpts(self) -> list[Excerpt]:
        """A variant has many of its parent's gates, so a topology must also be named to be shown."""
        support, topologies = self.support, self.model.topologies
        named = support.topologies | {at for at, each in enumerate(topologies) if each.name in self._reached}
        for at in sorted(named, reverse=True):  # the ends of an upper layer's links may rest on a lower layer
            support.add(ends_of_links(topologies[at], support.gates))
        return [
            excerpt_of(each, support.gates) if at in named else Excerpt(NO_TOPOLOGY, {}, {})
            for at, each in enumerate(topologies)
        ]

    def _structures(self) -> list[ir.Subject]:
        """The kinds, redundancies, parts and services that are shown."""
        gates, subjects = self.support.gates, self.model.subjects
        kinds = {item.kind.declared.name for item in self._items} | self._compilation.kinds_in(gates)
        parents = {each.parent for each in self.model.topologies if each.parent}
        reached = self._reached | self._closure(parents)  # for the services under inherited links

        def is_shown(each: ir.Subject) -> bool:
            if each.keyword != "service":
                is_used = each.gate in gates if each.keyword == "part" else each.declared in kinds
                return is_used and each.keyword != "let" and (each.keyword != "redundancy" or each.declared in reached)
            return each.gate in gates and each.declared in reached

        return list(filter(is_shown, subjects))

    def _blocks(self) -> set[str]:
        """The names of the topologies, traffics and tasks that are shown."""
        model, support = self.model, self.support
        names = {each.topology.name for each in self.excerpts if each.topology.name}
        return (
            names
            | {model.traffics[at].name for at in support.traffics}
            | {model.tasks[at].name for at in support.tasks}
        )

    def _is_let(self, name: str) -> bool:
        return self._compilation.declarations[name].keyword == "let"

    def is_withheld(self, name: str) -> bool:
        """Whether a `let` may hold another's figures: it names something hidden, or is a table to pick from."""
        text = self._compilation.declarations[name].span.text
        return self._is_let(name) and (name in self._mentions.picked_from or self._foreign.are_in_code(text))

    def shown_setting(self, name: str, text: str) -> tuple[str, str]:
        """A `--set`, without what is hidden."""
        if name not in self._declared:
            return MASK, MASK
        return name, MASK if self.is_withheld(name) or self.hidden.are_in_code(text) else text

    def _with_lets(self, structures: set[str]) -> set[str]:
        """The declarations that are shown, with the `let`s that they or the clauses name, and their unknowns."""
        in_part = {each.topology.name for each in self.excerpts} - self.whole_topologies
        readable = (structures | self._blocks()) - in_part

        def opens(name: str) -> bool:
            return name in readable or (self._is_let(name) and not self.is_withheld(name))

        found = self._closure({*readable, *self._mentions.declared, *self._unknowns()}, opens)
        return structures | self._blocks() | set(filter(self._is_let, found))

    def _unknowns(self) -> set[str]:
        """Those that reach the failure data, even as the argument of a kind."""
        figures = self.model.uncertain_figures(self.support.gates)
        return {each.name for _, term in figures if isinstance(term, ir.Uncertain) for each in term.unknowns}

    def _lines(self) -> list[syntax.Node]:
        """The statements of the clauses, and all the declarations that they lead to, shown or not."""
        mentions = self._mentions
        names = self._closure(mentions.declared | mentions.loops_use | self._declared)
        return [*mentions.statements, *(self._compilation.declarations[name] for name in sorted(names))]

    def _files(self) -> tuple[ir.InputFile, ...]:
        """Those that hold any of the lines, or that they name."""
        lines = self._lines()
        written = {*(each.span.source.name for each in lines), *strings_in(lines), *self._mentions.texts}
        names = set(map(_file_name, (self._compilation.source.name, *written)))
        return tuple(each for each in self.model.files if _file_name(each.name) in names)

    def warnings(self, found: Sequence[Diagnostic]) -> list[Diagnostic]:
        return own_warnings(found, [each.span for each in self._lines()], self.hidden)


def _file_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]
