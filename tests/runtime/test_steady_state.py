from fractions import Fraction
from math import comb, inf

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import garant
from garant_runtime.resources.jit import Jit
from oracles.enumeration import Enumeration
from oracles.models import models
from support import close, network_spec, refusal, topohub_file, value


def assert_agrees(model):
    expected = Enumeration(model.rates, model.subject.is_up)
    spec = garant.loads(model.text)
    for name, number in [
        ("availability", expected.availability),
        ("unavailability", expected.unavailability),
        ("failure_frequency", expected.frequency),
    ]:
        result = spec.evaluate(f"subject.{name}")
        assert (result.value, result.certainty) == (close(number), "exact")


@given(models())
@settings(max_examples=4 * settings().max_examples)
def test_random_models_agree_with_enumeration(model):
    assert_agrees(model)


@given(models(scale=1e-12))
def test_rare_failures_keep_their_digits(model):
    assert_agrees(model)


@given(models())
def test_interpreted_kernels_agree_with_enumeration(model):
    before, Jit.allowance = Jit.allowance, inf
    try:
        assert_agrees(model)
    finally:
        Jit.allowance = before


def connected_probability(nodes, q):
    """Gilbert's recurrence for a complete graph, in exact arithmetic."""
    known = {}
    for n in range(1, nodes + 1):
        known[n] = 1 - sum(comb(n - 1, k - 1) * known[k] * q ** (k * (n - k)) for k in range(1, n))
    return known[nodes]


@pytest.mark.parametrize(("nodes", "q"), [(4, "1e-10"), (7, "1e-5"), (9, "0.3")])
def test_complete_graphs_match_gilberts_recurrence(nodes, q):
    spec = f"channel line {{ unavailability: {q} }}\n" + network_spec(nx.complete_graph(nodes))
    assert value(spec, "net.connected.unavailability") == close(
        float(1 - connected_probability(nodes, Fraction(q))), 1e-12
    )


@given(st.integers(1, 40), st.integers(0, 40), st.sampled_from(["1e-6", "0.2", "0.999"]))
def test_votes_match_the_binomial_sum(need, spare, q):
    n, exact = need + spare, Fraction(q)
    expected = sum(comb(n, k) * exact**k * (1 - exact) ** (n - k) for k in range(spare + 1, n + 1))
    spec = f"component unit {{ unavailability: {q} }}"
    assert value(spec, f"({need} of ({n} * unit)).unavailability") == close(float(expected), 1e-12)


def test_a_fast_hidden_item_does_not_spoil_the_frequency():
    spec = """
    component quick { mtbf: 1 ms, mttr: 1 ms }
    component rare { failure_rate: 1e-20 per h, mttr: 1 h }
    part slow { mtbf: 1000 year, mttr: 10 year }
    service s = series(parallel(quick, rare, parallel(slow, rare)), slow)
    """
    assert value(spec, "s.mtbf in year") == close(1000, 1e-12)


def test_zg_overhead_applies_to_a_channel_that_is_a_structure():
    spec = "channel hop { mtbf: 2000 h, mttr: 4 h }"
    whole = garant.loads(spec).evaluate("series(2 * hop).mttr").value
    spec += f"\nchannel same {{ mtbf: 1000 h, mttr: {whole!r} h }}"
    for indicator in ("unavailability", "mtbf"):
        assert value(spec, f"zg(2, 1, series(2 * hop)).{indicator}") == close(
            value(spec, f"zg(2, 1, same).{indicator}")
        )
    q = Fraction(4, 2004)
    q1 = 9 * q / (9 * q + 4 * (1 - q))
    assert value(spec, "zg(2, 1, hop).unavailability") == close(float(3 * q1**2 * (1 - q1) + q1**3))


def test_nines_are_not_lost_in_the_input_or_in_arithmetic():
    spec = "component unit { availability: 99.9999999999999 % }"
    assert value(spec, "unit.unavailability") == close(1e-15, 1e-15)
    assert value(spec, "1 - parallel(2 * unit).availability") == close(1e-30, 1e-14)
    assert value(spec, "1 - unit.availability * unit.availability^2") == close(3e-15)


def test_underflow_gives_bounds_and_not_an_exact_zero():
    model = garant.loads("component unit { unavailability: 1e-100, mttr: 1 h }")
    result = model.evaluate("parallel(4 * unit).unavailability")
    assert (result.certainty, result.low) == ("bounded", 0) and 0 < result.high < 1e-280
    assert model.evaluate("parallel(4 * unit).mtbf").low > 1e280


def test_what_never_fails_or_never_works():
    spec = "channel line { mtbf: 9 h, mttr: 1 h }\ntopology net { node A, B, C\nlink A -- B : perfect }"
    figures = "[s.availability, s.failure_frequency, s.mtbf, s.mttr]"
    assert value(spec, f"[{figures} for s in [net.between(A, B), net.connected]]") == [[1, 0, inf, 0], [0, 0, 0, inf]]


def test_missing_data_is_refused_by_kind():
    spec = "component fuse { mtbf: 9 h }\ncomponent plain { availability: 0.9 }"
    assert "`fuse` is never repaired" in refusal(spec, "series(fuse, plain).availability")
    assert "add `mtbf` or `mttr` to `plain`" in refusal(spec, "parallel(2 * plain).mtbf")


def test_germany50_matches_graphillion():
    # GraphSet.reliability of Graphillion 2.1, with each link up with probability 0.9.
    spec = (
        f"channel line {{ availability: 0.9 }}\ntopology net "
        f'{{ links from "{topohub_file("sndlib/germany50")}" : line }}'
    )
    assert value(spec, "net.connected.availability") == close(0.8722112163518535)
    assert value(spec, "net.between(Hamburg, Muenchen).availability") == close(0.9992872206815752)


def test_a_long_ladder_needs_no_recursion():
    rungs, p = 1500, 0.999
    spec = f"channel line {{ availability: {p} }}\n" + network_spec(nx.ladder_graph(rungs))
    # Transfer recurrence: all joined so far, or in two groups that each reach the last rung.
    joined, split = p, 1 - p
    for _ in range(rungs - 1):
        both, one = p * p, 2 * p * (1 - p)
        joined, split = joined * (both + one * p) + split * both * p, (joined * one + split * both) * (1 - p)
    assert value(spec, "net.connected.availability") == close(joined)
