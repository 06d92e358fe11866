"""R(t) and the MTTF with wear, replacement, planned work and switchovers, against integrals written by hand."""

import math
from itertools import pairwise, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate
from scipy.linalg import expm

import garant
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.solvers.simulation.questions import Simulations
from oracles.operations_models import random_model, spec_text
from oracles.operations_simulation import FirstFailures, unavailability_at
from support import close, network_spec, refusal, value

SPEC = """
component unit { mtbf: 500 h, mttr: 40 h }
component swapped { mtbf: 500 h, repair_time: 8 h }
component fan { lifetime: weibull(0.7, 900 h), replace_every: 300 h, mttr: 8 h }
component often { lifetime: weibull(3, 900 h), replace_every: 10 h }
component lamp { lifetime: uniform(100 h, 700 h) }
component fuse { lifetime: 400 h, mttr: 1 h }
component valve { mtbf: 500 h, test_every: 100 h }
component mended { mtbf: 500 h, repair_time: lognormal(8 h, 0.8) }
component worn { lifetime: weibull(2, 900 h) }
part shared : fan
part monthly { planned: 4 h, every: 30 day }
part quarterly { planned: 10 h, every: 90 day, offset: 10 day }
part weekly { planned: 10 h, every: 7 day, offset: 1 day }
topology ring {
  node A, B, C, D
  link A -- B : lamp
  link B -- D : lamp
  link A -- C : lamp
  link C -- D : lamp
  link B -- C : lamp
}
"""
PAIR = np.array([[-2 / 500, 2 / 500], [1 / 40, -1 / 40 - 1 / 500]])


def failed_by(t):
    return -math.expm1(-t / 500)


def fan(t):
    return math.exp(-(t // 300) * (1 / 3) ** 0.7 - (t % 300 / 900) ** 0.7)


def lamp(t):
    return min(max((700 - t) / 600, 0), 1)


def pair(t):
    return expm(PAIR * t)[0].sum()


def bridge(p):
    return 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5


@pytest.fixture
def no_simulator(monkeypatch):
    def declining(*_):
        raise Refusal("it is left to the simulator", "")

    for name in ("survival", "mttf", "at"):
        monkeypatch.setattr(Simulations, name, declining)


@pytest.mark.parametrize(
    ("system", "repair", "curve", "end"),
    [
        ("parallel(2 * fan)", "false", lambda t: 1 - (1 - fan(t)) ** 2, 18000),
        ("series(fan, unit)", "true", lambda t: fan(t) * math.exp(-t / 500), 9000),
        ("series(2 * series(shared, parallel(2 * unit)))", "true", lambda t: fan(t) * pair(t) ** 2, 18000),
        ("parallel(fuse, lamp)", "false", lambda t: 1 if t < 400 else lamp(t), 700),
        ("ring.between(A, D)", "true", lambda t: bridge(lamp(t)), 700),
        ("series(2 * parallel(2 * unit), lamp)", "true", lambda t: pair(t) ** 2 * lamp(t), 700),
        ("series(parallel(2 * unit), quarterly)", "true", lambda t: pair(t) * (t < 240), 240),
        ("series(unit, quarterly)", "false", lambda t: math.exp(-t / 500) * (t < 240), 240),
        ("series(lamp, fuse, swapped, crews: 1)", "true", lambda t: lamp(t) * (t < 400) * math.exp(-t / 500), 400),
        ("standby(2 * swapped)", "false", lambda t: math.exp(-t / 500) * (1 + t / 500), 18000),
        ("standby(fan, unit, switchover: 1 s)", "true", fan, 18000),
        ("zg(1, 1, lamp)", "true", lambda t: 1 - (1 - lamp(2 * t)) ** 2, 350),
    ],
)
def test_the_mean_is_the_area_under_the_curve(no_simulator, system, repair, curve, end):
    model = garant.loads(SPEC)
    cuts = sorted({*range(0, end, 300), *(each for each in (50, 100, 400) if each < end), end})
    area = sum(integrate.quad(curve, *piece, epsabs=1e-10, epsrel=1e-11)[0] for piece in pairwise(cuts))
    mean = model.evaluate(f"{system}.mttf(repair: {repair}) in h")
    assert (mean.value, mean.certainty) == (close(area, 1e-9), "exact")
    for t in (90, 240, 330, 400, 650):
        assert model.evaluate(f"{system}.reliability({t} h, repair: {repair})").value == close(curve(t))


def test_too_many_replacements_for_the_integral_give_bounds(no_simulator):
    each = value(SPEC, "often.mttf in h")
    assert each == close(10 * 90**3, 1e-5)
    found = garant.loads(SPEC).evaluate("parallel(2 * often).mttf in h")
    assert found.certainty == "bounded" and found.low < 1.5 * each < found.high < 1.001 * found.low


@pytest.mark.parametrize(
    ("system", "hours"),
    [
        ("quarterly", 240),
        ("parallel(monthly, weekly)", 2880),
        ("parallel(monthly, quarterly)", math.inf),
        ("holdup(monthly, 1 h)", 1),
        ("holdup(monthly, 4 h)", math.inf),
        ("holdup(swapped, 8 h)", math.inf),
        ("holdup(swapped, 7 h)", 507),
        ("series(holdup(swapped, 8 h), holdup(swapped, 9 h), unit)", 500),
        ("holdup(unit, 20 h)", (500 + 40 * -math.expm1(-0.5)) / math.exp(-0.5)),
        ("series(unit, monthly).unplanned", 500),
        ("parallel(monthly, quarterly, unit)", math.inf),
        ("parallel(2 * valve)", 500 * (2 * failed_by(100) - failed_by(200) / 2) / failed_by(100) ** 2),
        ("parallel(2 * swapped)", 500 + 250 / failed_by(8)),
        ("standby(2 * swapped, crews: 1)", 500 + 500 / failed_by(8)),
        ("standby(worn, worn, lamp, switch: 0.9)", 1.9 * 900 * math.gamma(1.5) + 0.81 * 400),
        # The first unit's failure starts a switchover. The second's counts when it is not covered.
        ("parallel(2 * unit, switchover: 1 s, coverage: 0.9)", 1 / (1 / 500 + 0.1 / 500 / (1 + 0.9 / 500 / 0.027))),
    ],
)
def test_means_in_closed_form(no_simulator, system, hours):
    assert value(SPEC, f"{system}.mttf in h") == close(hours)


@pytest.mark.parametrize(
    "system", ["monthly", "series(unit, monthly)", "parallel(series(unit, monthly), unit, switchover: 1 s)"]
)
@pytest.mark.parametrize("question", ["mttf", "reliability(1 h, repair: false)"])
def test_planned_work_at_the_start_points_to_unplanned(system, question):
    assert "with `unplanned`" in refusal(SPEC, f"{system}.{question}")


@pytest.mark.parametrize(
    "question",
    [
        "parallel(lamp, quarterly).reliability(1 year, repair: false)",
        "parallel(lamp, monthly).mttf",
        "parallel(unit, parallel(2 * unit, switchover: 1 h)).reliability(1 year, repair: false)",
        "parallel(2 * fan).mttf",
        "parallel(3 * swapped).mttf",
        "standby(swapped, mended).mttf",
        "standby(2 * worn, dormancy: 0.5).mttf",
        "parallel(2 * swapped, spares: 1, resupply: 1 day).mttf",
        "parallel(swapped, valve).mttf",
        "(2 of (30 * swapped)).reliability(1 year)",
    ],
)
def test_what_can_come_up_again_is_not_taken_for_its_state_at_t(no_simulator, question):
    assert "left to the simulator" in refusal(SPEC, question)


@pytest.mark.parametrize(
    ("question", "expected"),
    [("series(unit, quarterly).reliability(10 day)", 0), ("lamp.reliability(1 year)", 0), ("fuse.reliability(1 h)", 1)],
)
def test_a_certain_outcome_is_exact(question, expected):
    found = garant.loads(SPEC).evaluate(question)
    assert (found.value, found.certainty) == (expected, "exact")


@pytest.mark.parametrize(
    "system",
    [
        "parallel(2 * x, common_cause: 5 %)",
        "series(2 of (x, unit, x), unit, crews: 1)",
        "standby(2 * x, dormancy: 0.3, switch: 0.9, revert: true)",
        "3 of (4 * x, dormancy: 0.2)",
    ],
)
def test_the_formulas_for_any_repair_time_agree_with_the_chain(no_simulator, system):
    spec = SPEC + "component x { mtbf: 300 h, repair_time: weibull(SHAPE, 20 h) }"
    by_chain, by_formula = (
        garant.loads(spec.replace("SHAPE", shape)).evaluate(f"({system}).mttf") for shape in ("1", "1.000000001")
    )
    assert (by_formula.value, by_formula.method) == (close(by_chain.value, 1e-8), "closed form")


def hour_by_hour(need, sensors, hours):
    """R after each hour, and the area under it. The first sensor is also down in the hours 5 and 6 of every 12."""
    states = list(product(range(3), repeat=len(sensors)))  # each is up, hidden or in repair
    size, rates = len(states), np.zeros((1, 1))
    for hidden, _, _ in sensors:
        own = np.array([[-1 / 9, hidden / 9, (1 - hidden) / 9], [0, 0, 0], [1 / 2, 0, -1 / 2]])
        rates = np.kron(rates, np.eye(3)) + np.kron(np.eye(len(rates)), own)
    is_up = [np.array([each[working:].count(0) >= need for each in states]) for working in (0, 1)]
    steps = [expm(np.block([[rates * np.outer(up, up), up[:, None]], [np.zeros((1, size + 1))]])) for up in is_up]
    chances, curve = np.eye(1, size + 1)[0], [1.0]
    for hour in range(1, hours + 1):
        chances, test = chances @ steps[(hour - 1) % 12 in (5, 6)], np.eye(1)
        for _, every, offset in sensors:
            test = np.kron(test, np.eye(3)[[0, 2, 2] if hour >= offset and (hour - offset) % every == 0 else [0, 1, 2]])
        chances[:size] = chances[:size] @ test * is_up[hour % 12 in (5, 6)]
        curve.append(chances[:size].sum())
    return curve, chances[size]


SENSORS = st.tuples(st.sampled_from([1, 0.4]), st.sampled_from([3, 4, 10]), st.sampled_from([0, 1, 5, 17]))


@settings(max_examples=6)
@given(st.lists(SENSORS, min_size=2, max_size=3))
def test_tests_and_planned_work_agree_with_a_chain_that_is_stepped_by_hand(sensors):
    spec = """
    component sensor(x, t, o) { mtbf: 9 h, mttr: 2 h, hidden: x, test_every: t * 1 h, test_offset: o * 1 h }
    part work { planned: 2 h, every: 12 h, offset: 5 h }
    """
    first, *others = (f"sensor{each}" for each in sensors)
    system, model = f"({len(others)} of (series({first}, work), {', '.join(others)}))", garant.loads(spec)
    curve, area = hour_by_hour(len(others), sensors, 600)
    assert model.evaluate(f"{system}.mttf in h").value == close(area, 1e-9)
    for t in (4, 5, 18, 211):
        found = model.evaluate(f"{system}.reliability({t} h)")
        assert (found.value, found.certainty) == (close(curve[t], 1e-9), "exact")


def test_cold_spares_that_wear_are_simulated():
    def lasting(x):
        return math.exp(-((x / 900) ** 2))

    expected = lasting(1500) + integrate.quad(lambda x: 2 * x / 900**2 * lasting(x) * lasting(1500 - x), 0, 1500)[0]
    assert value(SPEC, f"abs(standby(2 * worn).reliability(1500 h) - {expected}) < 0.02") is True


def test_a_rare_failure_between_tests_keeps_its_digits(no_simulator):
    spec, down = "component x { failure_rate: 1e-9 per year, test_every: 1 year }", -math.expm1(-1e-9)
    assert value(spec, "parallel(3 * x).unreliability(1000 year)") == close(1000 * down**3)
    assert value(spec, "parallel(3 * x).mttf in year") == close(down**-3)
    assert value(spec, "parallel(3 * x).life(90 %) in year") == close(-math.log(0.9) * down**-3, 1e-9)


def test_nothing_can_fail_before_the_work_starts(no_simulator):
    found = garant.loads(SPEC).evaluate("parallel(unit, quarterly).unreliability(9 day)")
    assert (found.value, found.certainty) == (0, "exact")
    assert value(SPEC, "parallel(unit, quarterly).unreliability(10 day)") == close(40 / 540 * -math.expm1(-240 * 0.027))


def test_an_overhead_makes_no_battery_or_repair_faster():
    model = garant.loads(SPEC)
    for question, expected in [
        ("zg(1, 1, holdup(unit, 100 h)).unreliability(300 h, repair: false)", failed_by(2 * 200) ** 2),
        ("zg(1, 1, swapped).unavailability_at(15 h)", failed_by(2 * 15) ** 2),
        ("zg(1, 1, valve).unavailability_at(190 h)", failed_by(2 * 90) ** 2),
        ("zg(1, 1, worn).mission_gain(900 h)", math.expm1(-1) / -(math.expm1(-2) ** 2)),
    ]:
        assert model.evaluate(f"abs({question} / {expected} - 1) < 0.05").value is True, question
    assert "with `unplanned`" in refusal(
        SPEC + "component w { planned: 1 h, every: 9 h }", "zg(1, 1, w).mission_gain(1 h)"
    )


@pytest.mark.parametrize("seed", range(4))
def test_random_calendars_agree_with_the_oracle(no_simulator, seed):
    drawn = random_model("calendar", seed, most_items=4)
    model, lives = garant.loads(spec_text(drawn)), FirstFailures(drawn, runs=400)
    for question, expected in [
        ("s.mttf in h", lives.mttf()),
        ("s.reliability(7.25 h)", lives.reliability(7.25)),
        ("s.unavailability_at(13 h)", unavailability_at(drawn, 13, runs=400)),
    ]:
        found = model.evaluate(question)
        assert expected.covers(found.low, found.high), question


def holdup_by_steps(hours):
    """R after each hour of `holdup(unit, 20 h)`, from its renewal equation on two grids."""
    found = []
    for steps in (4, 8):
        ages = (np.arange(20 * steps) + 0.5) / steps
        ends, up, alive = np.exp(-ages / 40) / 40 / steps / 500, np.ones(hours * steps + 1), np.ones(hours * steps + 1)
        weights, back = np.append(ends, 0) / 2 + np.append(0, ends) / 2, 0.0
        for at in range(1, len(up)):
            past = up[max(at - len(ends), 0) : at][::-1]
            returning = weights[1 : len(past) + 1] @ past - (ends[at] / 2 if at < len(ends) else 0)
            up[at] = (up[at - 1] + (back - up[at - 1] / 500 + returning) / 2 / steps) / (
                1 + (1 / 500 - weights[0]) / 2 / steps
            )
            back = returning + weights[0] * up[at]
            alive[at] = alive[at - 1] - math.exp(-0.5) / 500 * (up[at] + up[at - 1]) / 2 / steps
        found.append(np.append(np.ones(20), alive[::steps]))
    return (4 * found[1] - found[0]) / 3


def test_a_holdup_gets_guaranteed_bounds(no_simulator):
    model, curve = garant.loads(SPEC), holdup_by_steps(700)
    for t in (21, 45, 700):
        found = model.evaluate(f"holdup(unit, 20 h).unreliability({t} h)")
        assert found.certainty == "bounded" and found.low <= 1 - curve[t] <= found.high < 1.01 * found.low
    assert model.evaluate("holdup(unit, 20 h).unreliability(20 h)").high == 0
    assert value(SPEC, "holdup(swapped, 7 h).reliability(107 h)") == close(math.exp(-0.2))


def test_a_site_with_batteries_gets_bounds_on_its_mean(no_simulator):
    spec = SPEC + "component grid { mtbf: 2000 h, mttr: 3 h }"
    found = garant.loads(spec).evaluate("series(holdup(grid, 4 h), unit).mttf in h")
    # A cycle of the grid is a life and a repair. Their transforms at the unit's rate give the chance that it is first.
    life, cut = 500 / 2500, math.exp(-4 / 3 - 4 / 500)
    expected = 500 * (1 - life * cut / (1 - life * (1 - cut) / (1 + 3 / 500)))
    assert found.certainty == "bounded" and found.low <= expected <= found.high < 1.001 * found.low


def test_links_that_cannot_fail_are_no_factor():
    spec = "component sure { }\ncomponent unit { mtbf: 100 h, mttr: 5 h }\n"
    spec += network_spec(nx.petersen_graph(), "sure", extra="nodes: unit")
    assert value(spec, "net.connected.mttf in h") == close(10)
    assert value(spec, "net.connected.reliability(10 h)") == close(math.exp(-1))
