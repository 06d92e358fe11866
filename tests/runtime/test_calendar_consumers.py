"""Whatever is built on items' steady states must not take tested or planned items as independent."""

import math
from itertools import combinations

import networkx as nx
import pytest

import garant
from garant_runtime.analyses import all_pairs
from garant_runtime.numbers.methods import Method
from garant_runtime.solvers.module_diagrams import ModuleDiagrams
from garant_runtime.solvers.search import best_first
from oracles.calendar import Plain, Proof, Work, chance, declared, steady_state
from support import close, evaluator_of, network_spec, refusal, value

EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
MIXES = {
    "planned": [Work(3, 12), Work(3, 12, 2), Plain(50, 2), Work(2, 8, 1), Plain(20, 2), Work(6, 24, 1)],
    "tested": [Proof(0.01, 12), Proof(0.02, 12), Plain(50, 2), Proof(0.01, 12), Plain(20, 2), Proof(0.005, 12)],
    "mixed": [Proof(0.02, 12, 0, 1, 1.5, 0.4), Work(3, 12, 2), Proof(0.02, 8), Work(2, 8), Plain(20, 2), Work(1, 24)],
}


def network(items):
    """The last item is a risk over the first and third links."""
    kinds = "".join(f"component k{at} {{ {item.text()} }}\n" for at, item in enumerate(items))
    links = "".join(f"link n{a} -- n{b} : k{at}\n" for at, (a, b) in enumerate(EDGES))
    return f"{kinds}topology net {{\nnode n0, n1, n2, n3\n{links}risk duct : k5 {{ n0 -- n1, n2 -- n3 }}\n}}\n"


def graph_of(up):
    graph = nx.empty_graph(4)
    graph.add_edges_from(edge for at, edge in enumerate(EDGES) if up[at] and (up[5] or at not in (0, 2)))
    return graph


def joined(a, b):
    known = {}
    return lambda *up: known[up] if up in known else known.setdefault(up, nx.has_path(graph_of(up), a, b))


@pytest.mark.parametrize("mix", MIXES)
def test_services_on_a_network(mix):
    items = MIXES[mix]
    model = garant.loads(network(items))
    down, frequency = steady_state(items, joined(1, 3))
    assert model.evaluate("net.between(n1, n3).unavailability").value == close(down, 1e-9)
    assert model.evaluate("net.between(n1, n3).failure_frequency in per h").value == close(frequency, 1e-9)


@pytest.mark.parametrize("passes", [0, 1000])
@pytest.mark.parametrize("mix", MIXES)
def test_all_pairs_and_stability(mix, passes, monkeypatch):
    """With passes for all pairs at each date, and with none."""
    monkeypatch.setattr(all_pairs, "_FEW_PASSES", passes)
    model = garant.loads(network(MIXES[mix]) + "traffic t on net { demand all : 1 Gbit/s }")
    alone = {
        (a, b): model.evaluate(f"net.between(n{a}, n{b}).availability").value for a, b in combinations(range(4), 2)
    }
    matrix = model.evaluate("net.pair_availability").value
    assert [matrix[a][b] for a, b in alone] == close(list(alone.values()))
    assert model.evaluate("t.delivered").value == close(sum(alone.values()) / 6)
    assert model.evaluate("t.delivered").method == "average over the calendar"
    assert model.evaluate("t.stability").value == close(4 * sum(alone.values()))
    assert model.evaluate("net.worst_pair.availability").value == close(min(alone.values()))


def test_endpoints_with_equal_means_and_other_dates_are_not_taken_as_alike():
    spec = """
    component line(start) { planned: 2 h, every: 10 h, offset: start }
    topology net {
      node A, B
      endpoint X, Y, Z
      link A -- B : line(8 h)
      link X -- [A, B] : line(0 h)
      link Y -- [A, B] : line(7 h)
      link Z -- [A, B] : line(0 h)
    }
    """
    matrix = value(spec, "net.pair_availability")
    assert (matrix[2][3], matrix[2][4], matrix[3][4]) == close((0.6, 0.8, 0.6))


def test_a_new_link_does_not_help_while_it_is_worked_on_too():
    spec = """
    component line(start) { planned: 2 h, every: 10 h, offset: start }
    topology net {
      node A, B, C
      link A -- B -- C : line(0 h)
    }
    """
    gains = [value(spec, f"net.between(A, C).best_links(line({start} h))")[0]["gain"] for start in (0, 1, 2)]
    assert gains == close([0, 0.1, 0.2])


def test_survivors_of_tested_nodes_fail_by_repairs_too():
    items = [Proof(0.02, 12, 0, 2, 3, 0.4), Proof(0.03, 12, 5), Work(3, 8), Proof(0.02, 8, 0, 1, 1.5, 1.0)]
    kinds = "".join(f"component k{at} {{ {item.text()} }}\n" for at, item in enumerate(items))
    nodes = "".join(f"node n{at} : k{at}\n" for at in range(4))
    model = garant.loads(
        f"{kinds}channel wire {{ availability: 1 }}\ntopology net {{\n{nodes}link n0 -- n1 -- n2 -- n3 : wire\n}}"
    )
    down, frequency = steady_state(items, lambda *up: len("".join(map(str, up)).replace("0", " ").split()) == 1)
    assert model.evaluate("net.survivors.unavailability").value == close(down, 1e-9)
    assert model.evaluate("net.survivors.failure_frequency in per h").value == close(frequency, 1e-9)


RING = """
channel wave { mtbf: 98 h, mttr: 2 h, capacity: 100 Gbit/s }
channel span(start) { planned: 2 h, every: 10 h, offset: start, capacity: 100 Gbit/s }
topology net {
  node A, B, C
  link A -- B : span(0 h)
  link B -- C : wave
  link C -- A : span(1 h)
}
traffic peak on net { routing: igp, demand all : 30 Gbit/s }
traffic best on net { demand all : 30 Gbit/s }
"""
RING_ITEMS = [Work(2, 10), Plain(98, 2), Work(2, 10, 1)]


def test_a_failure_sweep_gives_each_set_its_chance_over_the_calendar():
    rows = value(RING, "peak.failures(order: 3)")
    found = {
        "".join(sorted("".join(sorted(name[4:10:5])) for name in row["failure"])): row["probability"] for row in rows
    }
    expected = {"AB": 0.2, "AC": 0.2, "BC": 0.02, "ABAC": 0.1, "ABBC": 0.004, "ACBC": 0.004, "ABACBC": 0.002}
    assert found == close(expected)


@pytest.mark.parametrize("traffic", ["peak", "best"])
def test_a_traffic_that_is_carried(traffic):
    down, frequency = steady_state(RING_ITEMS, lambda *up: sum(up) >= 2)
    assert value(RING, f"{traffic}.carried().unavailability") == close(down)
    assert value(RING, f"{traffic}.carried().failure_frequency in per h") == close(frequency)


def bounds_at_each_step(model, name, steps):
    analysis = evaluator_of(model).analysis
    gate = next(each.gate for each in analysis.model.subjects if each.name == name)
    for _ in range(steps):
        yield (down := analysis.steady_state(gate).down)
        if down.high < 1.001 * down.low:
            return
        for each in down.refiners:
            each.improve()


@pytest.mark.parametrize("service", ["peak.carried()", "best.carried()", "series(best.carried(), span(5 h))"])
def test_a_traffic_with_too_many_states_gets_guaranteed_bounds(service, monkeypatch):
    links = "".join(f"link N{a} -- N{b} : k({(a + b) % 3} h)\n" for a, b in combinations(range(5), 2))
    spec = RING[: RING.index("topology")] + (
        "channel k(start) { failure_rate: 0.01 per h, test_every: 10 h, test_offset: start, capacity: 100 Gbit/s }\n"
        f"topology net {{\nnode N0, N1, N2, N3, N4\n{links}}}\n{RING[RING.index('traffic') :]}service s = {service}"
    )
    expected = garant.loads(spec).evaluate("s.unavailability")
    assert expected.certainty == "exact"
    monkeypatch.setattr(best_first, "_FEW_STATES", 0)
    found = list(bounds_at_each_step(garant.loads(spec), "s", 8))
    assert all(each.certainty == "bounded" and each.low <= expected.value <= each.high for each in found)
    assert found[0].high > 2 * found[0].low
    assert found[-1].high < 1.001 * found[-1].low


def test_a_network_with_no_diagram_gets_guaranteed_bounds(monkeypatch):
    def is_too_wide(self, module):
        return module.wire == first.setdefault("wire", module.wire) if module.closed_form is None else False

    spec = "component k { failure_rate: 0.005 per h, test_every: 10 h }\n" + network_spec(nx.grid_2d_graph(3, 5), "k")
    spec, first = spec + "service s = net.between(n0, n6)", {}
    expected = value(spec, "s.unavailability")
    monkeypatch.setattr(ModuleDiagrams, "needs_search", is_too_wide)
    found = list(bounds_at_each_step(garant.loads(spec), "s", 8))
    assert all(each.certainty == "bounded" and each.low <= expected <= each.high for each in found)
    assert Method.NARROWER_NETWORKS in found[-1].methods
    assert found[-1].high < 1.01 * found[-1].low


def test_the_plot_against_the_permitted_drop():
    session = garant.loads(RING + "service s = best.carried()")._run.session
    curve = session.workings.against_permitted_drop(session.model.subjects[-1].gate, [0.1, 0.9])
    expected = [steady_state(RING_ITEMS, lambda *up, need=need: sum(up) >= need) for need in (3, 2)]
    assert [each.value for each in curve.points] == close([(1 - down) / frequency for down, frequency in expected])


def test_the_states_of_a_spectrum():
    items = MIXES["mixed"][:5]
    spec = declared(items) + "service s = 3 of (x0, x1, x2, x3, x4)"
    assert value(spec, "s.spectrum.states") == close(
        [chance(items, lambda *up, k=k: sum(up) == 5 - k) for k in range(6)]
    )
    assert "constant rates" in refusal(spec, "s.spectrum.mtbf")


def with_overhead(item, factor):
    match item:
        case Proof():
            return item._replace(rate=item.rate * factor, mttr=item.mttr * factor)
        case Plain():
            return Plain(item.mtbf / factor, item.mttr * factor)
    return item


@pytest.mark.parametrize(
    "items",
    [
        [Proof(0.01, 12)] * 3,
        [Proof(0.01, 12, 0, 1, 2, 0.4), Plain(50, 2), Plain(80, 1)],
        [Work(3, 12), Proof(0.01, 12, 2, 1, 2, 1.0), Work(2, 8, 1)],
    ],
)
def test_zg_with_tests_and_planned_work(items):
    kinds = "".join(f"channel k{at} {{ {item.text()} }}\n" for at, item in enumerate(items))
    model = garant.loads(f"{kinds}redundancy z = zg(2, 1, {'k0' if len(set(items)) == 1 else '[k0, k1, k2]'})")
    loaded = [with_overhead(item, 1.5) for item in items]
    down, frequency = steady_state(loaded, lambda *up: sum(up) >= 2)
    plain, heavy = ([chance([each], lambda up: not up) for each in group] for group in (items, loaded))
    baseline = chance(items[:2], lambda a, b: not (a and b))
    expected = {
        "unavailability": down,
        "failure_frequency in per h": frequency,
        "channel_unavailability": heavy[0] if len(set(items)) == 1 else heavy,
        "states": [chance(loaded, lambda *up, k=k: sum(up) == 3 - k) for k in range(4)],
        "gain": sum(plain[:2]) / down,
        "exact_gain": baseline / down,
        "availability_gain": (1 - down) / (1 - baseline),
        "estimated_gain": 2 * sum(heavy[:2]) / sum(plain[:2]),
    }
    for name, figure in expected.items():
        assert model.evaluate(f"z.{name}").value == close(figure, 1e-9), name


def test_zg_refuses_what_has_no_meaning_on_the_calendar():
    spec = "channel t { failure_rate: 1e-5 per h, test_every: 100 h }\nchannel w { planned: 1 h, every: 10 h }\n"
    assert "independent channels" in refusal(spec, "zg(2, 1, t).best_m")
    assert "independent channels" in refusal(spec, "zg(2, 1, t).forecast(fit: 1..3).exponent")
    assert "use fewer channels" in refusal(spec, "zg(100, 200, t).gain")
    for name in ("unavailability", "gain", "states"):
        assert "is a structure with tests" in refusal(spec, f"zg(2, 1, series(t, w)).{name}")


def test_zg_of_windows_that_never_meet_has_an_infinite_gain():
    spec = "channel w(start) { planned: 1 h, every: 10 h, offset: start }\n"
    spec += "redundancy z = zg(2, 1, [w(0 h), w(1 h), w(2 h)])"
    assert value(spec, "z.gain") == math.inf
    assert value(spec, "z.states") == close([0.7, 0.3, 0, 0])


def pair(hazard):
    """U of two like items that one test restores."""
    return 1 + 2 * math.expm1(-hazard) / hazard - math.expm1(-2 * hazard) / (2 * hazard)


PAIR = "component valve { failure_rate: rate, test_every: 1000 h }\nservice s = parallel(2 * valve)\n"


def test_a_sweep_over_a_rate(cli, write):
    spec = write("a.garant", "let rate = 1e-4 per h\n" + PAIR)
    ran = cli(
        "sweep", spec, "s.unavailability", "--vary", "rate=[1e-4 per h, 2e-4 per h, 3e-4 per h]", "--format", "csv"
    )
    assert [float(line.split(",")[1]) for line in ran.out.splitlines()[1:]] == close([pair(0.1), pair(0.2), pair(0.3)])


def test_draws_of_an_uncertain_rate():
    spec = "let rate = uncertain(uniform(1e-4 per h, 1.2e-4 per h))\n" + PAIR
    found = garant.loads(spec).evaluate("percentile(s.unavailability, 50 %)")
    assert pair(0.105) < found.low <= pair(0.11) * (1 + 1e-9) and pair(0.11) * (1 - 1e-9) <= found.high < pair(0.115)
