"""`common_cause` across copies of a structure."""

import math
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from garant_compiler.sources import limits
from support import close, refusal, value

DOWN = {"a": 0.1, "b": 0.3, "p": 0.2}
KINDS = """component a { unavailability: 0.1, cost: 1 }
component b { unavailability: 0.3, cost: 10 }
part p { unavailability: 0.2 }
"""


def votes(trees):
    lists = st.lists(trees, min_size=1, max_size=3)
    return lists.flatmap(lambda members: st.tuples(st.integers(1, len(members)), st.just(members)))


def trees(leaves):
    """A kind, the part, or how many are needed of some trees."""
    return st.recursive(st.sampled_from("aabp"), votes, max_leaves=leaves)


def text(tree):
    return tree if isinstance(tree, str) else f"{tree[0]} of ({', '.join(map(text, tree[1]))})"


def items(tree):
    return [tree] * (tree != "p") if isinstance(tree, str) else [each for one in tree[1] for each in items(one)]


def is_up(tree, states, part):
    if isinstance(tree, str):
        return part if tree == "p" else next(states)
    return sum(is_up(member, states, part) for member in tree[1]) >= tree[0]


def states_of(chances_down):
    for states in product((True, False), repeat=len(chances_down)):
        yield states, math.prod(1 - q if up else q for up, q in zip(states, chances_down, strict=True))


@settings(max_examples=40)
@given(trees(4).filter(items), st.integers(1, 3), st.booleans())
def test_against_enumeration(tree, need, written_out):
    """Given the part and the extra items, the three copies are independent."""
    beta, down, expected = 0.25, [DOWN[kind] for kind in items(tree)], 0.0
    for (part, *extras), chance in states_of([DOWN["p"], *(beta * q for q in down)]):
        up = sum(
            weight * is_up(tree, map(min, own, extras), part)
            for own, weight in states_of([(1 - beta) * q for q in down])
        )
        expected += chance * sum(math.comb(3, k) * up**k * (1 - up) ** (3 - k) for k in range(need, 4))
    members = ", ".join([text(tree)] * 3) if written_out else f"3 * {text(tree)}"
    assert value(KINDS, f"{need} of ({members}, common_cause: 25 %).availability") == close(expected)


def test_a_common_cause_inside_the_copies_is_split_like_any_item():
    inner, outer, expected = 0.2, 0.5, 0.0
    shares = [0.3 * (1 - inner), 0.3 * (1 - inner), 0.3 * inner]
    for extras, chance in states_of([outer * q for q in shares]):
        pairs = ((list(map(min, own, extras)), weight) for own, weight in states_of([(1 - outer) * q for q in shares]))
        expected += chance * sum(weight for (x, y, both), weight in pairs if not ((x or y) and both)) ** 2
    asked = "parallel(2 * parallel(2 * b, common_cause: 20 %), common_cause: 50 %).unavailability"
    assert value(KINDS, asked) == close(expected)


def test_three_levels_keep_the_failure_rate_of_each_item():
    spec = "component u { failure_rate: 1e-3 per h }"
    one = "series(1 * series(1 * 2 of (2 * u, common_cause: 0), common_cause: 20 %), common_cause: 30 %)"
    assert value(spec, f"{one}.mttf in h") == close(500, 1e-8)


def test_the_overhead_of_a_zg_inside_does_not_reach_the_extra_items():
    spec = KINDS + "component own { unavailability: 0.075 }"
    loaded = value(spec, "zg(1, 1, own).channel_unavailability")
    expected = (0.025 + 0.975 * loaded**2) ** 2
    assert value(spec, "parallel(2 * zg(1, 1, a), common_cause: 25 %).unavailability") == close(expected)


def test_names_and_costs():
    spec = KINDS + "redundancy s = parallel(2 * series(a, b, a, p, perfect), common_cause: 10 %)"
    causes = ["s/common cause of a[1]", "s/common cause of a[2]", "s/common cause of b"]
    assert sorted(value(spec, "s.single_points")) == ["p", *causes]
    assert value(spec, "s.cost") == 24
    assert value(spec, 's.given(down: "common cause of b").availability') == 0


@pytest.mark.parametrize(
    ("member", "held", "expected"),
    [
        ("series(a, b)", "member", 0),
        ("series(a, b)", "a", 0.15 + 0.85 * 0.15**2),
        ("series(chain, b)", "chain", 0.15 + 0.85 * 0.15**2),
        ("parallel(a, b)", "a", 0),
        ("series(a, b).given(up: a)", "b", 0),
    ],
)
def test_what_is_held_up_has_no_common_cause_either(member, held, expected):
    spec = KINDS + f"redundancy chain = series(a, a)\nredundancy member = {member}"
    found = value(spec, f"parallel(2 * member, common_cause: 50 %).given(up: {held}).unavailability")
    assert found == close(expected)


def test_an_item_that_a_copy_holds_by_its_path_is_still_that_item():
    asked = 'parallel(2 * parallel(a, b).given(down: "a"), common_cause: 50 %).unavailability'
    assert value(KINDS, asked) == close(0.15 + 0.85 * 0.15**2)


def test_a_weibull_life_with_no_repair_shares_its_hazard():
    spec = "component old { lifetime: weibull(2, 100 h) }"
    own, common = math.exp(-0.9 * 2 * 0.25), math.exp(-0.1 * 2 * 0.25)
    found = value(spec, "parallel(2 * series(old, old), common_cause: 10 %).reliability(50 h)")
    assert found == close(common * (1 - (1 - own) ** 2))


@pytest.mark.parametrize(
    "members",
    [
        "series(a, b), parallel(a, b)",
        "series(a, b), series(a, b, a)",
        "series(a, p), series(a, b)",
        "holdup(a, 1 h), holdup(a, 2 h)",
        "standby(a, b), standby(a, b, dormancy: 1)",
        "series(a, b).given(up: a), series(a, b).given(up: b)",
    ],
)
def test_unlike_members_are_refused(members):
    assert "copies of one" in refusal(KINDS, f"parallel({members}, common_cause: 5 %).availability")


def test_common_causes_that_double_at_each_level_stop_at_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "ITEMS", 1000)
    lines = ["let x0 = a", *(f"let x{k + 1} = series(x{k}, common_cause: 1 %)" for k in range(40))]
    assert "the number of items" in refusal(KINDS + "\n".join(lines))
