"""A failure law answers for itself, and no solver takes one law for another."""

import math
import re
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.stats import weibull_min

from garant_compiler import ir
from garant_compiler.declare import kinds
from garant_compiler.ir import laws
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.solvers.simulation.questions import Simulations
from support import close, refusal, value

RATES = st.floats(1e-4, 10)
TIMES = st.floats(0.01, 30)


@given(RATES, RATES, TIMES, st.floats(1, 3))
def test_a_repairable_item_is_its_markov_chain(failure, repair, t, overhead):
    law = laws.law_of({"failure_rate": failure, "repair_rate": repair})
    lam, mu = failure * overhead, repair / overhead
    assert law.markov_rates() == (failure, repair)
    assert law.state_at(t, overhead, True) == close(tuple(expm(np.array([[-lam, lam], [mu, -mu]]) * t)[0]), 1e-8)
    assert law.state_at(1e9, 1, True) == close(law.steady_state())
    assert law.failure_frequency() == close(1 / (1 / failure + 1 / repair))
    assert law.state_at(t, 1, False) == close(laws.law_of({"failure_rate": failure}).state_at(t, 1, True))


@given(st.floats(0.5, 4), st.floats(10, 1000), TIMES)
def test_a_weibull_item_follows_its_distribution(shape, scale, t):
    expected = weibull_min(shape, scale=scale)
    assert laws.Weibull(lifetime=(shape, scale)).state_at(t, 1, True) == close((expected.sf(t), expected.cdf(t)))


@pytest.mark.parametrize("law", [laws.Unrepaired(failure_rate=0.01), laws.Weibull(lifetime=(2, 50))])
def test_the_shares_of_a_common_cause_survive_together_as_the_whole(law):
    parts = (law.share(share).state_at(20, 1, False)[0] for share in (Fraction(1, 10), Fraction(9, 10)))
    assert math.prod(parts) == close(law.state_at(20, 1, False)[0])


def test_any_two_figures_give_one_law():
    figures = {"mtbf": Fraction(990), "mttr": Fraction(10), "availability": Fraction(99, 100)}
    found = {laws.law_of({name: figures[name] for name in figures if name != left_out}) for left_out in figures}
    assert found == {laws.Repairable(failure_rate=1 / 990, repair_rate=0.1, availability=0.99, unavailability=0.01)}


def test_a_law_must_answer_every_question():
    class Forgetful(laws.FailureLaw):
        """It says nothing of its rates."""

    with pytest.raises(TypeError, match="markov_rates"):
        Forgetful()


@pytest.mark.parametrize(
    "question",
    [
        "standby(3 * unit, crews: 2).availability",
        "parallel(3 * unit, crews: 2).mtbf",
        "parallel(3 * unit).mttf",
        "parallel(2 * unit).reliability(1 year)",
        "(2 of (30 * unit)).unreliability(1 year)",
        "parallel(2 * unit).spectrum.mtbf",
    ],
)
def test_a_law_with_memory_is_never_solved_as_a_markov_chain(monkeypatch, question):
    def declining(*_):
        raise Refusal("it is left to the simulator", "")

    for name in ("steady", "survival", "mttf"):
        monkeypatch.setattr(Simulations, name, declining)
    spec = "component unit { mtbf: 1000 h, repair_time: 10 h }"
    assert value(spec.replace("repair_time", "mttr"), question) >= 0
    assert re.search("left to the simulator|needs constant rates", refusal(spec, question))
    assert value(spec, "parallel(2 * unit).unavailability") == close((10 / 1010) ** 2)


def test_a_sweep_never_swaps_a_law_for_the_one_that_its_rates_would_give(cli, write, monkeypatch):
    """As with a new law, the compiler makes one here that the rates alone do not give."""
    kind = ir.Kind

    def ageing(law, **fields):
        return kind(law=laws.Weibull(lifetime=(2, 1 / law.failure_rate)), **fields)

    monkeypatch.setattr(kinds, "ir", SimpleNamespace(Kind=ageing))
    spec = write("a.garant", "let life = 1 h\ncomponent unit { mtbf: life }")
    ran = cli("sweep", spec, "unit.reliability(1 h)", "--vary=life=[i * 1 h for i in 1..5]", "--format=json")
    assert [each["results"][0]["value"] for each in ran.json["points"]] == close(
        [math.exp(-(i**-2)) for i in range(1, 6)]
    )
