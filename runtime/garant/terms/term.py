"""The term: a piece of a compiled model with no positions in it, written much as a spec would write it."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

from pydantic import BaseModel

from garant.core.notation import Notation
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.timing import RandomTime
from garant_dsl import units
from garant_runtime.numbers.estimates import exact

# Fields that no result depends on, or that only repeat others.
_NO_EFFECT = ("about", "span", "position", "drawn", "comparisons")
_RATES = ("failure_rate", "repair_rate", "rate")
# The IR holds bare numbers in base units, so the unit to show one in is found by the name of its field.
_SHAPES = dict.fromkeys(("t", "over", "time", "processing", "max_mean_delay", "max_latency"), shapes.TIME)
_SHAPES |= dict.fromkeys(("switchover", "resupply", "replace_every"), shapes.TIME)
_SHAPES |= dict.fromkeys(("test_every", "test_offset", "planned", "every", "offset"), shapes.TIME)
_SHAPES |= dict.fromkeys(_RATES, shapes.Numeric(units.RATE, shown=units.unit("per h")))
_SHAPES["packet"] = shapes.Numeric(units.SIZE)
EXACT_DIGITS = 14  # more would show the noise of arithmetic


class Term:
    """A tree that is written as `opening`, then its `members` with `joint` between them, then `closing`.

    Two terms mean the same if their `key`, a hash of the tree, is equal. The order of the members counts only if the
    term is `ordered`. `meaning` is hashed in place of the opening, where that is rounded or can be written in several
    ways. A `collapsed` term is written as its opening alone, and shows a member only where that differs from another
    term's.
    """

    __slots__ = ("closing", "collapsed", "joint", "key", "meaning", "members", "opening", "ordered")

    def __init__(
        self,
        opening: str,
        members: Iterable["Term"] = (),
        closing: str = "",
        *,
        joint: str = ", ",
        ordered: bool = True,
        collapsed: bool = False,
        meaning: str | None = None,
    ) -> None:
        self.opening, self.closing, self.joint, self.ordered, self.collapsed = (
            opening,
            closing,
            joint,
            ordered,
            collapsed,
        )
        self.members: tuple[Term, ...] = tuple(members)
        self.meaning = opening if meaning is None else meaning
        keys = [each.key for each in self.members]
        own = ascii((self.meaning, joint, closing)).encode()
        self.key: bytes = hashlib.blake2b(own + b"".join(keys if ordered else sorted(keys)), digest_size=16).digest()

    def text(self, room: int = 200) -> str:
        """Writes the term in about `room` characters. Members that do not fit are left out, and `…` says so."""
        if self.collapsed:
            return self.opening
        texts: list[str] = []
        room -= len(self.opening) + len(self.closing)
        for _, run in groupby(self.members, lambda each: each.key):
            if room <= 0:
                texts.append("…")
                break
            first, *others = run
            added = repeated_text(first.text(room - 1), 1 + len(others), self.ordered)
            texts += added
            room -= sum(len(each) + len(self.joint) for each in added)
        return self.opening + self.joint.join(texts) + self.closing


def repeated_text(text: str, times: int, ordered: bool) -> Sequence[str]:
    """Writes a run of equal members as `3 * psu` in a structure, or as `x (3 times)` where that reads as a product."""
    if times == 1 or (ordered and times == 2):
        return [text] * times
    return [f"{text} ({times} times)" if ordered else f"{times} * {text}"]


def value_term(value: Any, name: str = "", named: bool = True) -> Term:
    """Makes the term of a value that holds no positions. `name` sets its unit, and labels it if it is `named`.

    Every field of an IR class is included, so that a new field is compared too.
    """
    label = f"{name}: " if name and named else ""
    if isinstance(value, ir.Uncertain):  # a change in an unknown itself is one of its `let`
        return Term(label + ", ".join(each.name for each in value.unknowns), meaning=label + value.key.hex())
    if isinstance(value, BaseModel):
        return Term(label + "{", field_terms(value), "}")
    if isinstance(value, RandomTime):
        return _random_time_term(value, label)
    if isinstance(value, tuple | list):
        return Term(label + "[", map(value_term, value), "]")
    if isinstance(value, float | Fraction):
        return amount_term(float(value), _SHAPES.get(name, shapes.NUMBER), label)
    return Term(label + (str(value).lower() if value is None or isinstance(value, bool) else str(value)))


def _random_time_term(time: RandomTime, label: str) -> Term:
    if time.family == "fixed":
        return amount_term(float(time.parameters[0]), shapes.TIME, label)
    # The parameters that are times are those that grow with the time itself.
    pairs = zip(time.parameters, time.times(2).parameters, strict=True)
    parameters = (
        amount_term(float(own), shapes.NUMBER if own == doubled != 0 else shapes.TIME) for own, doubled in pairs
    )
    return Term(f"{label}{time.family}(", parameters, ")")


def amount_term(value: float, shape: shapes.Numeric, label: str = "") -> Term:
    """Makes the term of a quantity, which is shown to 7 digits and compared to `EXACT_DIGITS`."""
    short, in_full = (label + Notation(digits).quantity(exact(value), shape) for digits in (7, EXACT_DIGITS))
    return Term(short, meaning=in_full)


def field_terms(thing: BaseModel, *left_out: str) -> Iterator[Term]:
    """Makes a term of each field of an IR object that has a value and can affect a result, except `left_out`."""
    for name, value in thing:
        if name not in left_out and name not in _NO_EFFECT and value is not None and value != "":
            yield value_term(value, name)
