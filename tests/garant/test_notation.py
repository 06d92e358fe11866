from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import garant
from garant.core.notation import Notation
from garant.core.results import Comparison, result_of
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import bounded, exact, probability


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("u(1.3e-6).availability", "99.99987 %"),
        ("u(1e-11).availability", "99.999999999 %"),
        ("u(1e-30).availability", "1 - 1e-30"),
        ("u(0).availability", "100 %"),
        ("u(1e-5).downtime", "5.256 min/year"),
        ("u(1e-8).downtime", "0.3154 s/year"),
        ("u(0.01).downtime", "87.6 h/year"),
        ("0.01 h", "36 s"),
        ("perfect.mtbf", "inf h"),
        ("2^70", "1180591620717411303424"),
    ],
)
def test_numbers_read_well(expression, text):
    assert Notation().result(garant.loads("component u(q) { unavailability: q }").evaluate(expression)) == text


@pytest.mark.parametrize(
    ("condition", "sides"),
    [
        ("u(0.00100001).availability >= 99.9 %", ("99.899999 %", "99.9 %")),
        ("u(0.00100001).unavailability <= 0.001", ("0.00100001", "0.001")),
        ("u(0.00123449).unavailability <= 0.00123441", ("0.0012345", "0.00123441")),
    ],
)
def test_rounding_never_makes_a_failed_clause_look_met(condition, sides):
    clause = clause_of(condition)
    assert (clause.verdict, Notation().sides(clause.comparisons[0])) == ("fail", sides)


def test_bounds_are_rounded_outwards():
    down = bounded(1.2345e-4, 1.2456e-4, "test")
    assert Notation().quantity(down, shapes.NUMBER) == "0.0001234 … 0.0001246"
    up = probability(bounded(1 - down.high, 1 - down.low, "test"), down)
    assert Notation().quantity(up, shapes.PROBABILITY) == "99.9875 … 99.9877 %"


def clause_of(condition):
    (clause,) = garant.loads(f'component u(q) {{ unavailability: q }}\nrequire "1": {condition}').check().requirements
    return clause


@pytest.mark.parametrize(
    ("condition", "sides", "only_nearly"),
    [
        ("u(8e-13).availability >= 99.99999999999 %", ("1 - 8e-13", "1 - 1e-13"), True),
        ("u(8e-13).availability >= 1", ("1 - 8e-13", "1"), True),
        ("u(1e-20).availability > 0.9999999999999", ("1 - 1e-20", "1 - 1e-13"), True),
        ("u(1.5e-12).availability >= 0.999999999999", ("0.9999999999985", "0.999999999999"), True),
        ("u(0.001).availability >= 99.9 %", ("99.9 %", "99.9 %"), False),
        ("u(0.0004876543).availability >= 99.95123457 %", ("99.95123457 %", "99.95123457 %"), False),
    ],
)
def test_sides_that_count_as_equal_show_their_own_values(condition, sides, only_nearly):
    (comparison,) = clause_of(condition).comparisons
    assert (Notation().sides(comparison), Notation().only_nearly_equal(comparison)) == (sides, only_nearly)


@given(st.integers(1, 10**8), st.integers(9, 20), st.integers(-20, 20), st.integers(1, 14), st.booleans())
def test_the_numbers_shown_are_the_sides_and_give_the_verdict(figures, scale, steps, closeness, near_one):
    limit = Decimal(figures).scaleb(-scale)
    down = limit * (1 + Decimal(steps).scaleb(-closeness - 1))
    asked = f"availability >= {1 - limit:f}" if near_one else f"unavailability <= {limit:f}"
    clause = clause_of(f"u({down:f}).{asked}")
    texts = Notation().sides(clause.comparisons[0])
    shown = [Decimal(text[4:]) if text[:4] == "1 - " else abs(near_one - Decimal(text)) for text in texts]
    assert shown[1] == limit and abs(shown[0] - down) <= down / 200
    assert (shown[0] <= limit) == (clause.verdict == "pass") or Notation().only_nearly_equal(clause.comparisons[0])


def test_bounds_get_the_digits_that_decide_the_verdict():
    sides = (result_of("x", each, shapes.NUMBER) for each in (bounded(1.1, 1.2341, "test"), exact(1.2345)))
    assert Notation().sides(Comparison("<=", *sides, None, "pass", None)) == ("1.1 … 1.2341", "1.2345")


def test_a_probability_never_rounds_to_the_whole():
    assert Notation().quantity(exact(0.99999996), shapes.PROBABILITY) == "99.999996 %"
    down = bounded(1e-14, 3e-14, "test")
    up = probability(bounded(1 - down.high, 1 - down.low, "test"), down)
    assert Notation().quantity(up, shapes.PROBABILITY) == "1 - (1e-14 … 3e-14)"


@pytest.mark.parametrize(
    "words",
    [
        ["check"],
        ["check", "--format", "junit"],
        ["sweep", "--vary", "q=[8e-13]"],
        ["optimise", "--vary", "q=[8e-13]", "--minimise", "u.cost"],
        ["diff", "worse.garant"],
    ],
)
def test_no_command_shows_the_limit_in_place_of_the_value(cli, write, words):
    spec = 'let q = 8e-13\ncomponent u { unavailability: q }\nrequire "1": u.availability >= 0.9999999999999'
    write("worse.garant", spec.replace("8e-13", "0.1"))
    assert "1 - 8e-13" in cli(*words, write("a.garant", spec)).out.rpartition("Verdicts")[2]
