"""`shortest` and `disjoint` against a list of all routes and all pairs, by each of their methods."""

import re
from itertools import permutations, product
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from garant_compiler.compile import Compilation
from garant_compiler.pathfinding import disjoint
from garant_dsl.diagnostics import SpecError
from garant_dsl.source import Source
from oracles.routes import RandomNetwork, Route

NETWORKS = st.integers(0, 2**32).map(RandomNetwork)
BY, APART = ("metric", "latency", "hops"), ("links", "nodes", "risks")


def found(compilation, network, request, roles):
    """The routes that a request gives, and the names in its warning."""
    known = len(compilation.warnings)
    compilation.expressions([f"net.{request}.cost"])
    model, spans = compilation.model, {span.name: span for span in network.spans}
    routes = [
        Route(each.nodes, tuple(spans[model.topologies[each.topology].links[at].name] for at in each.links))
        for each in model.routes[-roles:]
    ]
    lists = [each.message.partition(" rest on ")[2] for each in compilation.warnings[known:]]
    return tuple(routes), set(re.findall("`(.*?)`", "".join(lists)))


def joined_pairs(network, count):
    pairs = [pair for pair in permutations(network.nodes, 2) if network.routes(*pair)]
    return network.dice.sample(pairs, min(count, len(pairs)))


@given(NETWORKS)
def test_the_shortest_route_is_the_first_of_all_routes(network):
    compilation = Compilation(Source("spec", network.spec()))
    for (a, b), by in product(network.dice.sample([*permutations(network.nodes, 2)], 4), BY):
        request = f"shortest({a}, {b}, by: {by})"
        if routes := network.routes(a, b):
            assert found(compilation, network, request, 1) == ((min(routes, key=lambda one: one.rank(by)),), set())
        else:
            with pytest.raises(SpecError, match="no route"):
                found(compilation, network, request, 1)


@given(NETWORKS)
def test_the_pair_is_the_first_of_all_pairs(network):
    compilation = Compilation(Source("spec", network.spec()))
    for (a, b), apart in product(joined_pairs(network, 3), APART):
        by = network.dice.choice(BY)
        pair, named = found(compilation, network, f"disjoint({a}, {b}, apart: {apart}, by: {by})", 2)
        assert pair == network.best_pair(a, b, apart, by)
        assert named == network.shared(*pair, apart)


@given(NETWORKS)
@settings(max_examples=settings().max_examples // 2)
def test_the_flow_and_the_integer_program_alone_find_a_best_pair(network):
    """Without the search among ties, the pair may be another. It must still not depend on the order of the lines."""
    first, second = (Compilation(Source("spec", network.spec())) for _ in range(2))
    with (
        patch.object(disjoint, "_try_working_routes", return_value=(None, False)),
        patch.object(disjoint, "_best_of_few_routes", return_value=None),
    ):
        for (a, b), apart in product(joined_pairs(network, 2), APART):
            by = network.dice.choice(BY)
            request = f"disjoint({a}, {b}, apart: {apart}, by: {by})"
            pair, _ = found(first, network, request, 2)
            assert set(map(str, pair)) <= set(map(str, network.routes(a, b)))
            best = network.best_pair(a, b, apart, by)
            assert network.pair_rank(*pair, apart, by)[:2] == network.pair_rank(*best, apart, by)[:2]
            assert found(second, network, request, 2)[0] == pair


BRIDGE = """part bridge { availability: 0.99 }
topology net {
  node S, T, links: perfect
  link a = S -- T : bridge, metric: 1
  link b = S -- T : bridge, metric: 2
  link c = S -- T, metric: 4
  link d = S -- T, metric: 8
}
service pair = net.disjoint(S, T)"""


@pytest.mark.parametrize(
    "slip",
    [
        lambda result: {"status": 1},
        lambda result: {"x": 0 * result.x},
        lambda result: {"x": 0 * result.x + 1},
        lambda result: {"mip_dual_bound": result.mip_dual_bound * 0.999 - 1},
    ],
    ids=["unfinished", "no route", "shares more", "not proved shortest"],
)
def test_an_answer_of_the_solver_is_checked_before_it_is_used(monkeypatch, slip):
    monkeypatch.setattr(disjoint, "_try_working_routes", lambda *_: (None, False))
    monkeypatch.setattr(disjoint, "_best_of_few_routes", lambda _: None)
    assert [route.links for route in Compilation(Source("spec", BRIDGE)).model.routes] == [(0,), (2,)]

    def faulty(*arguments, solve=optimize.milp, **options):
        result = solve(*arguments, **options)
        return optimize.OptimizeResult(result | slip(result))

    monkeypatch.setattr(optimize, "milp", faulty)
    with pytest.raises(SpecError, match="the best two routes"):
        Compilation(Source("spec", BRIDGE))


def test_exits_that_cannot_be_apart_need_no_integer_program(monkeypatch):
    """Each two links of S lie in a duct together, though no duct holds all three."""
    monkeypatch.delattr(disjoint, "pair_by_program")
    monkeypatch.delattr(disjoint, "_best_of_few_routes")
    spec = """part duct(name) { availability: 0.99 }
    topology net {
      node S, T
      link S -- T : series(duct(1), duct(2)), metric: 3
      link S -- T : series(duct(2), duct(3)), metric: 2
      link S -- T : series(duct(3), duct(1)), metric: 1
    }
    service pair = net.disjoint(S, T)"""
    compilation = Compilation(Source("spec", spec))
    assert [route.links for route in compilation.model.routes] == [(2,), (1,)]
    assert compilation.warnings[0].message.endswith("rest on `duct(3)`")
