"""Shows two terms so that the reader sees where they differ. What they share is left out if it is long."""

from collections.abc import Sequence
from itertools import groupby

from garant.terms.pairing import paired
from garant.terms.term import Term, repeated_text

_SHOWN_WHOLE = 100  # characters of a term that is shown whole
_MOST_CHARACTERS = 400  # characters for the differences within one pair of brackets
_DEEPEST = 1000
Texts = tuple[str, str]


class Contrast:
    """Writes pairs of terms as texts that show their differences.

    A caller adds to `reported` the keys of a pair that it lists under the pair's own name. That difference is then not
    shown again inside larger terms.
    """

    def __init__(self) -> None:
        self.reported: set[tuple[bytes, bytes]] = set()
        self._cache: dict[tuple[bytes, bytes], Texts | None] = {}

    def texts(self, old: Term, new: Term, depth: int = 0) -> Texts | None:
        """Gives the old and the new text, or None if there is no difference to show."""
        keys = old.key, new.key
        if old.key == new.key or (depth and keys in self.reported):
            return None
        if keys not in self._cache:
            self._cache[keys] = self._compare(old, new, depth)
        return self._cache[keys]

    def _compare(self, old: Term, new: Term, depth: int) -> Texts | None:
        """Does the work of `texts` for terms that differ: it compares their members, or else writes both whole."""
        same_frame = (old.meaning, old.joint, old.closing) == (new.meaning, new.joint, new.closing)
        other_kind = (old.collapsed or new.collapsed) and old.opening != new.opening
        if other_kind or not (old.members and new.members) or depth > _DEEPEST:
            texts = old.text(), new.text()
            return texts if texts[0] != texts[1] else (old.meaning, new.meaning)
        differing: tuple[dict[int, str], dict[int, str]] = {}, {}
        for old_at, new_at in _match_members(old, new):
            if old_at is not None and new_at is not None:
                if found := self.texts(old.members[old_at], new.members[new_at], depth + 1):
                    differing[0][old_at], differing[1][new_at] = found
            elif old_at is not None:
                differing[0][old_at] = old.members[old_at].text()
            elif new_at is not None:
                differing[1][new_at] = new.members[new_at].text()
        if same_frame and not any(differing):
            return None
        short = not old.collapsed and all(len(each.text(2 * _SHOWN_WHOLE)) <= _SHOWN_WHOLE for each in (old, new))
        return _text_with_differences(old, differing[0], short), _text_with_differences(new, differing[1], short)


def _match_members(old: Term, new: Term) -> Sequence[tuple[int | None, int | None]]:
    """Pairs the positions of the old and the new members. None stands opposite one that was added or removed."""
    if old.ordered and new.ordered and len(old.members) == len(new.members):
        return [(at, at) for at in range(len(old.members))]
    pairs = paired(
        list(enumerate(old.members)),
        list(enumerate(new.members)),
        lambda each: each[1].key,
        lambda each: (each[1].opening, each[1].joint),
        lambda each: bool(each[1].members) and not each[1].collapsed,
    )
    return [(old_at[0] if old_at else None, new_at[0] if new_at else None) for old_at, new_at in pairs]


def _text_with_differences(term: Term, differing: dict[int, str], short: bool) -> str:
    """Writes a term with the texts of its `differing` members. Unless it is `short`, the others become `…`."""

    def shared(member: Term) -> str | None:
        if short:
            return member.text(2 * _SHOWN_WHOLE)
        # In `a.b` or `a >= b`, the other side says what the difference is about.
        return member.text(40) if len(term.members) == 2 and term.joint != ", " else None

    texts: list[str] = []
    room, done = _MOST_CHARACTERS, 0
    for text, run in groupby(differing.get(at) or shared(each) for at, each in enumerate(term.members)):
        if room <= 0:
            texts.append("… and more that differ" if done <= max(differing, default=-1) else "…")
            break
        times = len(list(run))
        done += times
        texts += ["…"] * (not term.collapsed) if text is None else repeated_text(text, times, term.ordered)
        room -= len(text or "")
    if term.collapsed:
        return f"{term.opening} {{{', '.join(texts)}}}"
    return term.opening + term.joint.join(texts) + term.closing
