from fractions import Fraction as F
from itertools import combinations, product
from math import comb, expm1, log10, prod, sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import garant
from support import close, refusal, value

LINE = "channel line(q) { unavailability: q }\nchannel graded(q, e) { unavailability: q, error: e }\n"


def loaded(q, n, m):
    return (n + m) ** 2 * q / ((n + m) ** 2 * q + n * n * (1 - q))


def gain(q, n, m):
    q1 = loaded(q, n, m)
    down, up = q1.numerator, q1.denominator - q1.numerator
    tail = sum(comb(n + m, k) * down**k * up ** (n + m - k) for k in range(m + 1, n + m + 1))
    return n * q * q1.denominator ** (n + m) / tail


@given(st.integers(1, 8), st.integers(0, 8), st.sampled_from(["1e-15", "0.03", "0.6"]))
def test_like_channels(n, m, q):
    group, expected, q = f"zg({n}, {m}, line({q}))", gain(F(q), n, m), F(q)
    down = n * q / expected
    assert value(LINE, f"[{group}.gain, {group}.exact_gain, {group}.availability_gain]") == close(
        [float(expected), float((1 - (1 - q) ** n) / down), float((1 - down) / (1 - q) ** n)], 1e-12
    )


@given(
    st.lists(st.tuples(st.integers(1, 99), st.integers(1, 1000)), min_size=2, max_size=6, unique=True),
    st.integers(1, 6),
)
def test_unlike_channels(channels, n):
    n = min(n, len(channels))
    m, q = len(channels) - n, [F(each, 100) for each, _ in channels]
    group = f"zg({n}, {m}, [{', '.join(f'graded({a} %, {e})' for a, e in channels)}])"
    states = [0] * (n + m + 1)
    for downs in product([0, 1], repeat=n + m):
        states[sum(downs)] += prod(
            loaded(x, n, m) if down else 1 - loaded(x, n, m) for x, down in zip(q, downs, strict=True)
        )
    variances = [sum(e * e for _, e in subset) / n for subset in combinations(channels, n)]
    error = 1 / sqrt(sum(1 / each for each in variances))
    assert value(LINE, f"{group}.states") == close([float(each) for each in states], 1e-12)
    assert value(LINE, f"[{group}.gain, {group}.error, {group}.accuracy_gain]") == close(
        [float(sum(q[:n]) / sum(states[m + 1 :])), error, sqrt(variances[0]) / error], 1e-12
    )


@pytest.mark.parametrize(("n", "q"), list(product([1, 2, 5], ["0.002", "0.03", "0.2", "0.7"])))
def test_best_m_is_the_peak(n, q):
    assert value(LINE, f"zg({n}, 1, line({q})).best_m") == max(range(1, 150), key=lambda m: gain(F(q), n, m))


def test_thousands_of_channels_neither_overflow_nor_lose_digits():
    model = garant.loads(
        LINE + "redundancy near = zg(2000, 100, line(0.03))\nredundancy far = zg(1500, 1500, line(0.01))"
    )
    expected = gain(F("0.03"), 2000, 100)
    assert model.evaluate("[near.gain, 60 / near.unavailability]").value == close([float(expected)] * 2, 1e-11)
    assert float(model.evaluate("far.gain").value / gain(F("0.01"), 1500, 1500)) == close(1, 1e-12)
    assert model.evaluate("far.solutions").value == comb(3000, 1500)
    assert model.evaluate("far.gain > 1e300 and far.gain / far.solutions * 2.5 > 1").value
    assert model.evaluate("ln(far.solutions) / ln(10)").value == close(log10(comb(3000, 1500)))
    assert model.evaluate("sum(far.states)").value == close(1)


def test_the_mission_gain_of_worn_channels_agrees_with_the_unreliability_of_their_group():
    spec = "channel worn { lifetime: weibull(2, 1000 h) }\nredundancy trunk = zg(2, 1, worn)"
    q, q1 = -expm1(-0.01), -expm1(-0.015)
    assert value(spec, "trunk.unreliability(100 h)") == close(down := 3 * q1**2 - 2 * q1**3)
    assert value(spec, "trunk.mission_gain(100 h)") == close(2 * q / down)


def test_mission_gain():
    q, q1 = -expm1(-1e-9), -expm1(-1.5e-9)
    spec = "channel sealed { failure_rate: 1 FIT }"
    assert value(spec, "zg(2, 1, sealed).mission_gain(1 h)") == close(2 * q / (3 * q1**2 - 2 * q1**3))


@pytest.mark.parametrize(("n", "q"), [(2, "0.03"), (3, "0.01"), (4, "0.02")])
def test_forecasts(n, q):
    exact = {m: float(gain(F(q), n, m)) for m in range(1, 5)}

    def approximate(m, x):
        return n ** ((n * n + n * m - 1) / n**x) * float(loaded(F(q), n, m) / F(q))

    def squares(x):
        return sum((approximate(m, x) - exact[m]) ** 2 for m in exact)

    spec = LINE + f"let g = zg({n}, 1, line({q}))\nlet f = g.forecast(fit: 1..4)"
    x = value(spec, "f.exponent")
    assert approximate(4, x) == close(exact[4])
    assert value(spec, "f.variation(2)") == close(sqrt(squares(x) / 3) / exact[2])
    best = minimize_scalar(squares, bounds=(x - 0.3, x + 0.3), method="bounded", options={"xatol": 1e-10}).x
    assert value(spec, "g.forecast(fit: 1..4, weights: equal).exponent") == close(best, 1e-7)
    fifth = exact[4] + (exact[4] - exact[1]) / 4
    assert value(spec, "f.recurrent(6, steps: 4, base: exact)") == close(fifth + (fifth - exact[2]) / 4)


def test_a_forecast_has_the_exact_gain_beside_it_and_warns_past_the_peak():
    model = garant.loads(LINE + "let f = zg(2, 1, line(0.03)).forecast(fit: 1..3)")
    assert model.evaluate("f.recurrent(5)").remarks == ("the exact gain at m = 5 is 26.056",)
    assert not model.warnings
    model.evaluate("f.recurrent(6)")
    assert "peak at m = 5" in model.warnings[0].message


def test_refusals():
    assert "like channels" in refusal(LINE, "zg(1, 1, [line(0.1), line(0.2)]).best_m")
    assert "add `error` to `line`" in refusal(LINE, "zg(1, 1, line(0.1)).error")
    assert "three fitted values" in refusal(LINE, "zg(2, 1, line(0.03)).forecast(fit: 1..2).recurrent(3)")


TWO_FORMS = """
channel a { mtbf: 100 h, mttr: 3 h }
channel b { mtbf: 50 h, mttr: 2 h }
service g = zg(2, 1, series(a, b))
topology n {
  node A, B, C
  link A -- B : series(g, capacity: 10 Mbit/s)
  link B -- C : series(g.given(up: [b]), capacity: 10 Mbit/s)
}
traffic t on n { demand all : 1 Mbit/s }
"""


@pytest.mark.parametrize(
    "question", ["parallel(g, g.given(up: [b])).availability", "t.carried.unavailability", "n.pair_availability"]
)
def test_an_overhead_is_never_left_out_where_a_channel_has_two_forms(question):
    assert "two forms" in refusal(TWO_FORMS, question)


def test_cut_sets_need_no_overhead():
    assert value(TWO_FORMS, "series(g, g.given(up: [b])).tolerance") == 1
    assert value(TWO_FORMS, "series(g, g.given(up: [b])).cuts") == value(TWO_FORMS, "g.cuts")
