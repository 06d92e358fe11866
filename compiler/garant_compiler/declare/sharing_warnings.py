"""Warns of a duct or another shared thing that a slip has made several independent ones, which flatters a network."""

from collections import defaultdict
from collections.abc import Mapping

from garant_compiler import ir
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir.model import gates_below
from garant_dsl import syntax
from garant_dsl.tree_walks import nodes_in


def warn_of_lost_sharing(workspace: Workspace, declarations: Mapping[str, syntax.Declaration]) -> None:
    if workspace.topologies:
        _warn_of_kinds_with_ids(workspace, declarations)
        _warn_of_joined_ids(workspace, declarations)


def _has_only_ids(declaration: syntax.Declaration) -> bool:
    """Whether it is a kind with parameters, none of which its data use."""
    if not (isinstance(declaration, syntax.Block) and declaration.parameters and declaration.keyword != "part"):
        return False
    used = {each.text for each in nodes_in(declaration.entries) if isinstance(each, syntax.Name)}
    return used.isdisjoint(each.text for each in declaration.parameters)


def _warn_of_kinds_with_ids(workspace: Workspace, declarations: Mapping[str, syntax.Declaration]) -> None:
    """Such as `component duct(id)`, where `part` is meant."""
    kinds = {name for name, each in declarations.items() if _has_only_ids(each)}
    for topology in workspace.topologies if kinds else ():
        copies: defaultdict[tuple[str, str], dict[int, str]] = defaultdict(dict)  # by kind and label, then by item
        for link in topology.links:
            own = f"{topology.name}/{link.name}/"
            for at in gates_below(workspace.gates, workspace.topologies, [link.own]):
                item = workspace.gates[at]
                if isinstance(item, ir.Item) and item.kind.name in kinds and item.path.startswith(own):
                    copies[item.kind.name, item.kind.label][at] = link.name
        for (name, label), owners in copies.items():
            if name in kinds and len(links := list(dict.fromkeys(owners.values()))) > 1:
                kinds.remove(name)
                message = (
                    f"the links `{links[0]}` and `{links[1]}` each have a `{label}` of their own, which fails alone"
                )
                hint = (
                    f"if it is one thing that they share, declare `{name}` with `part`; if not, it needs no parameter"
                )
                workspace.warn("separate-copies", declarations[name].name.span, message, hint)


def _warn_of_joined_ids(workspace: Workspace, declarations: Mapping[str, syntax.Declaration]) -> None:
    """Such as the cell `D1 D2`, which `split` takes for one name."""
    parts = {each.name: each.declared for each in workspace.subjects if each.keyword == "part" and each.has_parameters}
    for label, name in parts.items():
        words = label[len(name) + 1 : -1].split()
        known = [f"{name}({word})" in parts for word in words]
        are_codes = all(not word.isalpha() and not word.isdigit() for word in words)  # unlike those of `bridge 2`
        if len(words) > 1 and (all(known) or (any(known) and are_codes)):
            message = f"`{label}` is a part of its own, and is neither `{name}({words[0]})` nor `{name}({words[1]})`"
            hint = "if it is meant as a list of those, put a comma or a semicolon between them"
            workspace.warn("separate-copies", declarations[name].name.span, message, hint)
