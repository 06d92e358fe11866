"""Shows two terms so that the reader sees where they differ. What they share is left out if it is long."""

from collections.abc import Sequence
from itertools import groupby

from garant.terms.pairing import paired
from garant.terms.term import Term, repeated

_SHORT = 100  # characters of a term that is shown whole
_ROOM = 400  # characters for the differences within one pair of brackets
_DEEPEST = 1000
Texts = tuple[str, str]


class Contrast:
    """`told` has the keys of pairs that are reported under their own names, and so not inside other terms."""

    def __init__(self) -> None:
        self.told: set[tuple[bytes, bytes]] = set()
        self._known: dict[tuple[bytes, bytes], Texts | None] = {}

    def __call__(self, old: Term, new: Term, depth: int = 0) -> Texts | None:
        """None if there is no difference to show."""
        keys = old.key, new.key
        if old.key == new.key or (depth and keys in self.told):
            return None
        if keys not in self._known:
            self._known[keys] = self._texts(old, new, depth)
        return self._known[keys]

    def _texts(self, old: Term, new: Term, depth: int) -> Texts | None:
        same_frame = (old.meaning, old.joint, old.closing) == (new.meaning, new.joint, new.closing)
        other_kind = (old.quiet or new.quiet) and old.opening != new.opening
        if other_kind or not (old.members and new.members) or depth > _DEEPEST:
            texts = old.text(), new.text()
            return texts if texts[0] != texts[1] else (old.meaning, new.meaning)
        differing: tuple[dict[int, str], dict[int, str]] = {}, {}
        for here, there in _matched(old, new):
            if here is not None and there is not None:
                if found := self(old.members[here], new.members[there], depth + 1):
                    differing[0][here], differing[1][there] = found
            elif here is not None:
                differing[0][here] = old.members[here].text()
            elif there is not None:
                differing[1][there] = new.members[there].text()
        if same_frame and not any(differing):
            return None
        short = not old.quiet and all(len(each.text(2 * _SHORT)) <= _SHORT for each in (old, new))
        return _written(old, differing[0], short), _written(new, differing[1], short)


def _matched(old: Term, new: Term) -> Sequence[tuple[int | None, int | None]]:
    """Which member is which, by position."""
    if old.ordered and new.ordered and len(old.members) == len(new.members):
        return [(at, at) for at in range(len(old.members))]
    pairs = paired(
        list(enumerate(old.members)),
        list(enumerate(new.members)),
        lambda each: each[1].key,
        lambda each: (each[1].opening, each[1].joint),
        lambda each: bool(each[1].members) and not each[1].quiet,
    )
    return [(here[0] if here else None, there[0] if there else None) for here, there in pairs]


def _written(term: Term, differing: dict[int, str], short: bool) -> str:
    def shared(member: Term) -> str | None:
        if short:
            return member.text(2 * _SHORT)
        # In `a.b` or `a >= b`, the other side says what the difference is about.
        return member.text(40) if len(term.members) == 2 and term.joint != ", " else None

    texts: list[str] = []
    room, done = _ROOM, 0
    for text, run in groupby(differing.get(at) or shared(each) for at, each in enumerate(term.members)):
        if room <= 0:
            texts.append("… and more that differ" if done <= max(differing, default=-1) else "…")
            break
        times = len(list(run))
        done += times
        texts += ["…"] * (not term.quiet) if text is None else repeated(text, times, term.ordered)
        room -= len(text or "")
    if term.quiet:
        return f"{term.opening} {{{', '.join(texts)}}}"
    return term.opening + term.joint.join(texts) + term.closing
