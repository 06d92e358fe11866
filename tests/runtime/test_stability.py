from itertools import combinations

import networkx as nx
import pytest
from hypothesis import assume, given

import garant
from oracles.enumeration import Enumeration
from oracles.models import PERFECT, models
from support import close, network_spec, topohub_file, value


@given(models(most_items=8, scale=1e-4))
def test_the_matrix_agrees_with_enumeration(model):
    spec = garant.loads(model.text)
    up = spec.evaluate("net.pair_availability").value
    worst = 0
    for a, b in combinations(model.nodes, 2):
        expected = Enumeration(model.rates, lambda state, pair=(a, b): model.joined(pair, state))
        assert up[a][b] == up[b][a] == close(expected.availability)
        assert spec.evaluate(f"1 - net.pair_availability[{a}][{b}]").value == close(expected.unavailability)
        worst = max(worst, expected.unavailability)
    assert spec.evaluate("net.worst_pair.unavailability").value == close(worst)


@given(models(most_items=7, scale=1e-3))
def test_gains_of_new_links_agree_with_enumeration(model):
    linked = [set(ends) for ends in model.ends]
    pairs = [
        pair for pair in combinations(model.nodes, 2) if set(pair) not in linked and not set(pair) <= model.endpoints
    ]
    assume(pairs)
    before, ends, expected = Enumeration(model.rates, model.subject.is_up), model.ends, {}
    model.own["k", len(ends)] = PERFECT
    for a, b in pairs:
        model.ends = [*ends, (a, b)]
        model.forget()
        helped = (state for state, up in before.up.items() if not up and model.subject.is_up(state))
        expected[f"n{a} -- n{b}"] = 0.75 * sum(before.chance[state] for state in helped)
    spec = garant.loads(model.text)
    ranking = spec.evaluate("subject.best_links(unit(1, 3))").value
    assert {row["link"]: row["gain"] for row in ranking} == close(expected)
    assert [row["gain"] for row in ranking] == close(sorted(expected.values(), reverse=True))
    mean = sum(expected.values()) / len(expected)
    assert spec.evaluate("subject.sensitivity(unit(1, 3))").value == close(len(model.nodes) * mean)


def test_the_matrix_of_a_real_network_with_ducts_agrees_with_single_pairs():
    model = garant.loads(f"""
    component unit(q) {{ unavailability: q }}
    topology net {{
      links from "{topohub_file("sndlib/germany50")}" : unit(row.dist * 1e-5)
      nodes: unit(1e-9)
      risk north : unit(1e-4) {{ Hamburg -- Kiel, Hamburg -- Hannover }}
      risk far : unit(1e-4) {{ Hamburg -- Schwerin, Muenchen -- Augsburg, Ulm }}
    }}""")
    for a, b in [(0, 49), (21, 34), (7, 8), (47, 27)]:
        single = model.evaluate(f"net.between(net.nodes[{a}], net.nodes[{b}]).unavailability").value
        assert model.evaluate(f"1 - net.pair_availability[{a}][{b}]").value == close(single)


RING = "channel line { availability: 0.9 }\n" + network_spec(nx.cycle_graph(7))


@pytest.mark.parametrize("amount", ["0.1 packet/s", "0.7 Mbit/s", "1 packet/s / 3", "sqrt(2) * 1 kbit/s"])
def test_equal_demands_all_weigh_two(amount):
    spec = RING + f"traffic t on net {{ demand all : {amount} }}"
    assert value(spec, "t.stability") == close(2 * value(spec, "sum(net.pair_availability)"))


def test_weights_by_hand():
    spec = """channel line { availability: 0.9 }
    topology net { node A, B, C
      link A -- B -- C : line }
    traffic t on net {
      packet: 1000 B
      demand A -> C : 400 kbit/s
      matrix in packet/s {
           A  B
        B  9  -
        C  1  0
      }
    }"""
    # The mean is 10 packets a second, so C -> A is just on the lower threshold.
    total = 2 * 0.81 + 0.9 + 0.81 + 3 * 0.5 * 0.9
    assert value(spec, "[t.stability, t.relative_stability, t.delivered]") == close(
        [total, total / 5.5, (51 * 0.81 + 9 * 0.9) / 60]
    )
    assert value(spec, "[t.total, t.total in kbit/s, t.total >= 0.48 Mbit/s]") == close([60, 480, True])
