"""`coverage` over independent items, against an enumeration of the items and their coins."""

import math
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import garant
from support import close, value

ITEMS = "abcd"
RATES = {"a": (0.02, 0.5), "b": (0.05, 0.3), "c": (0.01, 1.0), "d": (0.1, 0.4)}
SPEC = "".join(f"part {x} {{ failure_rate: {lam} per h, repair_rate: {mu} per h }}\n" for x, (lam, mu) in RATES.items())


def _leaves(tree):
    return {tree} if isinstance(tree, str) else set().union(*map(_leaves, tree[1]))


def _votes(members):
    some = st.lists(members, min_size=2, max_size=3, unique_by=lambda tree: frozenset(_leaves(tree)))
    return some.flatmap(lambda m: st.tuples(st.integers(1, len(m)), st.just(m), st.sampled_from([None, 0.9, 0.3, 0])))


TREES = _votes(st.one_of(st.sampled_from(ITEMS), _votes(st.sampled_from(ITEMS))))


def _text(tree):
    if isinstance(tree, str):
        return tree
    need, members, coverage = tree
    return f"({need} of ({', '.join(map(_text, members))}{'' if coverage is None else f', coverage: {coverage}'}))"


def _chance_up(tree, down):
    """Given which items are down. Every coverage has its own coins, so the members are then independent."""
    if isinstance(tree, str):
        return float(tree not in down)
    need, members, coverage = tree
    chances = [_chance_up(each, down) for each in members]
    enough = sum(
        math.prod(p if up else 1 - p for p, up in zip(chances, ups, strict=True))
        for ups in product((0, 1), repeat=len(members))
        if sum(ups) >= need
    )
    return enough * (1 if coverage is None else coverage ** len(_leaves(tree) & down))


def _enumerated(tree, t=math.inf):
    """U and ν. A failure never brings the system up, so it adds its rate times the drop in the chance to ν."""
    q = {x: lam / (lam + mu) * -math.expm1(-(lam + mu) * t) for x, (lam, mu) in RATES.items()}
    unavailability = frequency = 0
    for states in product((False, True), repeat=len(ITEMS)):
        down = {x for x, is_down in zip(ITEMS, states, strict=True) if is_down}
        chance, up = math.prod(q[x] if x in down else 1 - q[x] for x in ITEMS), _chance_up(tree, down)
        unavailability += chance * (1 - up)
        frequency += chance * sum(RATES[x][0] * (up - _chance_up(tree, down | {x})) for x in ITEMS)
    return unavailability, frequency


@settings(max_examples=40)
@given(tree=TREES)
def test_nested_and_shared_coverages(tree):
    found = garant.loads(SPEC + f"service s = {_text(tree)}").evaluate(
        "[s.unavailability, s.failure_frequency * 1 h, 1 - s.availability_at(2 h)]"
    )
    assert found.value == close([*_enumerated(tree), _enumerated(tree, 2)[0]], 1e-9)
    assert found.low == found.high


def test_a_hundred_unlike_members_need_no_chain():
    spec = "component unit(i) { mtbf: 1000 h + i * 1 h, mttr: 1 h }"
    found = garant.loads(spec).evaluate("(80 of ([unit(i) for i in 1..100], coverage: 99.9 %)).unavailability")
    uncovered = -math.expm1(sum(math.log1p(-0.001 / (1001 + i)) for i in range(1, 101)))
    assert (found.value, found.method) == (close(uncovered), "closed form")


def test_items_that_wear_out():
    spec = "component fan { lifetime: weibull(2, 10 h) }"
    r = math.exp(-0.25)
    assert value(spec, "parallel(2 * fan, coverage: 0.9).reliability(5 h)") == close(r * r + 2 * 0.9 * r * (1 - r))


@pytest.mark.parametrize("question", ["unavailability", "failure_frequency * 1 h", "availability_at(3 h)"])
def test_a_zg_with_no_coverage_is_a_series_of_its_channels(question):
    spec = "component unit { mtbf: 90 h, mttr: 10 h }"
    model = garant.loads(spec + "\nservice s = zg(2, 1, unit, coverage: 0)")
    slowed = "component unit { mtbf: 60 h, mttr: 15 h }"
    assert model.evaluate(f"s.{question}").value == close(value(slowed, f"series(3 * unit).{question}"))
