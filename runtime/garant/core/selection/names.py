"""Lists the names in a spec, and those that belong to some of its clauses. The difference is what must be hidden."""

from collections.abc import Iterable, Iterator, Sequence

from garant.core.selection.hidden_names import SHORTEST_ID, words_of
from garant_compiler import ir
from garant_compiler.compile import Compilation, strings_in


def all_names(compilation: Compilation, clauses: Sequence[str]) -> set[str]:
    """Those of the declarations, elements and clauses, and the words in a clause's name that stand for someone."""
    declarations = compilation.declarations
    names = {*declarations, *clauses}.union(*map(_names_in, compilation.model.topologies))
    listed = set(strings_in(each for each in declarations.values() if each.keyword == "let"))
    words = {word for each in clauses for word in words_of(each)}
    return names | {word for word in words if word in listed or _is_a_code(word)}


def _is_a_code(word: str) -> bool:
    """Such as the `C018` in `C018 latency`, or `40018`."""
    return len(word) >= SHORTEST_ID if word.isdigit() else not word.isalpha()


def own_names(
    compilation: Compilation,
    clauses: Sequence[str],
    topologies: Iterable[ir.Topology],
    gates: set[int],
    structures: Iterable[ir.Subject],
) -> Iterator[str]:
    """The names and words of these clauses, and of the topologies, gates and structures that are shown with them."""
    model = compilation.model
    paths = {gate.path for gate in map(model.gate, gates) if isinstance(gate, ir.Item)}
    yield from clauses
    for text in {*clauses, *paths}:
        yield from words_of(text)
    for topology in topologies:
        yield from _names_in(topology)
    for tree in (each for each in model.fault_trees if each.gate in gates):
        yield from (event.name for event in compilation.events_of(tree))
    for subject in structures:
        yield subject.declared
        if subject.keyword == "service":  # any other definition may serve others too, so only its name is safe
            yield from (word for word in words_of(subject.text) if word not in compilation.declarations)


def _names_in(topology: ir.Topology) -> list[str]:
    """A link that is called by its ends, as `A -- B`, has no name of its own."""
    nodes = topology.nodes

    def has_name(link: ir.Link) -> bool:
        return link.name.partition(" #")[0] != " -- ".join(nodes[end].name for end in link.ends)

    return [each.name for each in (*nodes, *filter(has_name, topology.links))] + [each.name for each in topology.risks]
