"""Decides which of a spec's declarations, elements and files belong to some of its clauses, and which are hidden."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from garant.core.naming import clause_names
from garant.core.selection.hidden_names import HiddenNames, words_of
from garant.core.selection.support import Support
from garant.core.selection.topologies import NO_TOPOLOGY, Excerpt, ends_of_links, excerpt_of
from garant_compiler import ir
from garant_compiler.compile import Compilation, strings_in
from garant_compiler.ir.parameters import uncertain_figures
from garant_dsl import syntax
from garant_dsl.diagnostics import Diagnostic, counted


class Selection:
    """Some clauses of a compiled spec, by their `positions` among its requirements, and what may be shown with them.

    A thing is shown if the clauses rest on it and lead to it by name. Neither is enough alone: two customers' services
    may be one and the same gate, and a topology names the equipment of all its links.
    """

    def __init__(self, compilation: Compilation, patterns: Sequence[str], positions: Sequence[int]) -> None:
        self.patterns, self._compilation = tuple(patterns), compilation
        self._mentions = compilation.mentions(set(positions))
        self._model = model = compilation.model
        all_names = clause_names(model.requirements)
        self.requirements = tuple(model.requirements[at] for at in positions)
        self.names = [all_names[at] for at in positions]
        self.support = Support(model, self.requirements)
        self._reached = self._closure(self._mentions.declared, lambda _: True)
        self.excerpts = self._excerpts()
        pairs = zip(model.topologies, self.excerpts, strict=True)
        self.whole_topologies = {each.name for each, excerpt in pairs if excerpt.topology is each}
        self._items = [gate for gate in map(model.gate, sorted(self.support.gates)) if isinstance(gate, ir.Item)]

        structures = self._structures()
        shown = {*self._own_words(), *(word for each in structures for word in self._words_in(each))}
        others = self._other_names(all_names)
        # Whether a `let` may be read depends on what it names, and its own name on whether it is needed.
        lets = {each.name for each in model.subjects if each.keyword == "let"}
        self._foreign = HiddenNames(others - lets, shown | self._reached_lets())
        self._declared = self._with_lets({each.declared for each in structures})
        kept = set(map(id, structures))
        self.subjects = tuple(
            each
            for each in model.subjects
            if id(each) in kept or (each.keyword == "let" and each.declared in self._declared)
        )
        self.files = self._files()
        listed = {_file_name(each.name) for each in self.files}
        self.hidden = HiddenNames((each for each in others if _file_name(each) not in listed), shown | self._declared)
        # A kind or a redundancy is described by a copy of its own.
        self.support.add(each.gate for each in self.subjects if each.gate is not None)

    @cached_property
    def node_paths(self) -> set[str]:
        """Those of the nodes that are shown, such as `net/A`, in each topology that has them."""
        topologies, gates = self._model.topologies, self.support.gates
        return {f"{each.name}/{node.name}" for each in topologies for node in each.nodes if node.gate in gates}

    def _closure(self, roots: Iterable[str], opens: Callable[[str], bool]) -> set[str]:
        """These declarations, and those that are named in the ones that `opens` allows to be read."""
        found = set(stack := list(roots))
        while stack:
            fresh = self._mentions.uses[name] - found if opens(name := stack.pop()) else set()
            found |= fresh
            stack += fresh
        return found

    def _excerpts(self) -> list[Excerpt]:
        """A variant has many of its parent's gates, so a topology must also be named to be shown."""
        support, topologies = self.support, self._model.topologies
        named = support.topologies | {at for at, each in enumerate(topologies) if each.name in self._reached}
        for at in sorted(named, reverse=True):  # the ends of an upper layer's links may rest on a lower layer
            support.add(ends_of_links(topologies[at], support.gates))
        return [
            excerpt_of(each, support.gates) if at in named else Excerpt(NO_TOPOLOGY, {}, {})
            for at, each in enumerate(topologies)
        ]

    def _structures(self) -> list[ir.Subject]:
        """The kinds, redundancies, parts and services that are shown."""
        gates, subjects = self.support.gates, self._model.subjects
        kinds = {item.kind.declared.name for item in self._items} | self._compilation.kinds_in(gates)
        parents = {each.parent for each in self._model.topologies if each.parent}
        reached = self._reached | self._closure(parents, lambda _: True)  # for the services under inherited links

        def is_shown(each: ir.Subject) -> bool:
            if each.keyword != "service":
                is_used = each.gate in gates if each.keyword == "part" else each.declared in kinds
                return is_used and each.keyword != "let" and (each.keyword != "redundancy" or each.declared in reached)
            return each.gate in gates and each.declared in reached

        return list(filter(is_shown, subjects))

    def _own_words(self) -> Iterator[str]:
        """The names and words of the clauses, and of the elements, items, traffics and tasks that they rest on."""
        model, support = self._model, self.support
        yield from (*self.names, *self._mentions.texts, *self._mentions.declared)
        yield from self._blocks()
        for topology in (each.topology for each in self.excerpts):
            yield from _names_in(topology)
        yield from (each.top for each in model.fault_trees if each.gate in support.gates)
        for text in {*self.names, *(item.path for item in self._items)}:
            yield from words_of(text)

    def _words_in(self, subject: ir.Subject) -> list[str]:
        """A service's words are its own. Any other definition may serve others too, so only its name is safe."""
        own = words_of(subject.text) if subject.keyword == "service" else []
        declarations = self._compilation.declarations
        return [subject.declared, *(word for word in own if word not in declarations)]

    def _blocks(self) -> set[str]:
        """The names of the topologies, traffics and tasks that are shown."""
        model, support = self._model, self.support
        names = {each.topology.name for each in self.excerpts if each.topology.name}
        return (
            names
            | {model.traffics[at].name for at in support.traffics}
            | {model.tasks[at].name for at in support.tasks}
        )

    def _other_names(self, clauses: Sequence[str]) -> set[str]:
        """Every name in the spec. Those that are shown are taken out later."""
        model = self._model
        names = {*self._compilation.declarations, *self._mentions.other_texts, *clauses}
        names.update(*map(_names_in, model.topologies))
        # A word with both letters and digits is a code, such as the `C018` in `C018 latency`.
        words = {word for each in clauses for word in words_of(each)}
        return names | {word for word in words if not word.isalpha() and not word.isdigit()}

    def _reached_lets(self) -> set[str]:
        return {name for name in self._reached if self._compilation.declarations[name].keyword == "let"}

    def is_withheld(self, name: str) -> bool:
        """Whether a `let` names something hidden. Its figures may then be another customer's as well."""
        declaration = self._compilation.declarations[name]
        return declaration.keyword == "let" and self._foreign.are_in_code(declaration.span.text)

    def _with_lets(self, structures: set[str]) -> set[str]:
        """The declarations that are shown, with the `let`s that they or the clauses name, and their unknowns."""
        declarations = self._compilation.declarations
        in_part = {each.topology.name for each in self.excerpts} - self.whole_topologies
        readable = (structures | self._blocks()) - in_part

        def is_let(name: str) -> bool:
            return declarations[name].keyword == "let"

        roots = {*readable, *self._mentions.declared, *self._unknowns()}
        found = self._closure(roots, lambda name: name in readable or (is_let(name) and not self.is_withheld(name)))
        return structures | self._blocks() | set(filter(is_let, found))

    def _unknowns(self) -> set[str]:
        """Those that reach the failure data, even as the argument of a kind."""
        gates = (gate for gate in map(self._model.gate, self.support.gates) if isinstance(gate, ir.WithFigures))
        figures = [each for gate in gates for each in uncertain_figures(gate.stated)]
        figures += [each for item in self._items for each in item.kind.uncertain_figures]
        return {each.name for _, term in figures if isinstance(term, ir.Uncertain) for each in term.unknowns}

    def _lines(self) -> list[syntax.Node]:
        """The statements of the clauses, and all the declarations that they lead to, shown or not."""
        mentions = self._mentions
        names = self._closure(mentions.declared | mentions.loops_use | self._declared, lambda _: True)
        return [*mentions.statements, *(self._compilation.declarations[name] for name in sorted(names))]

    def _files(self) -> tuple[ir.InputFile, ...]:
        """Those that hold any of the lines, or that they name."""
        lines = self._lines()
        written = {*(each.span.source.name for each in lines), *strings_in(lines), *self._mentions.texts}
        names = set(map(_file_name, (self._compilation.source.name, *written)))
        return tuple(each for each in self._model.files if _file_name(each.name) in names)

    def warnings(self, found: Sequence[Diagnostic]) -> list[Diagnostic]:
        """The warnings on the clauses' own lines that name nothing hidden, and one more that counts the rest."""
        spans = [each.span for each in self._lines()]

        def is_own(warning: Diagnostic) -> bool:
            at = warning.span
            is_placed = not at or any(at.source is each.source and each.start <= at.start < each.end for each in spans)
            named = f"{warning.message} {warning.hint}".split("`")[1::2]
            return is_placed and not any(map(self.hidden.are_in_prose, named))

        kept = list(filter(is_own, found))
        if count := len(found) - len(kept):
            message = f"`--only` leaves out {counted(count, 'warning')} about the rest of the spec, or naming it"
            kept.append(Diagnostic("only", message, "run without it to see all", None, "warning"))
        return kept


def _file_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]


def _names_in(topology: ir.Topology) -> list[str]:
    return [each.name for each in (*topology.nodes, *topology.links)] + [each.name for each in topology.risks]
