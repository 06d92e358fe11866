import pytest

import garant
from garant.notation import Notation
from garant_compiler import shapes
from garant_runtime.estimates import bounded, probability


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
    (clause,) = garant.loads(f'component u(q) {{ unavailability: q }}\nrequire "1": {condition}').check().requirements
    assert (clause.verdict, Notation().sides(clause.comparisons[0])) == ("fail", sides)


def test_bounds_are_rounded_outwards():
    down = bounded(1.2345e-4, 1.2456e-4, "test")
    assert Notation().quantity(down, shapes.NUMBER) == "0.0001234 … 0.0001246"
    up = probability(bounded(1 - down.high, 1 - down.low, "test"), down)
    assert Notation().quantity(up, shapes.PROBABILITY) == "99.9875 … 99.9877 %"
