"""`between` with `max_latency`, against enumeration with an independent Dijkstra."""

from itertools import combinations
from typing import NamedTuple

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import garant
from garant_runtime import planner
from garant_runtime.diagrams import routes
from garant_runtime.resources.jit import Jit
from garant_runtime.solvers.approximate import RouteSolver
from garant_runtime.solvers.routes import search
from oracles.enumeration import Enumeration
from support import close, evaluator_of, network_spec, refusal, topohub_file, value


class Case(NamedTuple):
    text: str
    rates: list
    is_up: object


@st.composite
def cases(draw):
    """A mesh whose links and nodes rest on a few parts, alone or combined with a plain connection over it."""
    rng = draw(st.randoms(use_true_random=True))
    size, count = rng.randint(4, 6), rng.randint(5, 8)
    rates = [(rng.choice([0.001, 0.02, 0.3, 2]), rng.choice([0.5, 1, 4])) for _ in range(count)]
    pairs = list(combinations(range(size), 2))[1:]  # the two ends are no neighbours
    ends = rng.sample(pairs, min(len(pairs), size + 3)) + rng.sample(pairs, 2)
    endpoint, limit = rng.choice([None, None, 0, 2]), rng.randint(2, 8)
    links = [
        (a, b, rng.randint(0, 4), {at % count, *rng.sample(range(count), rng.random() < 0.2)} if at else set())
        for at, (a, b) in enumerate(ends)
    ]
    of_node = {node: rng.randrange(count) for node in range(size) if rng.random() < 0.2}
    form = rng.choice(["alone", "alone", "series", "parallel", "vote", "layer"])

    def is_up(state):
        def distance(source, target):
            graph = nx.MultiGraph()
            usable = [node for node in range(size) if node != endpoint or node in (source, target)]
            graph.add_nodes_from(node for node in usable if node not in of_node or state[of_node[node]])
            for a, b, tenths, parts in links:
                if a in graph and b in graph and all(state[part] for part in parts):
                    graph.add_edge(a, b, weight=tenths)
            return nx.single_source_dijkstra_path_length(graph, source).get(target, 1e9) if source in graph else 1e9

        fast = distance(0, 1) <= limit
        if form == "alone":
            return fast
        joined = distance(1, 3) < 1e9
        if form == "layer":
            return fast or (joined and state[0])
        return fast + joined + (state[0] and form == "vote") >= (1 if form == "parallel" else 2)

    lines = [f"part p{at} {{ failure_rate: {lam} per h, mttr: {1 / mu} h }}" for at, (lam, mu) in enumerate(rates)]
    lines.append("channel wire(tenths) { availability: 1, latency: tenths * 0.1 ms }\ntopology net {")
    for node in range(size):
        lines.append(
            f"{'endpoint' if node == endpoint else 'node'} n{node}" + f" : p{of_node.get(node)}" * (node in of_node)
        )
    for a, b, tenths, parts in links:
        lines.append(f"link n{a} -- n{b} : series(wire({tenths}){''.join(f', p{part}' for part in parts)})")
    lines.append(
        f"}}\nservice fast = net.between(n0, n1, max_latency: {limit / 10} ms)\nservice joined = net.between(n1, n3)"
    )
    lines.append(
        "topology top {\nnode X, Y, Z\nlink X -- Y : series(fast, latency: 2 ms)\nlink X -- Y : series(wire(31))\n"
        "link X -- Z : series(joined, latency: 1 ms)\nlink Z -- Y : series(p0, wire(20))\n}"
    )
    subject = {"alone": "fast", "vote": "2 of (fast, joined, p0)", "layer": "top.between(X, Y, max_latency: 3 ms)"}
    return Case("\n".join([*lines, f"service s = {subject.get(form, f'{form}(fast, joined)')}"]), rates, is_up)


def use(patch, method):
    if method != "decision diagram":
        patch.setattr(routes, "_MOST_HOPS", 0)
        patch.setattr(search, "_FIRST_CASES", 2)
    if method == "state search":
        patch.setattr(planner, "SOLVERS", [each for each in planner.SOLVERS if not isinstance(each, RouteSolver)])


@settings(max_examples=settings.default.max_examples * 2 // 3)
@given(cases())
def test_every_method_agrees_with_enumeration(case):
    expected = Enumeration(case.rates, case.is_up)
    truths = expected.availability, expected.unavailability, expected.frequency
    cuts = sorted(sorted(f"p{at}" for at in cut) for cut in expected.cuts())
    for method in ("decision diagram", "route search", "state search"):
        with pytest.MonkeyPatch.context() as patch:
            use(patch, method)
            model = garant.loads(case.text)
            (figure,) = model._run.compile(["[s.availability, s.unavailability, s.failure_frequency]"])
            while True:
                found = evaluator_of(model).current(figure.query)
                for number, truth in zip(found, truths, strict=True):
                    assert number.low * (1 - 1e-9) <= truth <= number.high * (1 + 1e-9) + 1e-18
                if not any([each.improve() for number in found for each in number.refiners]):  # noqa: C419
                    break
            assert [number.value for number in found] == pytest.approx(truths, rel=1e-9, abs=1e-14)
            if cuts != [[]]:
                listed = model.evaluate("s.cuts(order: 3)").value
                assert sorted(sorted(row["items"]) for row in listed) == [cut for cut in cuts if len(cut) <= 3]
                assert model.evaluate("s.tolerance").value == min(map(len, cuts), default=float("inf")) - 1


@settings(max_examples=15)
@given(cases())
def test_given_and_importance_agree_with_enumeration(case):
    down, up = (
        Enumeration(case.rates, lambda state, held=held: case.is_up((state[0], held, *state[2:]))).unavailability
        for held in (False, True)
    )
    for method in ("decision diagram", "route search"):
        with pytest.MonkeyPatch.context() as patch:
            use(patch, method)
            model = garant.loads(case.text)
            assert model.evaluate("s.given(down: [p1]).unavailability").value == close(down)
            (row,) = (each for each in model.evaluate("s.importance").value if each["item"] == "p1")
            assert row["birnbaum"] == pytest.approx(down - up, rel=1e-8, abs=1e-12)


TRAP = """
let limit = 4 ms
let repair = 10 h
channel span(ms_) { mtbf: 990 h, mttr: repair, latency: ms_ * 1 ms }
topology trap {
  node S, a, b, T
  link S -- a -- b -- T : span(1)
  link S -- b : span(3)
  link a -- T : span(4)
}
service fast = trap.between(S, T, max_latency: limit)
"""
AT_3_MS, AT_4_MS = 1 - 0.99**3, 0.01019701
# Three of the four routes are within this limit, and no reduction tells them from the fourth.
AT_5_MS = TRAP.replace("4 ms", "5 ms") + (
    "service same = parallel(trap.path(S, a, b, T), trap.path(S, b, T), trap.path(S, a, T))"
)


@pytest.mark.parametrize(
    ("limit", "down"), [("2.9", 1), ("3", AT_3_MS), ("3.99999999", AT_3_MS), ("3.999999999", AT_4_MS), ("4", AT_4_MS)]
)
def test_at_the_limit_is_within_it(limit, down):
    assert value(TRAP, f"trap.between(T, S, max_latency: {limit} ms).unavailability") == close(down)


@pytest.mark.parametrize("method", ["route search", "state search"])
def test_interpreted_kernels_agree(monkeypatch, method):
    use(monkeypatch, method)
    monkeypatch.setattr(Jit, "allowance", float("inf"))
    found, expected = map(garant.loads(AT_5_MS).evaluate, ("fast.unavailability", "same.unavailability"))
    assert (found.value, found.certainty) == (close(expected.value), "exact") and method in found.method


def test_a_limit_that_cannot_bind_gives_plain_between():
    spec = "channel line { unavailability: 0.1, latency: 1 ms }\n" + network_spec(nx.grid_2d_graph(6, 6))
    limited = garant.loads(spec).evaluate("net.between(n0, n35, max_latency: 35 ms).unavailability")
    assert (limited.value, limited.certainty) == (close(value(spec, "net.between(n0, n35).unavailability")), "exact")
    assert value(spec, "net.between(n0, n0, max_latency: 0 ms).availability") == 1


GERMANY = f"""
channel fibre(length) {{ failure_rate: 243 FIT/km * length, mttr: 12 h, latency: length * 5 us/km }}
topology net {{ links from "{topohub_file("sndlib/germany50")}" : fibre(row.dist * 1 km) }}
service few = net.between(Hamburg, Muenchen, max_latency: 4.5 ms)
service many = net.between(Hamburg, Muenchen, max_latency: 9 ms)
"""


def test_the_search_brackets_the_diagram_on_a_real_network(monkeypatch):
    asked = "[few.unavailability, few.mtbf, count(few.cuts(order: 4))]"
    exact = garant.loads(GERMANY).evaluate(asked)
    use(monkeypatch, "route search")
    found = garant.loads(GERMANY).evaluate(asked)
    assert (exact.certainty, found.certainty) == ("exact", "bounded")
    assert all(a <= b <= c <= 1.011 * a for a, b, c in zip(found.low, exact.value, found.high, strict=True))


def test_a_longer_budget_allows_a_diagram_over_more_routes():
    asked = "net.between(Hamburg, Muenchen, max_latency: 5.44 ms).unavailability"
    usual, patient = (garant.loads(GERMANY, budget=seconds).evaluate(asked) for seconds in (60, 1800))
    assert (usual.certainty, patient.certainty) == ("bounded", "exact") and usual.low <= patient.value <= usual.high


def test_with_too_many_routes_it_gives_bounds_and_causes_or_refuses():
    model = garant.loads(GERMANY + 'require "Perfect": many.unavailability <= 1e-14')
    found, plain = map(model.evaluate, ("many.unavailability", "net.between(Hamburg, Muenchen).unavailability"))
    assert found.method == "route search" and plain.value <= found.high <= 1.02 * plain.value
    (verdict,) = model.check().requirements
    assert verdict.verdict == "fail" and len(verdict.causes[0].items) == 4
    assert "routes within `max_latency` are too many" in refusal(GERMANY, "many.spectrum.z")
    assert model.evaluate("many.mttf(repair: false) < 2 * net.between(Hamburg, Muenchen).mttf(repair: false)").low


@pytest.mark.parametrize("method", ["decision diagram", "route search"])
def test_unknowns_crews_and_time(monkeypatch, method):
    use(monkeypatch, method)
    spec = AT_5_MS.replace("10 h", "uncertain(10 h, error_factor: 2)")
    for question in (
        "percentile({}.unavailability, 90 %)",
        "{}.mttf",
        "{}.availability_at(5 h)",
        "series({}, crews: 1).unavailability",
    ):
        fast, same = (value(spec, question.format(name)) for name in ("fast", "same"))
        assert fast == close(same, 1e-6)


def test_sweep_and_margin_vary_the_limit(cli, write):
    spec = write("a.garant", TRAP + 'require "Fast": fast.unavailability <= 2 %')
    swept = cli("sweep", spec, "fast.unavailability", "--vary=limit=[2 ms, 3 ms, 4 ms]", "--format=json").json
    assert [each["results"][0]["value"] for each in swept["points"]] == close([1, AT_3_MS, AT_4_MS])
    assert "4 ms" in cli("margin", spec, "limit", "--from=3 ms", "--to=9 ms").out


@pytest.mark.parametrize(
    ("more", "expression", "words"),
    [
        ("", "trap.between(S, T, max_latency: 6)", "add the unit"),
        ("", "trap.between(S, T, max_latency: -1 ms)", "cannot be negative"),
        ("", "trap.between(S, T, latency: 1 ms)", "max_latency"),
        ("let u = uncertain(4 ms, error_factor: 2)", "trap.between(S, T, max_latency: u)", "`max_latency`"),
        ("topology more extends trap { link S -- T : perfect }", "more.between(S, T, max_latency: 1 h)", "`S -- T`"),
        ("topology top { node X, Y\nlink X -- Y : fast }", "top.between(X, Y, max_latency: 1 h)", "reroutes"),
    ],
)
def test_bad_limits_and_missing_latencies_are_errors(more, expression, words):
    assert words in refusal(TRAP + more, f"{expression}.availability")


@pytest.mark.parametrize("question", ["sensitivity(span(1))", "best_links(span(1))"])
def test_a_new_link_is_refused(question):
    assert "depends on its latency" in refusal(TRAP, f"series(fast, trap.connected).{question}")


def test_a_node_that_states_a_latency_gets_a_warning(cli, write):
    ran = cli("check", write("a.garant", TRAP.replace("node S, a, b, T", "node S, b, T\nnode a : span(1)")))
    assert "`max_latency` counts the latency of links only, not that of `a`" in ran.err


def test_a_lower_layer_that_reroutes_must_state_its_latencies_too():
    spec = """channel span {{ availability: 0.9{} }}
    channel port {{ availability: 0.8, latency: 1 ms }}
    topology optical {{ node A, B\nlink A -- B : span }}
    topology ip {{ node A, B\nlink A -- B : series(optical.between(A, B), port) }}"""
    fast = "ip.between(A, B, max_latency: 1 ms).availability"
    for asked in (fast, "ip.path(A, B).latency"):
        assert "none is stated for a link or a spare under `A -- B`" in refusal(spec.format(""), asked)
    assert value(spec.format(", latency: 0 ms"), fast) == close(0.72)
