"""Structures of tested and planned items, averaged over the calendar."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import garant
from oracles.calendar import Plain, Proof, Work, declared, steady_state
from support import close

VALVE = "component valve(start) { failure_rate: 1e-4 per h, test_every: 1000 h, test_offset: start }\n"
FEW = settings(max_examples=settings.default.max_examples // 2)


def random_item(rng):
    every = rng.choice([8, 12, 12, 18, 24])
    offset, rate = rng.choice([0, 0, 2, 5, 30]), rng.choice([0.003, 0.02, 0.1])
    return rng.choice(
        [
            Plain(rng.choice([20, 300]), 2),
            Work(rng.choice([2, 3, 6]), every, offset),
            Proof(rate, every, offset),
            Proof(rate, every, offset, 1, rng.choice([1.5, 20]), rng.choice([0.4, 1.0])),
            Proof(0.02, 12, offset, 2, 3, rng.choice([0.4, 1.0])),
        ]
    )


def random_structure(rng, count, depth=2):
    """Its text, and its truth for the states of the parts. Parts may be read several times."""
    if not depth or (depth < 2 and rng.random() < 0.4):
        at = rng.randrange(count)
        return f"x{at}", lambda *up: up[at]
    members = list(dict(random_structure(rng, count, depth - 1) for _ in range(rng.randint(2, 4))).items())
    need = rng.randint(1, len(members))
    return f"{need} of ({', '.join(text for text, _ in members)})", lambda *up: sum(f(*up) for _, f in members) >= need


def assert_steady_state(model, name, down, frequency):
    for expression, expected in ((f"{name}.unavailability", down), (f"{name}.failure_frequency in per h", frequency)):
        found = model.evaluate(expression)
        assert found.value == close(expected, 1e-8)
        assert found.certainty == "exact"


@FEW
@given(st.integers())
def test_random_structures_agree_with_enumeration(seed):
    rng = random.Random(seed)
    items = [random_item(rng) for _ in range(rng.randint(2, 5))]
    text, is_up = random_structure(rng, len(items))
    assert_steady_state(garant.loads(f"{declared(items)}service s = {text}"), "s", *steady_state(items, is_up))


def curve_of(spec, points=200):
    session = garant.loads(spec)._run.session
    return session.workings.over_test_cycle(session.model.subjects[-1].gate, points)


def test_the_curve_of_a_staggered_pair_is_the_product_of_two_saw_teeth():
    hours, down, mean = curve_of(VALVE + "service s = parallel(valve(0 h), valve(400 h))")
    assert (hours[0], hours[-1]) == (0, close(1000))
    assert len(hours) >= 200
    between = ~np.isclose(hours, 400)
    expected = np.expm1(-1e-4 * hours) * np.expm1(-1e-4 * ((hours - 400) % 1000))
    assert down[between] == pytest.approx(expected[between], abs=1e-14)
    assert down[~between] == pytest.approx([math.expm1(-0.04) * math.expm1(-0.1), 0], abs=1e-14)
    assert mean == close(np.trapezoid(down, hours) / 1000, 1e-4)


def test_a_curve_with_many_events_is_thinned_and_keeps_its_peaks():
    spec = VALVE + "part w { planned: 1 min, every: 7 h }\nservice s = series(valve(0 h), w)"
    hours, down, mean = curve_of(spec, points=50)
    assert len(hours) <= 204
    assert (np.diff(hours) >= 0).all()
    assert np.count_nonzero(down > 0.999) >= 50
    assert mean == close(garant.loads(spec).evaluate("s.unavailability").value)


def test_there_is_no_curve_without_a_calendar():
    assert curve_of(VALVE + "part p { mtbf: 100 h, mttr: 1 h }") is None
