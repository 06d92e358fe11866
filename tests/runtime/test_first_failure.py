"""R(t) and the MTTF with wear, replacement, planned work and switchovers, against integrals written by hand."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate
from scipy.linalg import expm

import garant
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.solvers.simulation.questions import Simulations
from support import close, refusal, value

SPEC = """
component unit { mtbf: 500 h, mttr: 40 h }
component swapped { mtbf: 500 h, repair_time: 8 h }
component fan { lifetime: weibull(0.7, 900 h), replace_every: 300 h, mttr: 8 h }
component often { lifetime: weibull(3, 900 h), replace_every: 10 h }
component lamp { lifetime: uniform(100 h, 700 h) }
component fuse { lifetime: 400 h, mttr: 1 h }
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
        ("holdup(unit, 20 h)", (500 + 40 * -math.expm1(-0.5)) / math.exp(-0.5)),
        ("series(unit, monthly).unplanned", 500),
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
