"""The functions that combine things that can fail: `series`, `parallel`, `k of`, `zg`, `lag` and `standby`."""

from itertools import groupby
from typing import NamedTuple

from garant_compiler.builtins.structures.common_cause import with_common_cause
from garant_compiler.builtins.structures.holdup import holdup
from garant_compiler.builtins.structures.options import StructureOptions
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.arguments import Called, bind, split_options
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.faults import try_each
from garant_compiler.evaluate.structures import Combination, Form, Single, Structure, Wrapper, as_structure
from garant_compiler.evaluate.tables.parts_lists import parts_lists_of
from garant_compiler.evaluate.topologies import ProtectedPair, Route
from garant_compiler.evaluate.values import Items, Value, flattened, size_of
from garant_compiler.ir.parts_lists import PartsList
from garant_compiler.resolve.vocabulary import ARGUMENT_NAMES, VOTE_OPTIONS, ZG_OPTIONS
from garant_compiler.sources import limits
from garant_dsl import syntax
from garant_dsl.diagnostics import counted, error


class _Members(NamedTuple):
    """The members of a structure, and the tables whose rows they were made from."""

    structures: list[Structure]
    parts_lists: tuple[PartsList, ...]


def _members(context: Context, name: str, call: Called, arguments: list[syntax.Expr], scope: Scope) -> _Members:
    """Evaluates the members of a structure. A list stands for its elements."""

    def expand(argument: syntax.Expr) -> tuple[Value, list[Structure]]:
        context.workspace.count_steps(size_of(listed := context.evaluate(argument, scope)), argument.span)
        return listed, [as_structure(value, argument.span, f"a member of `{name}`") for value in flattened(listed)]

    expanded = try_each(expand, arguments)
    members = [member for _, part in expanded for member in part]
    if not members:
        unlit = ', or leave an unlit link out: `link … for r in rows("links.csv") if r.waves > 0`' * (name == "lag")
        raise error("empty", call.span, f"`{name}` is empty: it has no members", f"give it at least one{unlit}")
    return _Members(members, parts_lists_of([listed for listed, _ in expanded], context.workspace))


def _label(form: str, need: int, members: list[Structure], parts_lists: tuple[PartsList, ...]) -> str:
    """The structure as it could be written, with the arguments of its kinds filled in. A table stands for its rows."""
    labels = [member.label for member in members]
    tables = [f'[… in rows("{each.file}")]' for each in parts_lists]
    for table, each in zip(tables, parts_lists, strict=True):
        labels = [label if row is None else table for label, row in zip(labels, each.row_of_member, strict=True)]
    runs = [(label, 1 if label in tables else sum(1 for _ in run)) for label, run in groupby(labels)]
    listed = ", ".join(label if times == 1 else f"{times} * {label}" for label, times in runs[:20])
    listed = listed if len(listed) < 200 and len(runs) <= 20 else listed[:200] + "…"
    if form == "zg":
        return f"zg({need}, {len(members) - need}, {runs[0][0] if len(runs) == 1 else f'[{listed}]'})"
    if form == "lag" and need > 1:
        return f"lag({listed}, min_links: {need})"
    return f"{need} of ({listed})" if form == "vote" else f"{form}({listed})"


def _combine(
    context: Context,
    form: Form,
    need: int,
    listed: _Members,
    options: dict[str, syntax.Expr],
    call: Called,
    scope: Scope,
    made_as: type[Combination] = Combination,
    label: str = "",
) -> Structure:
    """Makes a structure of its members, and reads its options. They are added to the `label`, if it is given one."""
    read, (members, parts_lists) = StructureOptions(context, options, scope), listed
    label = f"{(label or _label(form, need, members, parts_lists))[:-1]}{read.text})"
    structure = made_as(
        label=label,
        form=form,
        need=need,
        members=tuple(members),
        span=call.span,
        parts_lists=parts_lists,
        **read.fields(form),
    )
    if structure.size > limits.ITEMS:
        raise limits.too_much(call.span, "the number of items in this structure", limits.ITEMS)
    if structure.depth > limits.STRUCTURE_DEPTH:
        raise limits.too_much(call.span, "the nesting of this structure", limits.STRUCTURE_DEPTH)
    if (beta := read.values.get("common_cause")) is not None:
        return with_common_cause(context.workspace, structure, beta, read.spans["common_cause"])
    return structure


def series_or_parallel(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    arguments, options = split_options(name, call, ARGUMENT_NAMES[name])
    members = _members(context, name, call, arguments, scope)
    if name == "series":
        return _combine(context, "series", len(members.structures), members, options, call, scope)
    return _combine(context, "parallel", 1, members, options, call, scope)


def protected_pair(
    context: Context,
    label: str,
    paths: tuple[Route, Route],
    options: dict[str, syntax.Expr],
    call: syntax.Call,
    scope: Scope,
) -> Structure:
    """The `parallel` of a working path and its protection."""
    return _combine(context, "parallel", 1, _Members([*paths], ()), options, call, scope, ProtectedPair, label)


def standby(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    arguments, options = split_options(name, call, ARGUMENT_NAMES[name])
    return _combine(context, "standby", 1, _members(context, name, call, arguments, scope), options, call, scope)


def vote(context: Context, call: syntax.Vote, scope: Scope) -> Value:
    """Evaluates `k of (…)`."""
    name = f"{call.count.span.brief} of"
    arguments, options = split_options(name, call, VOTE_OPTIONS)
    members = _members(context, name, call, arguments, scope)
    need = expect.integer(context.evaluate(call.count, scope), call.count.span, "the count before `of`", least=1)
    if need > len(members.structures):
        message = f"`{name}` needs {need} members up, but has only {len(members.structures)}"
        raise error("range", call.count.span, message, "check the count and the members; `3 * psu` lists three copies")
    return _combine(context, "vote", need, members, options, call, scope)


def lag(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates `lag(4 * wave, min_links: 2)`, a bundle of links that act as one."""
    arguments, options = split_options(name, call, ARGUMENT_NAMES[name])
    members, need = _members(context, name, call, arguments, scope), 1
    if written := options.get("min_links"):
        need = expect.integer(context.evaluate(written, scope), written.span, "`min_links`", least=1)
        if need > len(members.structures):
            message = f"this `lag` needs {need} members up, but has only {len(members.structures)}"
            raise error("range", written.span, message, "check `min_links`; `4 * wave` lists four members")
    return _combine(context, "lag", need, members, options, call, scope)


def zg(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates `zg(n, m, channel)`, where `channel` is one kind or a list of n + m."""
    bound = bind(name, call, ["n", "m", "channel"], ZG_OPTIONS)
    first, second, third = context.evaluate_all([bound["n"], bound["m"], bound["channel"]], scope)
    n = expect.integer(first, bound["n"].span, "the number of working channels `n` of `zg`", least=1)
    m = expect.integer(second, bound["m"].span, "the number of spare channels `m` of `zg`", least=0)
    if n + m > limits.LIST_LENGTH:
        raise limits.too_much(call.span, "the number of channels", limits.LIST_LENGTH)
    span = bound["channel"].span
    context.workspace.count_steps(n + m + size_of(third), span)
    channels = [as_structure(value, span, "a channel of `zg`") for value in flattened(third)]
    if isinstance(third, Items) and len(channels) != n + m:
        message = f"`zg({n}, {m}, …)` has {counted(n + m, 'channel')}, but {len(channels)} are listed"
        raise error("range", span, message, "list n + m kinds, or give one kind for all")
    if shared := _first_single(channels):
        message = f"a channel of `zg` must be a kind, but `{shared.label}` is {shared.noun}"
        hint = (
            f"the overhead changes each channel's rates; if every channel rests on it, write "
            f"`series({shared.label}, zg(…))`, and else a vote, which has no overhead"
        )
        raise error("copies", span, message, hint)
    members = _Members(channels * ((n + m) // len(channels)), parts_lists_of([third], context.workspace))
    return _combine(context, "zg", n, members, bound, call, scope)


def _first_single(structures: list[Structure]) -> Single | None:
    """The first part or service in these structures, at any depth."""
    seen, stack = set(), structures[::-1]
    while stack:
        if isinstance(structure := stack.pop(), Single):
            return structure
        if structure not in seen:
            seen.add(structure)
            stack += structure.members[::-1] if isinstance(structure, Combination) else ()
            stack += [structure.inner] if isinstance(structure, Wrapper) else ()
    return None


COMBINATORS = {
    "series": series_or_parallel,
    "parallel": series_or_parallel,
    "zg": zg,
    "lag": lag,
    "standby": standby,
    "holdup": holdup,
}
