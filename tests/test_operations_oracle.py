"""The oracle's event simulation against closed forms. Nothing of Garant runs here."""

from dataclasses import replace
from math import e, erf, exp, gamma, log, pi, sqrt

import pytest

from oracles.operations_models import (
    FAMILIES,
    Bridge,
    Holdup,
    Kind,
    Part,
    Structure,
    has_steady_state,
    k_of,
    parallel,
    random_model,
    series,
    standby,
    time,
)
from oracles.operations_simulation import FirstFailures, LongRun, Refused, System, unavailability_at

UNIT = Kind("unit", mtbf=4, mttr=1)  # down a fifth of the time
SWAPPED = Kind("swapped", mtbf=4, repair_time=time("fixed", 1))
VALVE = Kind("valve", mtbf=4, test_every=4)
FEED = Part("feed", UNIT)


def work(length, offset):
    return Kind(f"work{offset}", planned=length, every=10, offset=offset)


def renewal(up, down):
    return down / (up + down), 1 / (up + down)


def birth_and_death(weights, last_rate):
    """Down in the last state alone, which is entered at that rate from the one before."""
    return weights[-1] / sum(weights), weights[-2] / sum(weights) * last_rate


def assert_near(mean, expected):
    assert mean.covers(expected, errors=3.5), (mean, expected)
    assert mean.error <= 0.04 * expected, "too wide to show anything"


STEADY = {
    "weibull": (
        Kind("k", lifetime=time("weibull", 2, 4), repair_time=time("lognormal", 1, 0.8)),
        renewal(4 * gamma(1.5), exp(0.32)),
    ),
    "gamma": (Kind("k", lifetime=time("gamma", 3, 4), repair_time=time("uniform", 1, 2)), renewal(4, 1.5)),
    "replaced": (Kind("k", lifetime=time("uniform", 0, 8), replace_every=4, mttr=1), renewal(6, 1)),
    "tested": (VALVE, (1 / e, (1 - 1 / e) / 4)),
    "tested together": (parallel(VALVE, VALVE), (2 / e - 1 + (1 - e**-2) / 2, (1 - 1 / e) ** 2 / 4)),
    "one crew": (parallel(UNIT, UNIT, crews=1), birth_and_death([1, 1 / 2, 1 / 8], 1 / 4)),
    "warm pool": (parallel(UNIT, UNIT, dormancy=0.5), birth_and_death([1, 3 / 8, 3 / 64], 1 / 4)),
    "fixed repair, cold spare": (
        standby(SWAPPED, SWAPPED, crews=1),
        (1 - 4 / (1 + 4 * exp(-1 / 4)), (1 - exp(-1 / 4)) / (1 + 4 * exp(-1 / 4))),
    ),
    "no spares": (series(UNIT, spares=0, resupply=2), renewal(4, 3)),
    "no coverage": (parallel(UNIT, UNIT, coverage=0), (0.36, 0.64 / 2)),
    "holdup": (Holdup(UNIT, 0.5), (0.2 * exp(-0.5), 0.2 * exp(-0.5))),
    "shared feed": (parallel(Holdup(FEED, 0.25), Holdup(FEED, 0.5)), (0.2 * exp(-0.5), 0.2 * exp(-0.5))),
    "shared spare runs": (series(standby(UNIT, FEED, revert=True), FEED), renewal(4, 1)),
    "zg": (Structure("zg", (UNIT, UNIT), 1), (1 / 4, 1 / 4)),
}


@pytest.mark.parametrize("name", STEADY)
def test_steady_state(name):
    model, (unavailability, frequency) = STEADY[name]
    run = LongRun(model, hours=25_000 if unavailability < 0.1 else 12_000, warm_up=50)
    assert_near(run.unavailability(), unavailability)
    assert_near(run.failure_frequency(), frequency)


@pytest.mark.parametrize(
    ("model", "down", "failures"),
    [
        (series(work(2, 1), work(1, 3)), 3, 1),
        (parallel(work(2, 1), work(1, 3)), 0, 0),
        (parallel(work(2, 9), work(3, 0)), 1, 1),
        (Holdup(work(2, 1), 2), 0, 0),
        (Holdup(series(work(2, 1), work(1, 3)), 2), 1, 1),
        (Holdup(work(2, 1), 0), 2, 1),
        (Holdup(SWAPPED, 1), 0, 0),
        (Holdup(Holdup(SWAPPED, 0.3), 0.7), 0, 0),
        (parallel(work(1, 1), work(1, 5), switchover=0.25), 0.25, 1),
        (parallel(work(1, 1), work(1, 5), switchover=0.25, dormancy=1), 0.5, 2),
        (standby(work(1, 1), work(1, 2), switchover=1.5), 2.5, 1),
        (standby(work(1, 1), work(1, 5), switchover=0.25, revert=True), 0.25, 1),
        (standby(work(2, 1), work(1, 5), switch=0), 2, 1),
        (parallel(work(2, 1), work(1, 5), coverage=0), 3, 2),
        (Bridge("net", (work(4, 1), work(1, 7), work(2, 4), work(1, 0), work(2, 7.5), work(1, 8))), 1, 1),
    ],
)
def test_calendars_and_ties_come_out_exactly(model, down, failures):
    run = LongRun(model, hours=200, batches=2, warm_up=20)
    assert run.unavailability() == pytest.approx((down / 10, 0))
    assert run.failure_frequency() == pytest.approx((failures / 10, 0))


WORN = Kind("worn", lifetime=time("fixed", 4))
HALF = exp(-1 / 2)


@pytest.mark.parametrize(
    ("model", "repair", "mttf"),
    [
        (parallel(UNIT, UNIT), True, 14),
        (parallel(UNIT, UNIT), False, 6),
        (k_of(2, UNIT, UNIT, UNIT, dormancy=0), False, 4),
        (standby(UNIT, UNIT, switch=0.5), False, 6),
        (standby(WORN, WORN, dormancy=0.25), False, 7),
        (parallel(UNIT, UNIT, coverage=0.75), False, 5),
        (parallel(UNIT, UNIT, common_cause=0.5), False, 2 * 4 - 8 / 3),
        # Four own items and two extra ones, each with the rate 1/8: R = 2p⁴ − p⁶.
        (parallel(*[series(UNIT, UNIT)] * 2, common_cause=0.5), False, 8 * (2 / 4 - 1 / 6)),
        (parallel(*[parallel(UNIT, UNIT)] * 2, common_cause=0.5), False, 2 * 16 / 3 - 8 * (4 / 4 - 4 / 5 + 1 / 6)),
        (Holdup(VALVE, 10), False, 14),
        (Kind("k", lifetime=time("weibull", 2, 4), replace_every=4), False, 2 * sqrt(pi) * erf(1) / (1 - 1 / e)),
    ],
)
def test_mttf(model, repair, mttf):
    assert_near(FirstFailures(model, repair=repair, runs=1200).mttf(), mttf)


def test_reliability_and_the_state_at_a_moment():
    assert_near(FirstFailures(UNIT).reliability(4 * log(2)), 0.5)
    assert_near(unavailability_at(UNIT, 2, runs=4000), 0.2 * (1 - exp(-2.5)))
    assert_near(unavailability_at(UNIT, 2, repair=False), 1 - HALF)
    assert unavailability_at(VALVE, 4, runs=50).value == 0


def test_what_a_test_finds_waits_for_a_crew_or_a_spare():
    quick = Kind("quick", mtbf=1e-3, repair_time=time("fixed", 1), test_every=10, test_offset=5)
    slow = Part("slow", replace(quick, name="slow", mtbf=0.3, repair_time=time("fixed", 2)))
    both = parallel(slow, quick, crews=1)
    # The quick one failed first, so it is mended from 5 to 6 h, and the slow one from 6 to 8 h.
    assert unavailability_at(both, 7, runs=100).value > 0.9
    assert unavailability_at(both, 6, runs=100).value < 0.1
    assert unavailability_at(both, 8, runs=100).value < 0.1
    stocked = series(Kind("k", mtbf=1e-3, test_every=10), spares=1, resupply=10)
    assert unavailability_at(stocked, 10, runs=50).value == 0
    assert_near(unavailability_at(stocked, 20), 1 / e)


def test_a_share_of_failures_is_hidden():
    # With no test in sight, hidden failures are for good, and the others are mended at once.
    kind = Kind("k", mtbf=1, mttr=1e-6, test_every=100, hidden=0.25)
    assert_near(unavailability_at(kind, 2), 1 - HALF)


def test_periods_from_a_random_moment():
    run = LongRun(UNIT, hours=12_000)
    assert_near(run.readiness(2), 0.8 * HALF)
    assert_near(run.breach(1, over=2), 1 - 0.8 * HALF)
    works = LongRun(work(2, 1), hours=400)
    assert_near(works.readiness(3), 0.5)
    assert_near(works.downtime_above(1, over=5), 0.5)
    assert works.breach(0.8, over=10).value == 0
    assert works.breach(0.81, over=10).value == 1


def test_an_item_under_two_crews_is_refused():
    with pytest.raises(Refused):
        System(series(series(UNIT, crews=1), crews=1))


@pytest.mark.parametrize("family", FAMILIES)
def test_random_models_follow_their_seed(family):
    model = random_model(family, 0)
    assert model == random_model(family, 0) != random_model(family, 1)
    assert has_steady_state(model) == (family != "unrepaired")
