"""Causes are grouped by place, tie and kind, and a group's share is that of the union of its cut sets."""

import itertools
import math
import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import garant
from garant_runtime.clauses import groups, unions
from garant_runtime.clauses.unions import chance_of_any
from support import close

KINDS = """
component router { mtbf: 200000 h, mttr: 4 h }
component modem { mtbf: 30000 h, mttr: 4 h }
channel fibre(km) { mtbf: 1000000 h / km, mttr: 12 h }
"""
ROUTER = 4 / 200004  # its unavailability


def groups_of(spec):
    (clause,) = garant.loads(KINDS + spec).check().requirements
    return clause.explanation.groups


def ring(count, link="fibre(10)", nodes=""):
    return f"""topology net {{
      node "n{{i}}" {nodes} for i in 1..{count}
      link "n{{i}}" -- "n{{i + 1}}" : {link} for i in 1..{count - 1}
      link n{count} -- n1 : {link}
    }}
    service s = net.among(net.nodes)
    """


def random_network(rng):
    """Its text, and the owner, mean times and whether it is enough alone to take that down, of each item."""
    graph = nx.cycle_graph(rng.randint(3, 4))
    graph.add_edge(0, rng.choice([2, len(graph)]))
    times = {"a": (rng.choice([30, 3000]), 2), "b": (rng.choice([50, 5000]), 5)}
    lines = [f"component {name} {{ mtbf: {up} h, mttr: {down} h }}" for name, (up, down) in times.items()]
    lines.append("topology net {")
    forms = {"a": ["a"], "b": ["b"], "series(a, b)": ["a", "b"], "series(2 * a)": ["a[1]", "a[2]"]}
    forms |= {"parallel(2 * a)": ["a[1]", "a[2]"]}
    items, usual = {}, rng.choice(list(forms))
    for node in graph:
        lines.append(f"node n{node}" + " : a" * (has_item := rng.random() < 0.3))
        items |= {f"net/n{node}/a": (node, times["a"], True)} if has_item else {}
    for u, v in graph.edges:
        lines.append(f"link n{u} -- n{v} : {(form := rng.choice([usual, usual, 'a', 'b']))}")
        items |= {f"net/n{u} -- n{v}/{each}": ((u, v), times[each[0]], "parallel" not in form) for each in forms[form]}
    return "\n".join([*lines, "}\n"]), graph, items


def enumerated(graph, items, terminals, are_survivors):
    """The chance of each set of failed items, and those sets in which the system is down."""
    chances, down = {}, set()
    for states in itertools.product([False, True], repeat=len(items)):
        failed = frozenset(itertools.compress(items, states))
        chances[failed] = math.prod(
            times[is_down] / sum(times) for (_, times, _), is_down in zip(items.values(), states, strict=True)
        )
        owners = [items[each][0] for each in failed]
        gone = {items[each][0] for each in failed if items[each][2] or owners.count(items[each][0]) == 2}
        joined = nx.utils.UnionFind()
        for edge in graph.edges:
            if gone.isdisjoint([edge, *edge]):
                joined.union(*edge)
        left = [each for each in terminals if each not in gone]
        if len({joined[each] for each in left}) != 1 or (len(left) < len(terminals) and not are_survivors):
            down.add(failed)
    return chances, down


def minimal_cuts(down):
    cuts = []
    for state in sorted(down, key=len):
        if not any(cut <= state for cut in cuts):
            cuts.append(state)
    return cuts


def lies_in(cut, way):
    """Whether a cut set has items in each of these places, and no others."""
    inside = [{item for item in cut if f"{item}/".startswith(f"{place.name}/")} for place in way]
    return all(inside) and set().union(*inside) == cut


@settings(max_examples=settings().max_examples // 2)
@given(
    st.integers(0, 2**32), st.sampled_from(["unavailability <= 0 %", "mtbf >= 1e30 h"]), st.booleans(), st.booleans()
)
def test_a_groups_share_is_that_of_the_union_of_its_cut_sets(seed, limit, are_survivors, is_large):
    text, graph, items = random_network(rng := random.Random(seed))
    terminals = rng.sample(list(graph), rng.randint(2, len(graph)))
    service = f"net.{'survivors' if are_survivors else 'among'}({', '.join(f'n{each}' for each in terminals)})"
    with pytest.MonkeyPatch.context() as patch:
        if is_large:  # only the bounds that a large system gets
            patch.setattr(unions, "_MOST_WIRES", 0)
            patch.setattr(unions, "_MOST_CUTS", 0)
        found = garant.loads(f'{text}require "1": {service}.{limit}').check().requirements[0].explanation.groups
    chances, down = enumerated(graph, items, terminals, are_survivors)
    cuts = minimal_cuts(down)

    def weight(state):
        if "mtbf" not in limit:
            return chances[state]
        # It is entered from the states that are up as often as it is left for them.
        return chances[state] * sum(1 / items[each][1][each in state] for each in items if state ^ {each} not in down)

    weights = {state: weight(state) for state in down}
    assert found
    for group in found:
        own = [cut for cut in cuts if any(lies_in(cut, way) for way in group.ways)]
        share = sum(weights[state] for state in down if any(cut <= state for cut in own)) / sum(weights.values())
        total = group.total
        assert set().union(*own) <= set(group.items) and 0 <= total.low <= total.high <= 1
        # Among survivors a repair can start an outage too, which an approximate share leaves out.
        assert share <= total.high * (1.1 if total.approximate and are_survivors else 1 + 1e-7)
        assert share >= total.low * (1 - 1e-7) or (total.approximate and (is_large or are_survivors))


@given(
    st.lists(st.sets(st.integers(0, 5), min_size=1, max_size=3), min_size=1, max_size=8),
    st.randoms(use_true_random=True),
)
def test_the_bounds_on_a_union_hold_its_chance(sets, rng):
    down = {each: rng.choice([0.001, 0.1, 0.7]) for each in range(6)}
    states = [set(itertools.compress(down, bits)) for bits in itertools.product([0, 1], repeat=6)]
    hit = [state for state in states if any(each <= state for each in sets)]
    chance = sum(math.prod(q if each in state else 1 - q for each, q in down.items()) for state in hit)
    low, high = chance_of_any(
        list({tuple(sorted(each)) for each in sets if not any(other < each for other in sets)}), down
    )
    assert low * (1 - 1e-12) <= chance <= high * (1 + 1e-12)


@pytest.mark.parametrize("count", [5, 50, 200])
def test_a_tie_is_one_group_however_long_it_is(count):
    first, *_ = groups_of(ring(count, "fibre(0.01)", ": router") + 'require "1": s.availability >= 100 %')
    assert (len(first.ways), first.has_all, first.is_whole, first.total.is_main) == (count, True, True, True)
    assert first.share == close(1, 1e-4) and first.each.share == close(ROUTER / (1 - (1 - ROUTER) ** count), 1e-4)


def test_all_pairs_of_a_ring_are_any_two_of_its_links():
    (group,) = groups_of(ring(30, "series(4 * fibre(10))") + 'require "1": s.availability >= 100 %')
    assert (len(group.places), group.size, group.is_any_of_its_places, len(group.items)) == (30, 2, True, 120)
    assert {each.sort for each in group.places} == {"link"} and group.total.low > 0.98 and group.total.high == close(1)


def test_a_tie_that_outruns_the_list_has_only_a_lower_bound(monkeypatch):
    monkeypatch.setattr(groups, "_LONG_LIST", 100)
    (group,) = groups_of(ring(120, "perfect", ": router") + 'require "1": s.availability >= 100 %')
    assert not (group.is_whole or group.has_all or group.total.is_nearly_all) and group.total.high == 1
    assert group.total.low == close((1 - (1 - ROUTER) ** 100) / (1 - (1 - ROUTER) ** 120))


def test_many_unequal_items_of_a_kind_are_one_group_with_its_largest():
    (group,) = groups_of('service s = series([fibre(km) for km in 1..80])\nrequire "1": s.availability >= 100 %')
    chances = [12 / (12 + 1e6 / km) for km in range(1, 81)]
    assert (len(group.ways), group.each, group.share) == (80, None, close(1))
    assert group.largest.share == close(chances[-1] / (1 - math.prod(1 - each for each in chances)))


def test_a_few_unequal_items_stay_apart():
    found = groups_of('service s = series([fibre(km) for km in 1..4])\nrequire "1": s.availability >= 100 %')
    assert [round(10 * each.share) for each in found] == [4, 3, 2]


def test_a_cause_that_only_ties_is_not_the_main_one():
    spec = """component a { availability: 0.81 }
    component b { availability: 0.9 }
    require "1": series(a, b, b).availability >= 99 %"""
    first, second = groups_of(spec)
    assert first.share == close(second.share) and not first.total.is_main


@pytest.mark.parametrize(
    "limit",
    [
        "mtbf >= 1e9 h",
        "reliability(1 h) >= 100 %",
        "availability_at(9 h) >= 100 %",
        "tolerance >= 1",
        "mttr <= 1 h",
        "readiness(5 h) >= 100 %",
    ],
)
def test_a_tie_is_whole_on_every_scale(limit):
    (group,) = groups_of(f'require "1": series(70 * router).{limit}')
    assert (len(group.items), group.share) == (70, close(1, 0.01))


def test_a_tie_under_one_crew_is_whole():
    assert [
        len(each.items) for each in groups_of('require "1": series(9 * router, modem, crews: 1).availability >= 100 %')
    ] == [9, 1]


@pytest.mark.parametrize(
    "link",
    [
        "parallel(2 * modem, common_cause: 5 %)",
        "zg(2, 1, modem)",
        "parallel(4 * modem)",
        "series(3 * modem, router, crews: 1)",
    ],
)
@pytest.mark.parametrize("service", ["among(net.nodes)", "survivors"])
def test_a_link_with_a_structure_of_its_own_is_one_place(link, service):
    (group,) = groups_of(ring(5, link) + f'require "1": net.{service}.unavailability <= 0 %')
    assert ([each.sort for each in group.places], group.size, group.share) == (["link"] * 5, 2, close(1, 1e-3))


def test_each_service_that_decides_a_clause_gets_its_causes():
    services = "service a = series(router, router)\nservice b = series(modem)\nservice c = series(fibre(100))\n"
    for clause, named in [
        ("a.availability >= 100 % or b.availability >= 100 %", ["b", "a"]),
        ("a.availability >= 1 % and b.availability >= 100 % and c.availability >= 100 %", ["c", "b"]),
        ("min(a.availability, b.availability, c.availability) >= 100 %", ["c"]),
        ("max(a.availability, b.availability, c.availability) >= 100 %", ["a"]),
    ]:
        assert [each.service for each in groups_of(f'{services}require "1": {clause}')] == named


def test_nested_structures_in_the_places_of_survivors_are_grouped():
    spec = ring(4, "zg(2, 1, modem)", ": parallel(2 * router, common_cause: 5 %)")
    assert sum(each.share for each in groups_of(spec + 'require "1": net.survivors.mtbf >= 1e30 h')) == close(1, 0.02)


def test_items_in_and_beside_a_group_are_weighed_together():
    first, second = groups_of(
        'require "1": series(20 * router, series(3 * router, modem, crews: 1)).availability >= 100 %'
    )
    assert len(first.items) == 23 and first.share == close(23 / (23 + 20 / 3), 1e-3) and len(second.items) == 1
