from math import comb, inf

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given

import garant
from oracles.enumeration import Enumeration
from oracles.models import models
from support import close, network_spec, refusal, value

LINE = "channel line { mtbf: 1000 h, mttr: 10 h }\n"


@given(models())
def test_counts_and_tolerance_agree_with_enumeration(model):
    assume(len(model.subject.items) == len(model.rates))
    states = Enumeration(model.rates, model.subject.is_up)
    counts, chances = [0] * (len(model.rates) + 1), [0] * (len(model.rates) + 1)
    for state, up in states.up.items():
        counts[state.count(False)] += not up
        chances[state.count(False)] += states.chance[state]
    spec = garant.loads(model.text)
    assert spec.evaluate("subject.spectrum.failed").value == counts
    assert spec.evaluate("subject.spectrum.states").value == close(chances)
    assert spec.evaluate("subject.tolerance").value == next((i - 1 for i, count in enumerate(counts) if count), inf)


def test_the_last_connected_states_are_the_spanning_trees():
    graph = nx.grid_2d_graph(6, 6)
    counts = value(LINE + network_spec(graph), "net.connected.spectrum.failed")
    trees = np.linalg.det(nx.laplacian_matrix(graph).toarray()[1:, 1:])
    assert comb(60, 25) - counts[25] == close(trees, 1e-12)
    assert counts[26:] == [comb(60, i) for i in range(26, 61)]


def test_a_large_vote_has_exact_counts():
    assert value(LINE, "(200 of (300 * line)).spectrum.failed") == [comb(300, i) * (i > 100) for i in range(301)]


@pytest.mark.parametrize(
    "subject", ["net.connected", "net.between(n0, n7)", "2 of (3 * series(2 * line))", "zg(3, 2, line)"]
)
@pytest.mark.parametrize("failing", [("line", ""), ("perfect", "nodes: line"), ("line", "nodes: line")])
def test_the_markov_model_agrees_with_the_engine(subject, failing):
    spec = LINE + network_spec(nx.petersen_graph(), *failing) + f"service s = {subject}"
    assert value(spec, "[s.spectrum.mtbf, s.spectrum.mttr]") == close(value(spec, "[s.mtbf, s.mttr]"))


def test_the_markov_model_is_refused_where_it_does_not_hold():
    spec = LINE + network_spec(nx.path_graph(3), extra="nodes: line") + "channel other { mtbf: 5 h, mttr: 1 h }"
    assert "identical items" in refusal(spec, "net.survivors.spectrum.mtbf")
    assert "identical items" in refusal(spec, "series(line, other).spectrum.mtbf")


def test_reserve_and_cost():
    spec = "channel line { availability: 0.9, cost: 3 }\npart duct { cost: 10 }\n"
    spec += "topology net { node A, B, C\nlink A -- B -- C : series(duct, zg(2, 2, line)) }"
    assert value(spec, "[net.reserve, net.cost, net.link(A -- B).cost]") == [2, 34, 22]
