"""The option `common_cause`, which moves a share β of each item's failures to an extra item across the copies."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from garant_compiler import ir
from garant_compiler.builtins.given import Conditioned
from garant_compiler.builtins.structures.holdup import Bridged
from garant_compiler.evaluate.structures import (
    CauseInside,
    Combination,
    Instance,
    KindTemplate,
    Single,
    Structure,
    Wrapper,
)
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir.laws import Declined
from garant_compiler.ir.parameters import Term
from garant_dsl.diagnostics import SpecError, error
from garant_dsl.source import Span

_OTHERWISE = "put a `part` for the common cause in `series` with what it takes down"

Copies = Sequence[Structure]  # what stands at one place in each of the distinct members


@dataclass(eq=False, kw_only=True)
class _Loaded(Wrapper):
    """A channel with the overhead of its `zg`."""

    factor: float

    def build(self, instance: Instance) -> int:
        return instance.workspace.add(ir.Overhead(channel=self.inner.make(instance), factor=self.factor))


def with_common_cause(workspace: Workspace, group: Combination, beta: Term, span: Span) -> Combination:
    """The group with only their own failures left to its members, and with the items for their common causes."""
    distinct, builds = list(dict.fromkeys(group.members)), _Builds()
    workspace.count_steps(sum(each.size for each in distinct), span)
    if shared := next((each for each in distinct if not each.kinds), None):
        message = f"`common_cause` needs copies of one kind or structure, but `{shared.label}` is one thing"
        raise error("common-cause", span, message, f"write `n * kind`; for parts and services, {_OTHERWISE}")
    if other := next((each for each in distinct if builds.number(each) != builds.number(distinct[0])), None):
        labels = f"`{distinct[0].label}` and `{other.label}`"
        message = f"`common_cause` needs copies of one kind or structure, but {labels} differ"
        raise error(
            "common-cause", span, message, f"write `n * kind` or `n * series(…)`; for unlike members, {_OTHERWISE}"
        )
    splitter, common = _Splitter(group, beta, span), list[Structure]()
    own = dict(zip(distinct, splitter.split(distinct, common), strict=True))
    if not (common or splitter.inside):
        message = f"`common_cause` has no effect here: nothing in `{distinct[0].label}` fails by chance"
        workspace.warn("unused-option", span, message, "leave it out; copies of planned work are down together anyway")
    if group.form == "zg" and splitter.inside:
        raise _inside_a_channel(distinct[0], span)
    members = tuple(own[each] for each in group.members)
    return _changed(group, members=members, common=tuple(common), inner_causes=splitter.inside)


def _changed(structure: Combination, **fields: Any) -> Combination:
    return replace(structure, kinds=Counter(), size=0, depth=0, **fields)


def _pieces(structure: Combination) -> tuple[Structure, ...]:
    return *structure.members, *structure.common, *structure.inner_causes.values()


class _Builds:
    """Numbers structures, so that those which are built alike get one number, whatever they are called."""

    def __init__(self) -> None:
        self._known: dict[Structure, int] = {}
        self._numbers: dict[Hashable, int] = {}

    def number(self, structure: Structure) -> int:
        if structure not in self._known:
            self._known[structure] = self._numbers.setdefault(self._key(structure), len(self._numbers))
        return self._known[structure]

    def _key(self, structure: Structure) -> Hashable:
        match structure:
            case KindTemplate():
                return structure.kind
            case Single():
                return structure.gate
            case Combination():
                options = (tuple(each.items()) for each in (structure.takeover, structure.coverage, structure.spares))
                frame = structure.form, structure.need, len(structure.members), structure.crews, *options
                return *frame, *map(self.number, _pieces(structure))
            case Conditioned():
                return tuple(structure.down), tuple(structure.up), self.number(structure.inner)
            case Bridged():
                return Bridged, structure.time, self.number(structure.inner)
            case Wrapper():
                return type(structure).__name__, self.number(structure.inner)
        assert isinstance(structure, CauseInside)
        return CauseInside


class _Splitter:
    """Walks the members of a group side by side, and splits each item into its own failures and the common ones.

    An extra item whose failure takes every member down stands in series with the group, which keeps the members
    independent. Any other stands inside each member, in series with its item.
    """

    def __init__(self, group: Combination, beta: Term, span: Span) -> None:
        self._group, self._beta, self._span = group, beta, span
        self.inside: dict[CauseInside, Structure] = {}

    def split(self, copies: Copies, lifted: list[Structure] | None, names: tuple[str, ...] = ()) -> Copies:
        """The copies with only their own failures.

        Their extra items go to `lifted`, if there is a place further out that is down whenever these copies are.
        They answer to `names`, those of the structures that they are lifted out of, so that `given` holds them too.
        """
        first = copies[0]
        if not first.kinds:  # a part or a service is common to the copies already
            return copies
        names = *names, *(name for name in first.names if all(name in each.names for each in copies))
        if isinstance(first, KindTemplate):
            return self._split_item([each for each in copies if isinstance(each, KindTemplate)], lifted, names)
        if isinstance(first, Combination):
            return self._split_group([each for each in copies if isinstance(each, Combination)], lifted, names)
        wrappers = [each for each in copies if isinstance(each, Wrapper)]
        if isinstance(first, _Loaded):
            inners = self._split_channel([each.inner for each in wrappers], extras := list[Structure]())
            return self._beside([replace(one, inner=own) for one, own in zip(wrappers, inners, strict=True)], extras)
        inners = self.split([each.inner for each in wrappers], None)
        return [replace(each, inner=inner) for each, inner in zip(wrappers, inners, strict=True)]

    def _split_item(
        self, copies: Sequence[KindTemplate], lifted: list[Structure] | None, names: tuple[str, ...]
    ) -> Copies:
        first = copies[0]
        is_member = first is self._group.members[0]
        if first.kind.law.is_planned or not (first.kind.law.can_fail or first.kind.stated or is_member):
            return copies
        try:
            own = first.kind.shared(self._beta, is_common_cause=False)
            common = first.kind.model_copy(update={"cost": 0.0}).shared(self._beta, is_common_cause=True)
        except Declined:
            message = f"`{first.kind.label}` has a `lifetime`, and no constant rate for `common_cause` to share"
            raise error("common-cause", self._span, message, _OTHERWISE) from None
        name = "common cause" if is_member else f"common cause of {first.item_name or first.kind.name}"
        extra = KindTemplate(label=name, names=names, kind=common, item_name=name)
        items = [replace(each, kinds=Counter(), kind=own) for each in copies]
        if lifted is None:
            return self._beside(items, [extra])
        lifted.append(extra)
        return items

    def _beside(self, copies: Copies, extras: Iterable[Structure]) -> Copies:
        """Each copy in series with the same extra items."""
        added = {CauseInside(label=each.label): each for each in extras}
        self.inside |= added
        return [
            Combination(label=each.label, form="series", need=1 + len(added), members=(each, *added), span=self._span)
            for each in copies
        ]

    def _split_group(
        self, copies: Sequence[Combination], lifted: list[Structure] | None, names: tuple[str, ...]
    ) -> Copies:
        first = copies[0]
        if first.crews or first.spares:
            if len(self._group.members) > 1:
                raise self._under_two("crews" if first.crews else "spares", first)
            lifted = None
        if first.form == "zg":  # the overhead stays with each channel, and does not reach the extra items
            copies = [_changed(each, form="vote", members=_with_overhead(each)) for each in copies]
        needs_all = first.need == len(first.members) and not first.takeover
        places = [lifted if needs_all else None] * len(first.members) + [lifted] * len(first.common)
        places += [None] * len(first.inner_causes)
        columns = [
            self.split(column, place, () if place is None else names)
            for place, *column in zip(places, *map(_pieces, copies), strict=True)
        ]
        members_end, common_end = len(first.members), len(first.members) + len(first.common)
        return [
            _changed(
                each,
                members=tuple(pieces[:members_end]),
                common=tuple(pieces[members_end:common_end]),
                inner_causes=dict(zip(each.inner_causes, pieces[common_end:], strict=True)),
            )
            for each, *pieces in zip(copies, *columns, strict=True)
        ]

    def _split_channel(self, copies: Copies, lifted: list[Structure]) -> Copies:
        before = len(self.inside)
        own = self.split(copies, lifted)
        if len(self.inside) > before:
            raise _inside_a_channel(copies[0], self._span)
        return own

    def _under_two(self, option: str, inner: Combination) -> SpecError:
        message = f"each copy of `{inner.label}` has its own `{option}`, so their common cause would be under several"
        hint = f"state `{option}` once, beside `common_cause`; or {_OTHERWISE}"
        return error("common-cause", self._span, message, hint)


def _with_overhead(group: Combination) -> tuple[Structure, ...]:
    factor = len(group.members) / group.need
    return tuple(_Loaded(label=each.label, inner=each, factor=factor) for each in group.members)


def _inside_a_channel(channel: Structure, span: Span) -> SpecError:
    message = f"a `common_cause` cannot reach into the channel `{channel.label}`, which outlives a failure of some item"
    hint = "the overhead of `zg` acts on a channel as a whole; write a vote, `k of (…)`, which has no overhead"
    return error("common-cause", span, message, hint)
