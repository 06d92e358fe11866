import random
from functools import cache
from math import inf

import networkx as nx
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import garant
from garant_runtime.analyses.permitted_drop import against_drop
from oracles.enumeration import Enumeration
from oracles.flows import RandomTraffic
from oracles.simplex import exact_level
from support import close, evaluator_of, network_spec, refusal, topohub_file, value

fewer = settings(max_examples=settings().max_examples // 4)
pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def traffics(**options):
    return st.integers(0, 2**32).map(lambda seed: RandomTraffic(random.Random(seed), **options))


@given(traffics(most_nodes=5, extra=4), st.sampled_from([None, 0.08, 0.5]))
def test_level_agrees_with_a_convex_solver(traffic, limit):
    result = garant.loads(traffic.text(f"max_mean_delay: {limit} s" if limit else "")).evaluate("t.level")
    if limit is None:
        level = exact_level([link[:3] for link in traffic.links], traffic.demands, traffic.endpoints)
        assert (result.certainty, result.value) == ("exact", close(max(float(level), 0), 1e-12))
        return
    # The solver's own optimum is only good to a few parts in a million.
    assert result.value == pytest.approx(traffic.flows().level(limit), rel=1e-5, abs=1e-7)
    assert result.high - result.low <= 1e-6 * result.low
    if result.certainty == "exact" and result.value:
        traffic.demands = {pair: amount * result.value for pair, amount in traffic.demands.items()}
        assert value(traffic.text(), "t.delay in s") == close(limit, 1e-9)


@given(st.lists(st.integers(60, 100), min_size=1, max_size=5), st.integers(-6, 9))
def test_parallel_links_have_the_level_of_the_closed_form(capacities, power):
    """All links are in use, so T = ((Σ√C)²/(ΣC − γ) − M)/γ. The limit is T at 90 % of the capacity."""
    capacities = [each * 10.0**power for each in capacities]
    total = 0.9 * sum(capacities)
    limit = (sum(each**0.5 for each in capacities) ** 2 / (sum(capacities) - total) - len(capacities)) / total
    links = "\n".join(f"link A -- B : line({each!r} packet/s)" for each in capacities)
    result = garant.loads(f"""channel line(c) {{ capacity: c }}
    topology net {{ node A, B\n{links} }}
    traffic t on net {{ max_mean_delay: {limit!r} s, demand A -> B : 1 packet/s }}""").evaluate("t.level")
    assert (result.certainty, result.value) == ("exact", close(total, 2e-11))


@given(traffics())
def test_delay_and_its_bound_agree_with_a_convex_solver(traffic):
    flows, model = traffic.flows(), garant.loads(traffic.text("max_mean_delay: 0.2 s"))
    assert model.evaluate("t.mean_hops").value == close(flows.mean_hops())
    assert flows.delay_bound(model.evaluate("t.level_bound").value) == close(0.2, 1e-4)
    if (level := flows.level()) < 1 + 1e-6:
        assert model.evaluate("t.delay").value == inf
    assume(level > 1.01)
    delay, peak = flows.delay_and_peak()
    assert model.evaluate("[t.delay in s, t.delay_bound in s]").value == close([delay, flows.delay_bound()], 1e-5)
    assert model.evaluate("t.max_utilisation").value == close(peak, 2e-3)


def test_the_delay_bound_of_a_light_load_uses_only_the_widest_arcs():
    """The two hops of the one packet a second go to the two arcs of 400, so T = 2/399."""
    spec = """channel line(c) { capacity: c * 1 packet/s }
    topology net { node A, B, C, D
    link A -- B : line(40)
    link B -- C : line(100)
    link C -- D : line(400) }
    traffic t on net { demand A -> C : 1 packet/s }"""
    assert value(spec, "t.delay_bound in s") == close(2 / 399, 1e-12)


@given(traffics())
def test_ecmp_agrees_with_networkx(traffic):
    flows, model = traffic.flows(), garant.loads(traffic.text("routing: ecmp"))
    loads = flows.ecmp_loads()
    used = loads / flows.capacity
    assert [row["utilisation"] for row in model.evaluate("t.utilisation").value] == close(
        sorted(used, reverse=True), 1e-8
    )
    delay = (
        (loads / (flows.capacity - loads) + loads * flows.latency).sum() / flows.total if max(used) < 1 - 1e-12 else inf
    )
    assert model.evaluate("[t.level, t.delay in s]").value == close([1 / max(used), delay])


def level_by(traffic, how):
    @cache
    def of_links(links):
        flows = traffic.flows(links)
        if not flows.arcs or (hops := flows.mean_hops()) == inf:
            return -1
        if how == "ecmp":
            return 1 / max(flows.ecmp_loads() / flows.capacity)
        return (
            flows.capacity.sum() / hops / flows.total
            if how == "bound"
            else flows.level(0.3 if how == "delay" else None)
        )

    return of_links


@given(
    traffics(most_nodes=4, extra=3),
    st.sampled_from(["capacity", "delay", "ecmp", "bound"]),
    st.sampled_from([None, 0.33, 0.5, 1]),
)
# One state of this network carries 0.49999974 of the intact level, so it is down.
@example(RandomTraffic(random.Random(500971592), most_nodes=4, extra=3), "delay", 0.5)
@settings(max_examples=settings().max_examples // 2)
def test_carried_agrees_with_enumeration(traffic, how, drop):
    level = level_by(traffic, how)
    needed = 1 if drop is None else (1 - drop) * level((True,) * len(traffic.rates))
    properties = {"delay": "max_mean_delay: 0.3 s", "ecmp": "routing: ecmp"}.get(how, "")
    options = [f"drop: {drop}"] * (drop is not None) + ["by: bound"] * (how == "bound")
    model = garant.loads(traffic.text(properties) + f"\nservice s = t.carried({', '.join(options)})")
    expected = Enumeration(traffic.rates, lambda state: level(state) >= needed * (1 - 1e-8))
    assert model.evaluate("[s.availability, s.unavailability]").value == close(
        [expected.availability, expected.unavailability]
    )
    assert model.evaluate("s.failure_frequency").value == close(expected.frequency, 1e-8)
    counts = [
        sum(not up for state, up in expected.up.items() if state.count(False) == i)
        for i in range(len(traffic.rates) + 1)
    ]
    assert model.evaluate("s.spectrum.failed").value == counts
    assert model.evaluate("s.tolerance").value == next(i - 1 for i, count in enumerate(counts) if count)
    for order in (1, 2, 3):
        assert model.evaluate(f"count(s.cuts(order: {order}))").value == sum(
            len(cut) <= order for cut in expected.cuts()
        )
    assert len(model.evaluate("s.single_points").value) == sum(len(cut) == 1 for cut in expected.cuts())
    # With a service that shares its links.
    either = Enumeration(
        traffic.rates, lambda state: expected.up[state] or (state[0] and (state[-1] or len(traffic.links) > 2))
    )
    assert model.evaluate("parallel(s, net.link(k0)).unavailability").value == close(either.unavailability)


@given(traffics(most_nodes=5, extra=5), st.sampled_from(["", "routing: ecmp"]))
@fewer
def test_bounds_hold_at_every_stage_of_the_search(traffic, properties):
    model = garant.loads(traffic.text(properties) + "\nservice s = series(t.carried(drop: 60 %), unit(1, 99))")
    run = model._run
    (figure,) = run.compile(["[s.unavailability, s.failure_frequency, s.mtbf]"])
    stages = [run.session._evaluator.current(figure.query)]
    while sources := stages[-1][0].refiners:
        (search,) = sources
        search._stride = 2
        search.improve()
        stages.append(run.session._evaluator.current(figure.query))
    for stage in stages:
        for number, final in zip(stage, stages[-1], strict=True):
            assert number.low * (1 - 1e-9) <= final.value <= number.high * (1 + 1e-9)


def test_one_pass_gives_every_drop():
    spec = "channel line { mtbf: 1000 h, mttr: 2 h, capacity: 100 packet/s }\n" + network_spec(nx.petersen_graph())
    model = garant.loads(spec + "traffic t on net { demand all : 5 packet/s }")
    (carried,) = model._run.compile(["t.carried.mtbf"])
    drops = [0.1, 0.3, 0.5, 0.7, 1.0]
    for drop, found in zip(
        drops, against_drop(evaluator_of(model).analysis, carried.query.subject, drops), strict=True
    ):
        exact = model.evaluate(f"t.carried(drop: {drop}).failure_frequency").value
        assert (
            exact / 1.06 < found.frequency.low <= exact * (1 + 1e-9)
            and exact <= found.frequency.high * (1 + 1e-9) < exact * 1.06
        )
    assert model.evaluate("t.carried(drop: 100 %).mtbf").value == close(model.evaluate("net.connected.mtbf").value)


BACKBONE = f"""channel fibre {{ mtbf: 20000 h, mttr: 10 h, capacity: 1000 packet/s }}
topology net {{ links from "{topohub_file("sndlib/nobel-eu")}" : fibre }}
traffic t on net {{ demands from "{topohub_file("sndlib/nobel-eu")}" both : row.value * 1 packet/s }}
service s = t.carried(drop: 45 %)
"""


def test_check_narrows_only_until_the_verdict_is_decided():
    shown = garant.loads(BACKBONE).evaluate("s.unavailability")
    assert shown.certainty == "bounded" and shown.high <= 1.01 * shown.low
    limits = (10 * shown.value, shown.low * 0.9999)
    clauses = [
        garant.loads(BACKBONE + f'require "1": s.unavailability <= {x!r}').check().requirements[0] for x in limits
    ]
    assert [clause.verdict for clause in clauses] == ["pass", "fail"]
    assert clauses[0].comparisons[0].left.high > shown.high


def test_with_no_time_the_verdict_is_inconclusive(cli, write):
    ran = cli("check", write("a.garant", BACKBONE + 'require "1": s.unavailability <= 1e-4'), "--budget", "0.001ms")
    assert ran.status == 3


PAIR = "channel line(c) { availability: 0.9, capacity: c, latency: 1 ms }\ncomponent box { availability: 0.9 }\n"


def one_link(kind, traffic="packet: 1000 B, demand A -> B : 1 Mbit/s"):
    return PAIR + f"topology net {{ node A, B\nlink A -- B : {kind} }}\ntraffic t on net {{ {traffic} }}"


@pytest.mark.parametrize(
    ("kind", "level", "latency"),
    [
        ("series(line(4 Mbit/s), box, line(250 packet/s))", 2, 2),
        ("parallel(line(4 Mbit/s), line(3 Mbit/s))", 3, 1),
        ("2 of (line(5 Mbit/s), line(2 Mbit/s), line(3 Mbit/s))", 5, 1),
        ("zg(3, 1, line(2 Mbit/s))", 6, 1),
        ("parallel(2 * line(2 Mbit/s), capacity: 7 Mbit/s)", 7, 1),
        ("line(unlimited)", inf, 1),
    ],
)
def test_capacities_and_latencies_of_structures(kind, level, latency):
    assert value(one_link(kind), "[t.level, t.delay in ms]") == close([level, 8 / (level - 1) + latency])


def test_overload_is_a_result_that_names_the_bottleneck():
    model = garant.loads(one_link("line(0.5 Mbit/s)"))
    delay, carried = model.evaluate("t.delay"), model.evaluate("t.carried().availability")
    assert (delay.value, carried.value, model.evaluate("t.max_utilisation").value) == (inf, 0, close(2))
    assert "bottleneck is A -- B" in delay.remarks[0] and "50 %" in carried.remarks[0]
    assert value(one_link("line(1 Mbit/s)"), "[t.delay, t.carried().availability]") == [inf, close(0.9)]


def test_what_is_missing_is_named():
    assert "add `capacity" in refusal(one_link("box"), "t.level")
    assert "add `packet: 1500 B`" in refusal(one_link("line(2 Mbit/s)", "demand all : 1 Mbit/s"), "t.delay")
    assert "add `packet: 1500 B`" in refusal(
        one_link("line(2 Mbit/s)", "demand all : 1 packet/s"), "t.carried().availability"
    )
    assert value(one_link("line(2 Mbit/s)", "demand all : 1 Mbit/s"), "t.throughput in Mbit/s") == close(4)


def test_the_shares_of_a_failure_do_not_rest_on_loose_bounds():
    failed = garant.loads(BACKBONE + 'require "1": s.unavailability <= 1e-9').check().requirements[0]
    whole = garant.loads(BACKBONE).evaluate("s.unavailability").value
    assert failed.causes[0].share == close((10 / 20010) ** len(failed.causes[0].items) / whole, 0.011)


def test_carried_over_time():
    spec = (
        "channel line { mtbf: 100 h, mttr: 1 h, capacity: 10 packet/s }\ntopology net "
        "{ node A, B\nlink A -- B -- A -- B : line }\n"
    )
    spec += "traffic t on net { demand A -> B : 15 packet/s }"
    figures = "[[s.mttf, s.mttf(repair: false), s.unavailability_at(2 h), count(s.cuts)] for s in [{}]][0]"
    assert value(spec, figures.format("t.carried()")) == close(value(spec, figures.format("2 of (3 * line)")), 1e-9)
