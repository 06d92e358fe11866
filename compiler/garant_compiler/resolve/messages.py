"""The diagnostics for unknown names. The resolver and the evaluator share them, so a fault reads the same from both."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from garant_compiler.ir.indicators import rows_for
from garant_compiler.resolve.sorts import Sort
from garant_compiler.resolve.terms import name_hint
from garant_compiler.resolve.vocabulary import member_names
from garant_dsl import syntax, units
from garant_dsl.diagnostics import Diagnostic, did_you_mean, listing
from garant_dsl.source import Span

_OF_A_PATH = ("latency", "hops", "nodes", "links")
# By an option's name and first word, where that word would give other routes than the user has in mind.
_OPTION_HINTS = {
    ("by", "metric"): "to route by any other figure, make it the metric of the links, as in `, metric: row.km`",
    ("apart", "links"): "`apart: risks`, the default, also keeps apart ducts, parts and the links of lower layers",
}


class Home(NamedTuple):
    """A topology that has an element of some name."""

    topology: str
    role: str  # node, link or risk


def _only_as_an_item(risk: str) -> str:
    return f"a risk can be named only where an item is taken, as in `given(down: [{risk}])`"


def undeclared(name: syntax.Name, known: Iterable[str], home: Home | None) -> Diagnostic:
    """For a word that nothing declares."""
    word = name.text
    hint = did_you_mean(word, known)
    if home:
        advice = f'here write `"{word}"` or `{home.topology}.{home.role}({word})`'
        advice = _only_as_an_item(word) if home.role == "risk" else advice
        hint = f"`{word}` belongs to the topology `{home.topology}`: {advice}"
    elif word in units.UNITS and not hint:
        hint = f"a unit follows a number: `1 {word}`"
    elif word == "row":
        hint = '`row` is known only after `from "file" :`'
    hint = hint or "declare it with `let`, `channel`, `component` or `part`; a node's name needs quotes here"
    return Diagnostic("unknown-name", f"`{word}` is not declared", hint, name.span)


def unknown_member(member: syntax.Member, owner: Sort, element: str | None) -> Diagnostic:
    """For a name after a dot. `element` is node, link or risk if the owner is a topology with one of that name."""
    name, text, known = member.name.text, member.owner.span.brief, member_names(owner)
    hint = name_hint(name, known, f"it has {listing(known)}" if known else "")
    if owner.is_topology and name in rows_for("system"):
        hint = f"choose a service first: `{text}.connected.{name}` or `{text}.between(A, B).{name}`"
    elif element:
        hint = _only_as_an_item(name) if element == "risk" else f"write `{text}.{element}({name})`"
    elif owner.is_structure and name in rows_for("zg"):
        hint = f"only a `zg(n, m, …)` has `{name}`"
    elif owner.is_pair and name in _OF_A_PATH:
        hint = f"choose one of its paths: `{text}.working.{name}` or `{text}.protection.{name}`"
    elif owner.is_structure and name in _OF_A_PATH:
        hint = f"only a path has `{name}`: `net.path(…)`, `net.shortest(A, B)` or `net.disjoint(A, B).working`"
    elif owner.is_structure and name in ("working", "protection"):
        hint = f"only `net.disjoint(A, B)` has `{name}`"
    elif owner.is_list and not owner.fields:
        hint = f"take each in turn: `[x.{name} for x in {text}]`"
    hint = hint or "only things that can fail have indicators"
    return Diagnostic("unknown-indicator", f"`{text}` is {owner.noun}, and has no `{name}`", hint, member.name.span)


def unknown_element(
    name: str,
    span: Span,
    *,
    takes: Sequence[str],
    topologies: Sequence[str],
    known: Sequence[str],
    other: str | None,
    in_body: bool,
) -> Diagnostic:
    """For a name that is no element of a sort in `takes`.

    `known` lists the elements that would do. `other` is the sort of an element that has the name but would not do.
    `in_body` says that the name stands between the braces of a topology or a traffic.
    """
    wanted = "item" if "item" in takes else " or ".join(takes)
    where = f" in {listing(topologies, 'or')}" if topologies else ""
    hint = did_you_mean(name, known, f"it has {listing(known)}" if known else "")
    if twins := [label for label in known if label.startswith(f"{name}#")]:
        hint = "several nodes have that label: write " + listing((f'"{twin}"' for twin in twins), "or")
    elif other:
        hint = f"`{name}` is a {other}"
    elif in_body and "did you mean" not in hint and "node" in takes:
        hint = f"if it is a new node and not a slip, declare it with `node {name}` and its kind"
    return Diagnostic("unknown-name", f"there is no {wanted} `{name}`{where}", hint or "check the name", span)


def unknown_option(written: syntax.Expr, name: str, words: Sequence[str]) -> Diagnostic:
    """For a value of the option `name` that is none of its words."""
    hint = did_you_mean(written.span.text, words, _OPTION_HINTS.get((name, words[0]), f"write `{name}: {words[0]}`"))
    message = f"`{name}` must be {listing(words, 'or')}, not `{written.span.brief}`"
    return Diagnostic("option", message, hint, written.span)


def unknown_entry(owner: str, noun: str, name: syntax.Name, known: Collection[str]) -> Diagnostic:
    """The error for a named argument, or a property, that its owner does not take."""
    hint = name_hint(name.text, known, f"it takes {listing(known, most=20)}" if known else "leave it out")
    return Diagnostic(f"unknown-{noun}", f"`{owner}` has no {noun} `{name.text}`", hint, name.span)
