"""One item that renews, is tested or is planned, against its distribution or a matrix built by hand."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.linalg import expm

import garant
from garant_compiler.ir import laws
from garant_compiler.ir.timing import RandomTime
from support import close, value

TIMES = {
    "uniform(20 h, 170 h)": stats.uniform(20, 150),
    "gamma(0.4, 30 h)": stats.gamma(0.4, scale=75),
    "gamma(30, 95 h)": stats.gamma(30, scale=95 / 30),
    "weibull(0.6, 40 h)": stats.weibull_min(0.6, scale=40),
    "weibull(7, 210 h)": stats.weibull_min(7, scale=210),
    "lognormal(8 h, 1.1)": stats.lognorm(1.1, scale=8),
    "lognormal(130 h, 0.05)": stats.lognorm(0.05, scale=130),
}


def item(properties, question):
    return value(f"component x {{ {properties} }}", f"x.{question}")


def law(properties):
    return garant.loads(f"part x {{ {properties} }}")._run.model.gates[-1].kind.law


@pytest.mark.parametrize("time", TIMES)
def test_an_item_that_renews_needs_only_its_means(time):
    distribution = TIMES[time]
    assert item(f"mtbf: 900 h, repair_time: {time}", "unavailability") == close(1 / (1 + 900 / distribution.mean()))
    assert item(f"availability: 0.99, repair_time: {time}", "mtbf in h") == close(99 * distribution.mean())
    age = float(distribution.ppf(0.3))
    up = integrate.quad(distribution.sf, 0, age, points=[20] * (age > 20), epsabs=0, epsrel=1e-11)[0] / 0.3
    replaced = f"lifetime: {time}, replace_every: {age!r} h, repair_time: 2 h"
    assert item(replaced, "failure_frequency in per h") == close(1 / (up + 2), 1e-9)
    assert item(replaced, "mttf in h") == close(up, 1e-9)
    assert item(replaced, f"reliability({2.9 * age!r} h)") == close(0.49 * distribution.sf(0.9 * age), 1e-9)


@pytest.mark.parametrize(
    "properties",
    [
        "lifetime: exponential(900 h), repair_time: exponential(4 h)",
        "lifetime: weibull(1, 900 h), repair_time: gamma(1, 4 h), replace_every: 1 day",
        "mtbf: 900 h, mttr: 4 h, hidden: 0, test_every: 1 year",
    ],
)
def test_a_law_with_no_memory_is_the_plain_one(properties):
    found = law(properties)
    assert isinstance(found, laws.Repairable) and found.markov_rates() == close((1 / 900, 1 / 4))


def test_an_item_that_is_replaced_in_time_never_fails():
    assert item("lifetime: uniform(5 year, 9 year), replace_every: 5 year, mttr: 1 h", "mttf") == math.inf


@pytest.mark.parametrize("exposure", [1e-12, 1e-5, 0.04, 0.06, 3, 1e4])
def test_a_test_that_restores_gives_the_textbook_pfd(exposure):
    with mpmath.workdps(50):
        up = -mpmath.expm1(-mpmath.mpf(exposure)) / exposure
        expected = float(up), float(1 - up)
    assert law(f"failure_rate: {exposure} per year, test_every: 1 year").steady_state() == close(expected, 1e-13)


def phases_of_a_tested_item(rate, hidden, repair, stages):
    """The rates among up, hidden and the stages of an Erlang repair, and what a test does."""
    rates, test = np.zeros((2 + stages,) * 2), np.eye(2 + stages)
    rates[0, 1], rates[0, 2], test[1] = rate * hidden, rate * (1 - hidden), test[2]
    for stage in range(2, 2 + stages):
        rates[stage, (stage + 1) % (2 + stages)] = stages / repair
    return rates - np.diag(rates.sum(axis=1)), test


@settings(max_examples=40)
@given(st.floats(-3, 2), st.sampled_from([1, 0.97, 0.4, 0.01]), st.floats(-3, 2), st.integers(1, 3), st.booleans())
def test_a_tested_item_is_its_chain_with_a_jump_at_each_test(log_rate, hidden, log_repair, stages, is_even):
    rate, repair, size = 10**log_rate, 10 ** (-log_rate if is_even else log_repair), 2 + stages
    rates, test = phases_of_a_tested_item(rate, hidden, repair, stages)
    both = expm(np.block([[rates, np.eye(size)], [np.zeros((size, 2 * size))]]))
    balance = np.vstack([(both[:size, :size] @ test - np.eye(size)).T[1:], np.ones(size)])
    mean = np.linalg.solve(balance, np.eye(size)[-1]) @ both[:size, size:]
    found = laws.ProofTested(
        failure_rate=rate,
        hidden=hidden,
        revealed=1 - hidden,
        test_every=1,
        test_offset=0,
        repair_time=RandomTime("gamma", (stages, repair)) if stages > 1 else RandomTime("exponential", (repair,)),
    )
    assert (*found.steady_state(), found.failure_frequency()) == close((mean[0], mean[1:].sum(), rate * mean[0]), 1e-9)


def wait_on_a_lattice(rate, hidden, ends, size):
    """The mean wait for a test, with the phase in cells. `ends` are the chances that a repair takes 0, 1, … cells."""
    cells, step = np.arange(size), rate / size
    lives = np.exp(-step * cells) * (2 * math.cosh(step) - 2) / step / -math.expm1(-rate)
    lives[0] = 1 - lives[1:].sum()
    cycle = np.fft.rfft(ends) * np.fft.rfft(lives)
    phases = np.fft.irfft(hidden * cycle / (1 - (1 - hidden) * cycle), size)
    return phases @ np.where(cells, 1 - cells / size, 0.5)


@pytest.mark.parametrize("hidden", [1, 0.3])
@pytest.mark.parametrize("time", [*TIMES, "12.5 h", "237.5 h"])
def test_a_repair_of_any_distribution_may_outlast_a_test_interval(time, hidden):
    size = 4096
    if time in TIMES:
        edges = (np.arange(60 * size) + 0.5) * 100 / size
        ends, mean = np.diff(TIMES[time].cdf(edges), prepend=0).reshape(-1, size).sum(axis=0), TIMES[time].mean()
    else:
        mean = float(time[:-2])
        ends = np.eye(1, size, round(mean / 100 * size) % size)[0]
    down = mean + hidden * 100 * wait_on_a_lattice(2.5, hidden, ends / ends.sum(), size)
    assert item(f"mtbf: 40 h, repair_time: {time}, hidden: {hidden}, test_every: 100 h", "mttr in h") == close(
        down, 1e-5
    )


@pytest.mark.parametrize("t", [3, 20, 20.5, 120, 345, 1e6])
def test_a_tested_item_from_new(t):
    rates, test = phases_of_a_tested_item(0.01, 0.6, 30, 1)
    state = expm(rates * min(t, 20))[0]
    if t >= 20:
        cycles = np.linalg.matrix_power(expm(rates * 100) @ test, int((t - 20) // 100))
        state = state @ test @ cycles @ expm(rates * ((t - 20) % 100))
    tests = "mtbf: 100 h, test_every: 100 h, test_offset: 20 h"
    assert item(f"{tests}, mttr: 30 h, hidden: 60 %", f"availability_at({t} h)") == close(state[0], 1e-9)
    assert item(tests, f"availability_at({t} h)") == close(math.exp(-((t - 20) % 100 if t >= 20 else t) / 100))
    assert item(tests, f"reliability({min(t, 345)} h)") == close(math.exp(-min(t, 345) / 100))


@pytest.mark.parametrize("t", [0.5, 40, 700, 1e5])
def test_an_erlang_item_from_new_is_its_chain(t):
    rates = np.diag([3 / 200] * 3 + [2 / 9] * 2)
    expected = expm((np.roll(rates, 1, axis=1) - rates) * t)[0, 3:].sum()
    assert item("lifetime: gamma(3, 200 h), repair_time: gamma(2, 9 h)", f"unavailability_at({t} h)") == close(
        expected, 1e-9
    )


@pytest.mark.parametrize("time", ["weibull(7, 210 h)", "lognormal(130 h, 0.05)", "uniform(20 h, 170 h)"])
def test_an_item_that_can_fail_only_once_by_t_is_down_while_that_repair_lasts(time):
    life, repair = TIMES[time], stats.lognorm(0.1, scale=30)
    t = float(life.ppf(0.1)) + 10
    expected = integrate.quad(lambda x: life.pdf(x) * repair.sf(t - x), life.ppf(0), t, epsabs=0, epsrel=1e-11)[0]
    found = item(f"lifetime: {time}, repair_time: lognormal(30 h, 0.1)", f"unavailability_at({t!r} h)")
    assert found == close(expected, 1e-5)
    later = item(f"lifetime: {time}, repair_time: lognormal(30 h, 0.5)", "unavailability_at(10 year)")
    assert later == close(1 / (1 + life.mean() / stats.lognorm(0.5, scale=30).mean()), 1e-9)


def test_a_fixed_repair_from_new():
    fixed, rate = "mtbf: 50 h, repair_time: 8 h", 1 / 50
    assert item(fixed, "availability_at(7 h)") == close(math.exp(-7 * rate))
    assert item(fixed, "availability_at(11 h)") == close(math.exp(-11 * rate) + 3 * rate * math.exp(-3 * rate))
    assert [item(fixed, f"availability_at({t} h)") for t in (2000, 1e6)] == close([50 / 58] * 2)


@pytest.mark.parametrize(
    ("properties", "states"),
    [
        ("planned: 2 h, every: 1 day / 7 * 3, offset: 20 h", {0: 1, 10: 1, 20: 0, 21.9: 0, 22: 1, 92: 0, 94: 1}),
        ("lifetime: 10 h, repair_time: 2 h", {9.9: 1, 10: 0, 12: 1, 22: 0, 1200: 1}),
    ],
)
def test_what_follows_the_clock_is_up_or_down_exactly(properties, states):
    model = garant.loads(f"part x {{ {properties} }}")
    found = {t: model.evaluate(f"x.availability_at({t} h)") for t in states}
    assert {t: (each.value, each.certainty) for t, each in found.items()} == {
        t: (x, "exact") for t, x in states.items()
    }
