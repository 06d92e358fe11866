from fractions import Fraction as F
from math import exp, expm1, gamma, inf

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.linalg import expm

import garant
from garant_runtime.analyses import first_failure
from garant_runtime.numbers.refusals import too_large
from garant_runtime.solvers.simulation.questions import Simulations
from oracles.enumeration import Enumeration, flipped
from oracles.models import models
from oracles.operations_models import random_model, spec_text
from oracles.operations_simulation import FirstFailures, LongRun, unavailability_at
from support import close, network_spec, refusal, topohub_file, value

UNIT = "component unit(l, r) { failure_rate: l * 1 per h, repair_rate: r * 1 per h }\n"


def leave_out_the_simulator(patch):
    """So that a first failure keeps its guaranteed bounds."""

    def declining(*_):
        raise too_large()

    for name in ("survival", "mttf"):
        patch.setattr(Simulations, name, declining)


@pytest.mark.parametrize("seed", range(24))
def test_random_groups_agree_with_simulation(seed):
    system = random_model("standby", seed)
    model = garant.loads(spec_text(system))

    def assert_agrees(expression, mean):
        assert mean.covers(model.evaluate(expression).value), expression

    run = LongRun(system, hours=20_000, seed=seed)
    assert_agrees("s.unavailability", run.unavailability())
    assert_agrees("s.failure_frequency", run.failure_frequency())
    assert_agrees("s.unavailability_at(8 h)", unavailability_at(system, 8, runs=1000, seed=seed))
    for repair in (True, False):
        option, lives = f"repair: {str(repair).lower()}", FirstFailures(system, repair=repair, runs=800, seed=seed)
        assert_agrees(f"s.mttf({option})", lives.mttf())
        assert_agrees(f"s.reliability(20 h, {option})", lives.reliability(20))


def generator(model, repair):
    """The rates among the up states, all up first."""
    states = [state for state, up in Enumeration(model.rates, model.subject.is_up).up.items() if up]
    matrix = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for item, (lam, mu) in enumerate(model.rates):
            matrix[row, row] -= (rate := lam if state[item] else mu * repair)
            if flipped(state, item) in states:
                matrix[row, states.index(flipped(state, item))] += rate
    return states, matrix


@given(models(most_items=6))
def test_networks_agree_with_the_matrix_exponential(model):
    spec = garant.loads(model.text)
    for repair in (True, False):
        states, matrix = generator(model, repair)
        option, starts_up = f"repair: {str(repair).lower()}", bool(states) and all(states[0])
        assert spec.evaluate(f"subject.reliability(2 h, {option})").value == close(
            expm(2 * matrix)[0].sum() if starts_up else 0, 1e-9
        )
        if starts_up and len(states) < 2 ** len(model.rates) and (repair or model.subject.monotone):
            assert spec.evaluate(f"subject.mttf({option})").value == close(
                np.linalg.solve(-matrix, np.ones(len(states)))[0], 1e-8
            )
    shifted = [(-lam * expm1(-2 * (lam + mu)), mu + lam * exp(-2 * (lam + mu))) for lam, mu in model.rates]
    assert spec.evaluate("subject.unavailability_at(2 h)").value == close(
        Enumeration(shifted, model.subject.is_up).unavailability
    )


@given(models(most_items=8, survivors=False, scale=0.03))
@settings(max_examples=settings().max_examples // 2)
def test_truncated_chains_agree_with_full_ones(model):
    questions = "[subject.mttf, subject.unreliability(30 h), subject.unreliability(1e6 h)]"
    expected = value(model.text, questions)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(first_failure, "_FEW_STATES", 0)
        leave_out_the_simulator(patch)
        found = garant.loads(model.text).evaluate(questions)
    for low, exact, high in zip(found.low, expected, found.high, strict=True):
        assert low * (1 - 1e-9) <= exact <= high * (1 + 1e-9)


def test_repair_a_billion_times_faster_than_failure():
    lam, mu = F(1, 10**9), 1
    # The mean passage times of the birth and death chain, from k failed units to k + 1.
    steps = [1 / (4 * lam)]
    for k in (1, 2, 3):
        steps.append((1 + k * mu * steps[-1]) / ((4 - k) * lam))
    spec, mean = UNIT + "redundancy s = parallel(4 * unit(1e-9, 1))", float(sum(steps))
    assert value(spec, f"[s.mttf, s.reliability({mean} h), s.unreliability(1e20 h)]") == close(
        [mean, exp(-1), 1e20 / mean], 1e-12
    )
    assert value(spec, "s.unreliability(1e-9 h)") == close(1e-72, 1e-8)
    assert value(UNIT, "standby(3 * unit(1e-9, 1), crews: 1).unavailability") == close(1e-27 / (1 + 1e-9), 1e-12)


def test_many_like_members_are_lumped():
    shares = [1.0]
    for failed in range(120):
        shares.append(shares[-1] * (120 - failed) * 0.01 / min(failed + 1, 2))
    assert value(UNIT, "(100 of (120 * unit(0.01, 1), crews: 2)).unavailability") == close(
        sum(shares[21:]) / sum(shares)
    )


def test_a_series_of_groups_has_the_mean_of_its_one_chain():
    parts = "standby(2 * unit(0.01, 1)), 2 of (3 * unit(0.02, 1)), unit(1e-4, 1)"
    assert value(UNIT, f"series({parts}).mttf") == close(value(UNIT, f"series({parts}, crews: 5).mttf"), 1e-9)


@pytest.mark.parametrize("shape", [0.3, 1, 2.5, 40])
def test_weibull(shape):
    spec = f"component bearing {{ lifetime: weibull({shape}, 1000 h) }}"
    assert value(spec, "parallel(2 * bearing).mttf") == close(
        1000 * gamma(1 + 1 / shape) * (2 - 2 ** (-1 / shape)), 1e-9
    )
    assert value(spec, "bearing.unreliability(900 h)") == close(-expm1(-(0.9**shape)))


def test_germany50_with_repair_is_bounded_within_one_percent():
    model = garant.loads(f"""
    channel fibre(length) {{ failure_rate: 243 FIT/km * length, mttr: 12 h }}
    topology net {{ links from "{topohub_file("sndlib/germany50")}" : fibre(row.dist * 1 km) }}""")
    for name in ("mttf", "unreliability(1 year)"):
        result = model.evaluate(f"net.connected.{name}")
        assert result.certainty == "bounded" and result.low < result.high <= 1.01 * result.low


def test_a_large_network_of_groups_gets_bounds(monkeypatch):
    leave_out_the_simulator(monkeypatch)
    spec = UNIT + network_spec(nx.cycle_graph(16), "standby(2 * unit(1e-4, 0.1))")
    result, mtbf = garant.loads(spec).evaluate("net.connected.mttf"), value(spec, "net.connected.mtbf")
    assert result.certainty == "bounded" and 0 < result.low <= 1.02 * mtbf and mtbf < result.high


def test_a_part_that_a_group_with_crews_shares():
    spec = UNIT + "part a, b : unit(1, 2)\nservice s = series(parallel(a, b, crews: 1), a)"
    # With one crew, the states none, a, b, ab and ba have the weights 4, 2, 2, 1 and 1.
    assert value(spec, "s.availability") == close(0.6)


def test_what_cannot_be_solved_is_refused():
    spec = (
        UNIT + "part a : unit(1, 2)\ncomponent old { lifetime: weibull(2, 1 h) }\ncomponent plain { availability: 0.9 }"
    )
    assert "two limits" in refusal(spec, "parallel(parallel(2 * unit(1, 1), crews: 1), a, crews: 1).availability")
    assert "`old` ages" in refusal(spec, "standby(old, old).availability")
    assert "`plain` has only a probability" in refusal(spec, "standby(2 * plain).availability")
    assert value(
        spec, "[perfect.mttf, a.reliability(0 h), parallel(2 * plain, common_cause: 10 %).availability]"
    ) == close([inf, 1, 0.99 * (1 - 0.09**2)])
