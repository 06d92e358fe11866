"""A draw of the unknowns gives what the spec gives with those values written in, in a batch or alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import garant
from garant_compiler.ir import shapes
from garant_runtime.diagrams.cache import DiagramCache
from garant_runtime.resources.bundle import Resources
from garant_runtime.uncertainty.drawer import Drawer, Question
from garant_runtime.uncertainty.scores import Stream, normal_scores, values_at
from garant_runtime.uncertainty.trends import slope_of
from oracles.models import models
from support import close

UNKNOWNS = "let a = uncertain(1, error_factor: 3)\nlet b = uncertain(uniform(0.5, 1.5))\n"
SCORES = np.random.default_rng(0).normal(size=(2, 20))


def drawer_of(spec, expression):
    run = garant.loads(spec)._run
    (figure,) = run.compile([expression])
    return Drawer(
        Question(run.model, (figure.query,), (), figure.shape == shapes.PROBABILITY), Resources(), DiagramCache()
    )


def compare_with_settings(spec, expression, draws=(0, 19)):
    """Returns whether the draws went in a batch."""
    drawer = drawer_of(spec, expression)
    unknowns = drawer.dependence.unknowns
    drawn = drawer.draw(SCORES[: len(unknowns)])
    for at in draws:
        plain = {each.name: float(values_at(each, row)[at]) for each, row in zip(unknowns, SCORES, strict=False)}
        expected = garant.loads(spec, set=plain).evaluate(expression).outcome
        expected = expected.complement if drawer.is_flipped[0] else expected
        assert (drawn.low[0, at], drawn.high[0, at]) == (close(expected.low, 1e-9), close(expected.high, 1e-9))
    return drawer.is_batched


def with_unknowns(model, repair="b"):
    return UNKNOWNS + model.text.replace("l * 1 per h", "l * a * 1 per h").replace(
        "r * 1 per h", f"r / {repair} * 1 per h"
    )


@settings(max_examples=15)
@given(models())
def test_random_models(model):
    for expression in ("subject.unavailability", "subject.failure_frequency"):
        if drawer_of(with_unknowns(model), expression).dependence.unknowns:
            assert compare_with_settings(with_unknowns(model), expression)


@settings(max_examples=15)
@given(models(most_items=5))
def test_a_proved_trend_holds(model):
    for expression in ("subject.availability", "1 / subject.mttf", "subject.unavailability_at(2 h)"):
        drawer = drawer_of(with_unknowns(model, repair="sqrt(a)"), expression)
        if (slope := slope_of(drawer)) is not None:
            values = slope * drawer.draw(np.linspace(-4, 4, 6)[None, :]).low[0] * (-1 if drawer.is_flipped[0] else 1)
            assert (values[1:] >= values[:-1] - 1e-12 * np.abs(values[np.isfinite(values)]).max(initial=0)).all()


SYSTEMS = (
    UNKNOWNS
    + """
component unit { failure_rate: a * 1e-3 per h, mttr: b * 10 h }
component twin { failure_rate: b * 1e-3 per h, mttr: b * 10 h }
component nines { availability: 1 - a * 1e-13, mttr: 1 h }
component share { unavailability: b * 1e-2, mtbf: 1000 h / a }
component old { lifetime: weibull(1 + b, a * 1000 h) }
component fixed { mtbf: 900 h, mttr: 5 h }
component maybe { unavailability: max(0, a - 1) / 100 }
channel line(km) { failure_rate: a * km * 1e-4 per h, mttr: 10 h, capacity: 1 Gbit/s }
channel other { failure_rate: b * 1e-3 per h, mttr: 10 h, capacity: 1 Gbit/s }
topology net {
  node A, B, C, D
  link A -- B : line(10)
  link B -- C : other
  link C -- A : line(0)
  link C -- D : other
  link D -- A : line(9)
}
traffic peak on net { demand A -> D : 1.5 Gbit/s }
task mix {
  rate: 1 per h, instructions: 1000
  instruction one { share: 40 %, failure_probability: a * 1e-9 }
  instruction two { share: 60 %, failure_probability: 1e-9 }
}
task message { rate: 1 per h, size: 100 B, bit_error_rate: b * 1e-9 }
protection safe of message {
  level one { failure_probability: a * 1e-9, recovery: gamma(2, b * 1 s), deadline: 3 s }
  level two { failure_probability: 1e-9, adaptation: 1 - b / 10 }
}
"""
)


@pytest.mark.parametrize(
    ("expression", "is_batched"),
    [
        ("nines.availability", True),
        ("1 - nines.availability * nines.availability^3", True),
        ("share.mttr + zg(2, 1, unit).mtbf", True),
        ("parallel(2 * unit, common_cause: b / 10).downtime", True),
        ("parallel(2 * fixed, common_cause: b / 10).mtbf", True),
        ("2 of (3 * share, common_cause: 5 %).availability", True),
        ('min([net.between(A, n).availability for n in net.nodes if n.name != "A"])', True),
        ("net.connected.given(down: C -- D).unavailability", True),
        ("if unit.mtbf > 900 h then ln(a) else abs(-b) * exp(a)", True),
        ("net.worst_pair.unavailability", False),
        ("series(maybe, unit).unavailability", False),
        ("standby(2 * fixed, switch: 1 - b / 100, dormancy: b / 2).unavailability", True),
        ("(2 of (unit, 2 * fixed, dormancy: b / 2)).mtbf", True),
        ("standby(unit, share, fixed, revert: true, switch: 0.9, crews: 1).mtbf", True),
        ("standby(series(unit, fixed), standby(2 * unit, dormancy: b / 2), dormancy: b / 3).mttr", True),
        ("zg(2, 1, unit, crews: 1).failure_frequency", True),
        ("parallel(unit, twin, crews: 1).downtime * 2 of (3 * twin, crews: 1).mttr", True),
        ("standby(2 * unit, common_cause: b / 10).unavailability", True),
        ("parallel(unit, share, fixed, twin, other, crews: 1).unavailability", False),
        ("parallel(3 * unit, crews: 1).mttf", False),
        ("parallel(2 * old, common_cause: b / 10).reliability(500 h)", False),
        ("peak.carried().unavailability", False),
        ("peak.delivered", False),
        ("net.pair_availability[0][3]", False),
        ("net.connected.importance[0].birnbaum", False),
        ("sum([c.probability for c in net.connected.cuts()])", False),
        ("net.connected.sensitivity(line(3))", False),
        ("mix.mttf", False),
        ("safe.failure_probability", False),
    ],
)
def test_every_sort_of_failure_data(expression, is_batched):
    assert compare_with_settings(SYSTEMS, expression, draws=(0, 6, 19)) == is_batched


@pytest.mark.parametrize(
    ("definition", "peer"),
    [
        ("uncertain(2, error_factor: 3)", stats.lognorm(s=0.66790885, scale=2 * np.exp(-(0.66790885**2) / 2))),
        ("uncertain(uniform(2, 8))", stats.uniform(2, 6)),
        ("uncertain(exponential(3))", stats.expon(scale=3)),
        ("uncertain(gamma(4, 2))", stats.gamma(4, scale=0.5)),
        ("uncertain(weibull(2, 10))", stats.weibull_min(2, scale=10)),
        ("uncertain(lognormal(10, 0.5))", stats.lognorm(s=0.5, scale=10)),
        ("observed(0, 100)", stats.gamma(0.5, scale=0.01)),
    ],
)
def test_distributions(definition, peer):
    model = garant.loads(f"let x = {definition}")
    assert model.evaluate("expected(x)").value == close(peer.mean(), 1e-7)
    for level in (1e-9, 0.05, 0.5, 0.999):
        found = model.evaluate(f"percentile(x, {level})")
        assert (found.value, found.certainty) == (close(peer.ppf(level), 1e-7), "exact")
    found = model.evaluate(f"chance(x > {float(peer.isf(1e-3))!r})")
    assert (found.value, found.certainty) == (close(1e-3, 1e-6), "exact")


def test_an_unknown_has_the_same_draws_whatever_else_is_drawn():
    alone = normal_scores(7, Stream.SAMPLE, ["b"], 1000, 3000)
    both = normal_scores(7, Stream.SAMPLE, ["a", "b"], 0, 4096)
    assert (alone[0] == both[1, 1000:3000]).all()
    assert abs(np.corrcoef(both)[0, 1]) < 0.06 and stats.kstest(both.ravel(), "norm").pvalue > 0.01


TIMERS = (
    UNKNOWNS
    + """
part grid { mtbf: 2000 h, mttr: 3 h }
part unsure { mtbf: 2000 h / a, mttr: b * 3 h }
part spread { mtbf: 2000 h, repair_time: gamma(2, b * 3 h) }
component line { mtbf: 990 h, mttr: 10 h }
"""
)


@pytest.mark.parametrize(
    ("system", "is_batched"),
    [
        ("holdup(unsure, 4 h)", True),
        ("parallel(series(holdup(unsure, 4 h), line), holdup(unsure, 1 h), coverage: 0.9)", True),
        ("series(unsure, holdup(grid, 1 h), parallel(2 * line, switchover: 1 min))", True),
        ("holdup(grid, b * 4 h)", False),
        ("series(holdup(grid, b * 4 h), holdup(grid, 4 h), unsure)", False),
        ("holdup(spread, 4 h)", False),
        ("parallel(unsure, line, switchover: 1 s)", False),
        ("standby(grid, line, switch: b / 2, switchover: 1 s)", False),
        ("holdup(standby(grid, line, dormancy: b / 2), 1 h)", False),
        ("holdup(series(line, spares: 1, resupply: b * 30 day), 1 h)", False),
    ],
)
def test_timers(system, is_batched):
    for indicator in ("unavailability", "mtbf"):
        assert compare_with_settings(TIMERS, f"{system}.{indicator}", draws=(19,)) == is_batched
