"""Structures of tested and planned items, averaged over the calendar."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import garant
from garant_runtime.solvers.calendar import averaging, work
from oracles.calendar import Plain, Proof, Work, declared, steady_state
from support import close, evaluator_of, value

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


def test_channels_that_are_tested_together_or_in_turn():
    """The leading terms in λT, which are those of IEC 61508 for channels that are tested together."""
    spec = VALVE.replace("1e-4", "1e-12")
    for structure, factor, order in [
        ("parallel(2 * valve(0 h))", 1 / 3, 2),
        ("2 of (3 * valve(0 h))", 1, 2),
        ("parallel(3 * valve(0 h))", 1 / 4, 3),
        ("parallel(20 * valve(0 h))", 1 / 21, 20),
        ("parallel(valve(0 h), valve(500 h))", 5 / 24, 2),
    ]:
        assert value(spec, f"{structure}.unavailability") == close(factor * 1e-9**order, 2e-8)


REPAIRS = ["8 h", "150 h", "uniform(2 h, 130 h)", "gamma(0.5, 8 h)", "weibull(3, 9 h)", "lognormal(6 h, 1)"]


@pytest.mark.parametrize("repair", REPAIRS)
def test_the_cycle_of_an_item_has_the_mean_that_its_law_gives(repair):
    """The law finds its mean from the wait for a test, with no cycle."""
    spec = f"part p {{ failure_rate: 2e-3 per h, hidden: 60 %, test_every: 100 h, repair_time: {repair} }}"
    assert curve_of(spec).mean == close(value(spec, "p.unavailability"), 1e-8)


def test_a_fixed_repair_that_ends_as_planned_work_starts():
    """The item is down for the 2 h after a test if that finds it failed, and else runs for the whole cycle."""
    spec = """
    part p { failure_rate: 0.05 per h, test_every: 10 h, repair_time: 2 h }
    part w { planned: 3 h, every: 10 h, offset: 2 h }
    service both = series(p, w)
    service either = parallel(p, w)
    """
    survives = [math.exp(-0.05 * hours) for hours in (10, 8)]
    found = (1 - survives[0]) / (1 - survives[0] + survives[1])
    up = (1 - found) * math.exp(-0.1) + found  # just after the repair
    early, during, late = (1 - found) * -math.expm1(-0.1), up * -math.expm1(-0.15), up * (math.exp(-0.15) - survives[1])
    model = garant.loads(spec)
    assert_steady_state(model, "both", 1 - (early + late) / 0.5, (early + late + up - found) / 10)
    assert_steady_state(model, "either", (3 - during / 0.05) / 10, (1 - up + during) / 10)


def test_windows_that_touch_are_one_outage_in_series_and_none_in_parallel():
    spec = "component w(start) { planned: 20 min, every: 1 year / 7, offset: start }\n"
    model, every = garant.loads(spec), 8760 / 7
    assert_steady_state(model, "series(w(10 min), w(30 min))", 2 / 3 / every, 1 / every)
    assert_steady_state(model, "parallel(w(10 min), w(30 min))", 0, 0)
    assert_steady_state(model, "parallel(w(10 min), w(10 min + 3 year))", 1 / 3 / every, 1 / every)


def test_a_chance_that_underflows_is_no_exact_zero():
    found = garant.loads(VALVE.replace("1e-4", "1e-12")).evaluate("parallel(40 * valve(0 h)).unavailability")
    assert found.low == 0 < found.high


def test_periods_that_share_no_factor_leave_items_all_but_independent():
    """Their common period is 3e10 hours, which is never walked through."""
    periods = (167, 719, 2161, 109)
    kinds = "component k(period) { failure_rate: 1e-6 per h, test_every: period }\n"
    found = garant.loads(kinds).evaluate(f"parallel({', '.join(f'k({each} h)' for each in periods)}).unavailability")
    # With the date known within an hour, item i has been untested for k + u hours, with k uniform below its period.
    u, weights = np.polynomial.legendre.leggauss(8)
    means = [-np.expm1(-1e-6 * (np.arange(each)[:, None] + (u + 1) / 2)).mean(axis=0) for each in periods]
    assert (found.value, found.certainty) == (close(np.prod(means, axis=0) @ weights / 2), "exact")


def test_coverage_over_tested_and_planned_items():
    items = [Proof(0.02, 12, 0, 1, 1.5, 0.4), Proof(0.01, 8), Work(3, 12)]
    coins = [Plain(9e12, 1e12)] * 3  # each is down for a tenth of the time, and as good as never changes

    def is_up(*up):
        return sum(up[:3]) >= 2 and all(item or coin for item, coin in zip(up[:3], up[3:], strict=True))

    model = garant.loads(declared(items) + "service s = 2 of (x0, x1, x2, coverage: 90 %)")
    assert_steady_state(model, "s", *steady_state(items + coins, is_up))


def test_planned_work_under_a_holdup_starts_later():
    items = [Work(5, 12, 10), Proof(0.02, 8)]
    model = garant.loads(declared(items))
    expected = steady_state([Work(3, 12, 12), items[1]], lambda a, b: a or b)
    assert_steady_state(model, "parallel(holdup(x0, 2 h), x1)", *expected)
    assert_steady_state(model, "parallel(holdup(x0, 5 h), x1)", 0, 0)


def test_a_group_off_the_calendar_acts_as_one_item():
    items = [Work(3, 12), Proof(0.02, 12)]
    spec = declared(items) + "component c { mtbf: 10 h, mttr: 2 h }\nredundancy g = parallel(2 * c, crews: 1)\n"
    group = Plain(value(spec, "g.mtbf in h"), value(spec, "g.mttr in h"))
    expected = steady_state([*items, group], lambda *up: sum(up) >= 2)
    assert_steady_state(garant.loads(spec), "(2 of (x0, x1, g))", *expected)


def test_given_and_unplanned():
    items = [Work(3, 12), Proof(0.02, 12), Proof(0.03, 8, 2)]
    model = garant.loads(declared(items) + "service s = 2 of (x0, x1, x2)")
    assert_steady_state(model, "s.unplanned", *steady_state(items[1:], lambda a, b: a or b))
    assert_steady_state(model, "s.given(down: [x1])", *steady_state(items[::2], lambda a, b: a and b))


def simulated(model):
    """Of the last subject, after enough steps to know U and the frequency to 4 %, with the exact figures."""
    analysis = evaluator_of(model).analysis
    wire = analysis.structure.wire(analysis.model.subjects[-1].gate)
    found = analysis.engine.simulations.steady(wire)
    while any(each.high > 1.04 * each.low for each in found[1:]):
        assert all(each.improve() for each in found.down.refiners)
        found = analysis.engine.simulations.steady(wire)
    return found, analysis.steady.of_wire(wire, with_frequency=True)


@pytest.mark.parametrize("seed", range(settings.default.max_examples // 15))
def test_any_repair_time_agrees_with_the_simulator(seed):
    rng = random.Random(seed)
    repairs = ["2 h", "3 h", "15 h", "uniform(1 h, 5 h)", "weibull(2, 3 h)"]
    spec = "".join(
        f"part x{at} {{ failure_rate: 0.03 per h, hidden: {rng.choice([50, 100])} %, "
        f"test_every: {rng.choice([8, 12])} h, test_offset: {rng.choice([0, 2])} h, "
        f"repair_time: {rng.choice(repairs)} }}\n"
        for at in range(2)
    )
    spec += f"part w {{ planned: 3 h, every: 12 h, offset: {rng.choice([0, 2, 3])} h }}\n"
    structure = rng.choice(["2 of (x0, x1, w)", "parallel(series(x0, w), x1)", "parallel(x0, x1, w, coverage: 90 %)"])
    for sampled, exact in zip(*simulated(garant.loads(f"{spec}service s = {structure}")), strict=True):
        assert exact.certainty == "exact"
        assert abs(exact.value - sampled.value) < sampled.high - sampled.low  # a 99 % interval alone may miss


@pytest.mark.parametrize("steps", [0, 10**30])
def test_folding_date_by_date_and_panel_by_panel(monkeypatch, steps):
    monkeypatch.setattr(averaging, "_STEPS_FOR_A_DATE", steps)
    items = [Work(3, 12, 1), Proof(0.02, 18, 4), Proof(0.1, 8, 4, 1, 1.5, 0.4), Work(2, 30, 4)]
    model = garant.loads(declared(items) + "service s = parallel(series(x0, x1), series(x2, x3))")
    assert_steady_state(model, "s", *steady_state(items, lambda a, b, c, d: (a and b) or (c and d)))


def test_dozens_of_intervals_in_series_are_exact():
    days, rate = np.arange(20, 48), 1e-5
    kind = f"component c(time) {{ failure_rate: {rate} per day, test_every: time }}\n"
    found = garant.loads(kind).evaluate(f"series({', '.join(f'c({each} day)' for each in days)}).unavailability")
    # The mean and the variance of the summed ages. Two saw teeth have the covariance gcd²/12.
    mean, variance = rate * days.sum() / 2, rate**2 * (np.gcd.outer(days, days) ** 2).sum() / 12
    assert found.certainty == "exact" and found.value == close(1 - math.exp(variance / 2 - mean), 1e-8)


def test_a_calendar_with_too_many_events_is_simulated(monkeypatch):
    items = [Work(3, 12), Proof(0.02, 12, 1)]
    monkeypatch.setattr(work, "_MOST_PANELS", 1)
    model = garant.loads(declared(items) + "service s = parallel(x0, x1)")
    found = model.evaluate("s.unavailability")
    assert found.certainty == "sampled"
    assert found.low <= steady_state(items, lambda a, b: a or b)[0] <= found.high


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
