"""`holdup` and `switchover` in the steady state: against closed forms, a plain matrix exponential and a simulation."""

import math
import random
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, linalg, stats

import garant
from garant_runtime import planner
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.solvers.simulation.questions import Simulations
from garant_runtime.solvers.timed.solvers import CoreSolver
from oracles.operations_models import (
    Bridge,
    Holdup,
    Kind,
    Part,
    k_of,
    parallel,
    random_model,
    series,
    spec_text,
    standby,
    time,
)
from oracles.operations_simulation import LongRun
from support import close, network_spec, refusal, value

RATES = {"a": (0.02, 0.5), "b": (0.05, 0.3), "c": (0.01, 1.0), "d": (0.1, 0.4)}
PARTS = "".join(
    f"part {x} {{ failure_rate: {lam} per h, repair_rate: {mu} per h }}\n" for x, (lam, mu) in RATES.items()
)
GRID = "part grid { mtbf: 2000 h, mttr: 3 h }\ncomponent line { mtbf: 990 h, mttr: 10 h }\n"


def _decline(*_):
    raise OutOfReach("no simulation", "")


def any_results(spec, system="s"):
    model = garant.loads(spec)
    return [model.evaluate(f"{system}.{each}") for each in ("unavailability", "failure_frequency in per h")]


def results(spec, system="s"):
    """U and the frequency, exactly or within guaranteed bounds."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Simulations, "steady", _decline)
        return any_results(spec, system)


def exactly(spec, system="s"):
    found = results(spec, system)
    assert [each.certainty for each in found] == ["exact", "exact"]
    return [each.value for each in found]


@pytest.mark.parametrize(
    ("text", "length"),
    [
        ("exponential(3 h)", stats.expon(scale=3)),
        ("uniform(1 h, 30 h)", stats.uniform(1, 29)),
        ("gamma(2.5, 3 h)", stats.gamma(2.5, scale=1.2)),
        ("weibull(0.7, 3 h)", stats.weibull_min(0.7, scale=3)),
        ("lognormal(3 h, 0.3)", stats.lognorm(0.3, scale=3)),
    ],
)
@pytest.mark.parametrize("hours", [0.5, 25])
def test_one_item_with_any_repair_time(text, length, hours):
    spec = f"component x {{ lifetime: uniform(0 h, 200 h), repair_time: {text} }}"
    rate, end = 1 / (100 + length.mean()), length.support()[1]
    kinks = [hours, max(hours, 1), end]
    excess = sum(integrate.quad(length.sf, *kinks[at : at + 2], epsabs=0, epsrel=1e-11)[0] for at in (0, 1))
    assert exactly(spec, f"holdup(x, {hours} h)") == close([rate * excess, rate * length.sf(hours)], 1e-9)


def test_fixed_outages():
    spec = "component x { mtbf: 97 h, repair_time: 3 h }\npart works { planned: 4 h, every: 100 h }"
    assert exactly(spec, "holdup(x, 1 h)") == close([0.02, 0.01])
    assert exactly(spec, "holdup(works, 1 h)") == close([0.03, 0.01])
    for system in ("holdup(x, 180 min)", "holdup(holdup(x, 1 h), 2 h)", "holdup(parallel(2 * x), 3 h)"):
        assert exactly(spec, system) == [0, 0]
    assert value(spec, "holdup(works, 4 h).mtbf") == math.inf


def test_a_chance_that_underflows_is_not_an_exact_zero():
    found, _ = results(GRID, "holdup(grid, 1 year)")
    assert found.certainty == "bounded"
    assert found.low == 0 < found.high


@pytest.mark.parametrize("system", ["holdup(x, 1 h)", "parallel(2 * x, switchover: 1 s)"])
def test_a_probability_alone_is_refused(system):
    assert "only a probability" in refusal("component x { availability: 0.99 }", f"{system}.availability")


def _chain():
    """Of all four parts: the states as the sets that are up, the generator and the steady state."""
    states = [frozenset(each) for size in range(5) for each in combinations(RATES, size)]
    generator = np.zeros((16, 16))
    for (at, state), x in product(enumerate(states), RATES):
        generator[at, states.index(state ^ {x})] = RATES[x][x not in state]
    shares = [math.prod(rates[x in state] / sum(rates) for x, rates in RATES.items()) for state in states]
    return states, generator - np.diag(generator.sum(axis=1)), np.array(shares)


STATES, GENERATOR, SHARES = _chain()
PATHS = st.lists(st.frozensets(st.sampled_from("abcd"), min_size=1), min_size=2, max_size=3, unique=True)
HOURS = st.sampled_from([1e-5, 0.3, 4, 20])


def _members(paths):
    return ", ".join(f"series({', '.join(sorted(path))})" for path in paths)


@settings(max_examples=25)
@given(PATHS, HOURS)
def test_hold_up_of_a_chain(paths, hours):
    down = np.array([not any(path <= state for path in paths) for state in STATES])
    lasting = linalg.expm(GENERATOR[down][:, down] * hours).sum(axis=1)
    expected = SHARES[down] @ lasting, SHARES[~down] @ GENERATOR[~down][:, down] @ lasting
    assert exactly(PARTS, f"holdup(parallel({_members(paths)}), {hours} h)") == close(expected, 1e-9)


@settings(max_examples=25)
@given(PATHS, HOURS)
def test_switchover_of_a_chain(paths, hours):
    in_use = [next((path for path in paths if path <= state), None) for state in STATES]
    up = np.array([path is not None for path in in_use])
    starts = np.array([[path is not None and not path <= target for target in STATES] for path in in_use])
    calm = SHARES @ linalg.expm(GENERATOR * ~starts * hours)
    expected = 1 - calm[up].sum(), calm @ (GENERATOR * starts).sum(axis=1)
    assert exactly(PARTS, f"parallel({_members(paths)}, switchover: {hours} h)") == close(expected, 1e-9)


def test_a_rare_outage_keeps_its_digits():
    spec = "component x { mtbf: 1e9 h, mttr: 1 h }"
    down, _ = exactly(spec, "holdup(2 of (3 * x), 30 h)")
    assert down == close(3e-18 * math.exp(-60), 1e-6)
    assert exactly(spec, "parallel(2 * x, switchover: 1e-9 h)") == close([2e-18, 1e-9], 1e-6)


def _batteries_on_one_feed(graph):
    sites = "\n".join(f"node n{at} : holdup(grid, {2 + 2 * (at % 3)} h)" for at in graph)
    links = "\n".join(f"link n{a} -- n{b} : line" for a, b in graph.edges())
    return f"{GRID}topology net {{\n{sites}\n{links}\n}}\n"


def test_a_large_network_on_one_feed():
    """An outage of the feed takes the sites down by the size of their batteries, so each age is a plain network."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 8))
    whole = exactly(GRID + network_spec(graph), "net.between(n2, n29)")
    ages = [whole]
    for gone in (1, 2):  # both ends have the largest battery
        left = graph.copy()
        left.remove_edges_from([edge for edge in graph.edges if min(end % 3 for end in edge) < gone])
        ages.append(exactly(GRID + network_spec(left), "net.between(n2, n29)"))
    downs, rates = np.array([*ages, (1, 0)]).T
    older = np.exp(-np.array([2, 4, 6]) / 3) * 3 / 2003
    shares = -np.diff([1, *older, 0])
    expected = shares @ downs, shares @ rates + older / 3 @ np.diff(downs)
    assert exactly(_batteries_on_one_feed(graph), "net.between(n2, n29)") == close(expected)


@pytest.mark.parametrize("site", ["holdup(grid, 4 h)", "standby(grid, line, revert: true)"])
def test_all_pairs_on_one_feed(site):
    spec = _batteries_on_one_feed(nx.cycle_graph(4)).replace("holdup(grid, 4 h)", site)
    model = garant.loads(spec)
    pairs = [model.evaluate(f"net.between(n{a}, n{b}).availability").value for a, b in combinations(range(4), 2)]
    assert model.evaluate("net.worst_pair.availability").value == close(min(pairs), 1e-12)
    matrix = model.evaluate("net.pair_availability").value
    assert [matrix[a][b] for a, b in combinations(range(4), 2)] == close(pairs, 1e-12)


UNIT, SLOW = Kind("unit", mtbf=10, mttr=1), Kind("slow", mtbf=20, mttr=3)
SPREAD = Kind("spread", mtbf=15, repair_time=time("lognormal", 1, 0.8))
WORN = Kind("worn", lifetime=time("weibull", 2, 15), repair_time=time("fixed", 2))
FEED, RURAL = Part("feed", SLOW), Part("rural", SPREAD)
WORKS = Kind("works", planned=1, every=12, offset=3)


def assert_as_simulated(model, found, hours):
    run = LongRun(model, hours=hours, warm_up=50)
    for mean, result in zip((run.unavailability(), run.failure_frequency()), found, strict=True):
        assert mean.covers(result.low, result.high), (mean, result.low, result.high)


EXACT = {
    "cold spare": standby(UNIT, SLOW, switch=0.7, switchover=0.5, crews=1),
    "coverage": parallel(UNIT, SLOW, switchover=0.5, coverage=0.7),
    "pool": Holdup(k_of(2, UNIT, UNIT, SLOW, dormancy=0.5, spares=1, resupply=8), 0.5),
    "two batteries": k_of(2, Holdup(RURAL, 0.5), series(Holdup(RURAL, 1), WORN), WORN),
    "battery and spare": series(Holdup(FEED, 1), parallel(FEED, UNIT, switchover=0.5)),
    "one crew": parallel(Holdup(SLOW, 0.5), Holdup(series(UNIT, UNIT), 1), crews=1),
    "bridge": Bridge("net", (Holdup(RURAL, 1), WORN, UNIT, SLOW, Holdup(RURAL, 0.5), RURAL)),
}
BOUNDED = {
    "any law": parallel(series(WORN, SPREAD), WORN, switchover=0.1),
    "planned work": parallel(series(UNIT, WORKS), SPREAD, switchover=0.04),
    "shared battery": parallel(series(Holdup(RURAL, 0.5), UNIT), series(Holdup(RURAL, 1), SLOW), switchover=0.1),
    "series": Holdup(series(SPREAD, WORN), 0.5),
    "bridged start": Holdup(standby(SLOW, UNIT, switch=0.7, switchover=0.25), 0.25),
    "two bridged starts": series(*[Holdup(standby(FEED, UNIT, switch=0.7, switchover=0.1), 0.5)] * 2),
}


@pytest.mark.parametrize("name", [*EXACT, *BOUNDED])
def test_against_the_simulation(name):
    model = (EXACT | BOUNDED)[name]
    down, _ = found = results(spec_text(model))
    assert {each.certainty for each in found} == {"exact" if name in EXACT else "bounded"}
    assert down.high < 2 * down.low, "too wide to show anything"
    assert_as_simulated(model, found, 12_000)


def test_random_models():
    solved = 0
    for seed in range(24):
        model = random_model("timers", seed, most_items=4)
        try:
            found = results(spec_text(model))
        except garant.SpecError as error:
            if "no simulation" not in str(error):
                raise
        else:
            assert_as_simulated(model, found, 4000)
            solved += 1
    assert solved >= 12


class _WithoutChains(CoreSolver):
    """It leaves every timer to the bounds, but a hold-up of one item."""

    def attempt(self, module, problem):
        circuit = problem.engine.circuit
        needs_chain = any(
            getattr(part, "switchover", 0) or (hasattr(part, "time") and circuit.inputs[part.member])
            for part in module.parts
        )
        return None if needs_chain else super().attempt(module, problem)


def _leave_out_chains(monkeypatch):
    solvers = [_WithoutChains() if isinstance(each, CoreSolver) else each for each in planner.SOLVERS]
    monkeypatch.setattr(planner, "SOLVERS", tuple(solvers))


SHAPES = [
    "parallel(series(a, b), series(c, d), switchover: T)",
    "parallel(series(a, b), series(a, c), d, switchover: T)",
    "parallel(series(a, b), series(c, d), dormancy: 1, switchover: T)",
    "series(parallel(a, b, switchover: T), parallel(c, a, switchover: 2 * T), parallel(b, d))",
    "2 of (parallel(a, b, switchover: T), parallel(c, a, switchover: 2 * T), d)",
    "standby(a, series(b, c), d, dormancy: 0.5, switch: 0.9, switchover: T, crews: 1)",
    "parallel(a, b, c, coverage: 0.9, switchover: T)",
    "holdup(2 of (a, b, series(c, d)), T)",
    "2 of (holdup(series(a, b), T), holdup(series(a, c), 2 * T), series(b, d))",
]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("rarity", "hours"), [(1, 1), (1, 0.01), (1e-3, 0.01)])
def test_bounds_hold_the_exact_figures(shape, rarity, hours, monkeypatch):
    dice = random.Random(shape)
    spec = "".join(
        f"part {x} {{ mtbf: {dice.uniform(5, 50) / rarity} h, mttr: {dice.uniform(1, 4)} h }}\n" for x in "abcd"
    )
    spec += f"let T = {hours} h\nservice s = {shape}"
    truths = exactly(spec)
    _leave_out_chains(monkeypatch)
    down, _ = found = results(spec)
    for truth, result in zip(truths, found, strict=True):
        assert result.certainty == "bounded"
        assert result.low <= truth <= result.high
    if rarity < 1 and not any(word in shape for word in ("crews", "coverage", "2 of (parallel")):
        assert down.high < 1.01 * down.low


@pytest.mark.parametrize(
    "system", ["parallel(grid, line, coverage: 0.9, switchover: 2 h)", "holdup(series(grid, line), 8 h)"]
)
def test_the_simulator_goes_on_from_loose_bounds(system, monkeypatch):
    truths = exactly(GRID, system)
    _leave_out_chains(monkeypatch)
    for truth, wide, narrow in zip(truths, results(GRID, system), any_results(GRID, system), strict=True):
        assert narrow.certainty == "sampled"
        assert wide.low <= narrow.low <= truth <= narrow.high <= wide.high


def test_long_routes_with_any_repair_time():
    spec = "channel span(k) { mtbf: 20000 h + k * 1000 h, repair_time: lognormal(8 h, 0.6) }\n"
    routes = [f"series([span(k) for k in {first}..{first + 29}])" for first in (0, 30)]
    plain, _ = exactly(spec, f"parallel({', '.join(routes)})")
    (_, working), (protection, _) = (exactly(spec, each) for each in routes)
    down, _ = results(spec, f"parallel({', '.join(routes)}, switchover: 3.6 s)")
    assert down.certainty == "bounded"
    assert down.high - down.low < 1e-5 * down.low
    assert down.value - plain == close(1e-3 * working * (1 - protection), 1e-4)


@pytest.mark.parametrize("name", ["repair", "battery"])
def test_a_sweep_changes_every_figure(name, cli, write):
    spec = write("s.garant", "let repair = 3\nlet battery = 4\npart grid { mtbf: 2000 h, mttr: repair * 1 h }")
    found = cli("sweep", spec, "holdup(grid, battery * 1 h).unavailability", f"--vary={name}=1..6", "--format=json")
    points = ({"repair": 3, "battery": 4, name: x}.values() for x in range(1, 7))
    expected = [repair / (2000 + repair) * math.exp(-battery / repair) for repair, battery in points]
    assert [point["results"][0]["value"] for point in found.json["points"]] == close(expected)


def test_the_rest_may_fail_many_times_during_one_switchover():
    spec = "component x { mtbf: 1000 h, repair_time: 1 h }\ncomponent flapping { mtbf: 0.1 h, repair_time: 1 s }"
    _, frequency = results(spec, "parallel(parallel(2 * x, switchover: 10 h), flapping, coverage: 99.99999 %)")
    assert frequency.low <= 0.09 < 0.11 <= frequency.high  # it switches over for 1 % of the time
