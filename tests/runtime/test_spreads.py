"""`chance`, `percentile` and `expected` against closed forms, and how often their intervals hold the truth."""

import math
from dataclasses import replace

import pytest
from scipy import integrate, optimize, stats

import garant
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.resources.bundle import Resources
from garant_runtime.session import Session
from garant_runtime.uncertainty import drawer, expected, looks
from support import close, refusal

Z95 = stats.norm.ppf(0.95)


def lognormal(mean, factor):
    sigma = math.log(factor) / Z95
    return stats.lognorm(s=sigma, scale=mean * math.exp(-(sigma**2) / 2))


SPEC = """
let rate = uncertain(1e-4 per h, error_factor: 3)
let seen = observed(3, 200000 h)
let repair = uncertain(uniform(2 h, 8 h))
let a = uncertain(1, error_factor: 3)
let b = uncertain(1, error_factor: 10)
component unit { failure_rate: rate, mttr: 10 h }
component field { failure_rate: seen, mttr: repair }
redundancy pair = parallel(2 * unit)
redundancy cold = standby(2 * field)
"""
RATE, SEEN = lognormal(1e-4, 3), stats.gamma(3.5, scale=1 / 200000)
SIGMA = math.hypot(math.log(3), math.log(10)) / Z95
PRODUCT = stats.lognorm(s=SIGMA, scale=math.exp(-(SIGMA**2) / 2))  # of a and b


def under(ratio):
    """The chance that `seen * repair` is at most this."""
    return integrate.quad(lambda hours: SEEN.cdf(ratio / hours) / 6, 2, 8)[0]


def ratio_at(level):
    return optimize.brentq(lambda ratio: under(ratio) - level, 1e-8, 1e-2, xtol=1e-15)


def holds(result, truth, width=0.0101):
    """Whether the interval has the truth in it, and is as narrow as a shown value must be."""
    smaller = min(result.low, 1 - result.high) if result.outcome.complement else result.low
    return (
        result.certainty == "sampled"
        and result.low <= truth <= result.high
        and result.high - result.low <= width * smaller
    )


@pytest.fixture(scope="module")
def model():
    return garant.loads(SPEC)


@pytest.mark.parametrize(
    ("expression", "truth"),
    [
        ("percentile(pair.unavailability, 95 %)", (1 + 0.1 / RATE.ppf(0.95)) ** -2),
        ("1 - percentile(pair.availability, 5 %)", (1 + 0.1 / RATE.ppf(0.95)) ** -2),
        ("percentile(unit.mttf, 10 %)", 1 / RATE.ppf(0.9)),
        ("chance(pair.unavailability <= 1e-6)", RATE.cdf(0.1 / 999)),
        ("chance(not pair.downtime <= 0.5256 min/year or unit.mttf < 1 h)", RATE.sf(0.1 / 999)),
        ("chance(unit.reliability(1000 h) >= 90 %)", RATE.cdf(-math.log(0.9) / 1000)),
        ("expected(2 * rate * repair + a * b - 1)", 1e-3),
        ("chance(pair.tolerance >= 1 and count(pair.cuts()) == 1)", 1),
        ("chance(rate > expected(rate))", RATE.sf(1e-4)),
        ("percentile(3 h, 90 %)", 3),
    ],
)
def test_exact_where_there_is_a_closed_form(model, expression, truth):
    found = model.evaluate(expression)
    assert (found.value, found.certainty) == (close(truth, 1e-8), "exact")


@pytest.mark.parametrize(
    ("expression", "truth"),
    [
        ("chance(field.unavailability <= 1e-4)", under(1e-4 / (1 - 1e-4))),
        ("percentile(field.unavailability, 90 %)", 1 / (1 + 1 / ratio_at(0.9))),
        ("percentile(field.availability, 10 %)", 1 / (1 + ratio_at(0.9))),
        ("expected(pair.unavailability)", RATE.expect(lambda x: (1 + 0.1 / x) ** -2, lb=0, ub=0.02, points=[1e-4])),
        ("expected(a * a)", math.exp((math.log(3) / Z95) ** 2)),
        ("expected(field.mtbf)", 200000 / 2.5),
        ("chance(a > 0.5 and a < 2)", lognormal(1, 3).cdf(2) - lognormal(1, 3).cdf(0.5)),
        ("percentile(abs(ln(a) + ln(3)^2 / 1.6448536^2 / 2), 90 %)", math.log(3)),
    ],
)
def test_sampled_values_are_found_to_one_percent(model, expression, truth):
    assert holds(model.evaluate(expression), truth)


def test_a_markov_group():
    # With a cold spare and a crew for each unit, U = x²/(x² + 2x + 2), where x = λ/μ.
    truth = under(optimize.brentq(lambda x: x**2 / (x**2 + 2 * x + 2) - 5e-9, 1e-9, 1, xtol=1e-15))
    (clause,) = garant.loads(SPEC + 'require "1": cold.unavailability <= 5e-9').check().requirements
    assert clause.verdict == "pass" and clause.chance.low <= truth <= clause.chance.high < clause.chance.low + 0.05


COVERED = [
    ("chance(a * b <= 2)", PRODUCT.cdf(2)),
    ("chance(a * b >= 50)", PRODUCT.sf(50)),
    ("chance(max(a, b) <= 1)", lognormal(1, 3).cdf(1) * lognormal(1, 10).cdf(1)),
    ("percentile(a * b, 99 %)", PRODUCT.ppf(0.99)),
    (
        "percentile(max(a, b), 50 %)",
        optimize.brentq(lambda x: lognormal(1, 3).cdf(x) * lognormal(1, 10).cdf(x) - 0.5, 0, 9),
    ),
    ("expected((a + b)^2)", math.exp((math.log(3) / Z95) ** 2) + 2 + math.exp((math.log(10) / Z95) ** 2)),
    ("expected(a + (if b > 100 then 1000 else 0))", 1 + 1000 * lognormal(1, 10).sf(100)),
]


def misses(expression, truth, seeds, count=4):
    """How many seeds have a look whose interval misses the truth. A run may stop at any look."""
    run = garant.loads(SPEC)._run
    (figure,) = run.compile([expression])
    missed = 0
    for seed in range(seeds):
        evaluator, intervals = Session(run.model, Resources(seed=seed))._evaluator, []
        while len(intervals) < count:
            found = evaluator.current(figure.query)
            intervals += [found] * math.isfinite(found.high - found.low)
            (refiner,) = found.refiners
            assert refiner.improve()
        missed += any(not each.low <= truth <= each.high for each in intervals)
    return missed


@pytest.mark.parametrize(("expression", "truth"), COVERED)
def test_every_look_holds_the_truth_for_99_seeds_in_100(expression, truth, monkeypatch):
    monkeypatch.setattr(looks, "_CHEAP_IN_BATCHES", 8)
    monkeypatch.setattr(expected, "_DRAWS_FOR_KINKS", (0, 2**13))
    assert misses(expression, truth, seeds=100, count=2) <= 1


@pytest.mark.parametrize(("expression", "truth"), COVERED[::3])
def test_that_count_would_notice_intervals_that_are_too_narrow(expression, truth, monkeypatch):
    monkeypatch.setattr(looks, "RISK", 9.0)
    assert misses(expression, truth, seeds=20, count=2) > 1


def test_the_interval_covers_the_bounds_of_the_inner_result(monkeypatch):
    """Each draw is known only to within a factor of 1.5, so the truth may be at either end."""
    exactly = drawer.Drawer._outcomes

    def loosely(self, evaluator, steps):
        first, *others = exactly(self, evaluator, steps)
        if isinstance(first.value, bool):
            side = others[0].value
            return [Estimate(first.value, side * 1.5 <= 2, side / 1.5 <= 2, "bounded"), *others]
        return [replace(first, low=first.value / 1.5, high=first.value * 1.5, certainty="bounded")]

    monkeypatch.setattr(drawer.Drawer, "_outcomes", loosely)
    monkeypatch.setattr(drawer.Drawer, "_can_batch", lambda self: False)
    monkeypatch.setattr(looks.Looks, "most_draws", 1024)
    for expression, least, most in (
        ("chance(a * b <= 2)", PRODUCT.cdf(2 / 1.5), PRODUCT.cdf(3)),
        ("chance(a <= 2)", lognormal(1, 3).cdf(2 / 1.5), lognormal(1, 3).cdf(3)),
        ("percentile(a * b, 50 %)", PRODUCT.median() / 1.5, PRODUCT.median() * 1.5),
        ("expected(a * a)", math.exp((math.log(3) / Z95) ** 2) / 1.5, math.exp((math.log(3) / Z95) ** 2) * 1.5),
    ):
        found = garant.loads(SPEC).evaluate(expression)
        assert least / 1.5 < found.low <= least and most <= found.high < most * 1.5


def test_a_probability_above_one_is_taken_as_one():
    spec, q = "let q = uncertain(0.5, error_factor: 3)\ncomponent coin { unavailability: q }", lognormal(0.5, 3)
    found = garant.loads(spec).evaluate("expected(coin.unavailability)")
    assert holds(found, q.expect(lb=0, ub=1) + q.sf(1)) and "taken as 1" in found.remarks[0]
    found = garant.loads(spec).evaluate("percentile(coin.unavailability, 99 %)")
    assert found.value == 1 and "taken as 1" in found.remarks[0]
    assert not garant.loads(spec).evaluate("percentile(coin.unavailability, 50 %)").remarks


def test_draws_that_have_no_value_are_refused(monkeypatch):
    monkeypatch.setattr(looks.Looks, "most_draws", 2**14)
    assert "may be infinite" in refusal("let none = observed(0, 1000 h)", "expected(1 / none)")
    assert "`mttr`" in refusal(
        SPEC + "component c { mtbf: 1 h / b, mttr: 2 h - a * 1 h }", "chance(c.availability > 0.5)"
    )
    assert "no value" in refusal(SPEC, "expected(ln(2 - a))")


def test_the_top_of_a_uniform_is_not_rounded_into_a_mean(monkeypatch):
    monkeypatch.setattr(looks.Looks, "most_draws", 2**17)
    spec = "let a = uncertain(uniform(99 %, 100 %))\ncomponent v { availability: a, mttr: 4 h }"
    assert holds(garant.loads(spec).evaluate("expected(-ln(1 - a))"), 1 - math.log(0.01), width=0.03)
    truth = integrate.quad(lambda u: math.sqrt(4 * (1 - u) / u) * 100, 0, 0.01)[0]
    assert holds(garant.loads(spec).evaluate("expected(sqrt(v.mtbf / 1 h))"), truth, width=0.05)
    assert "may be infinite" in refusal(spec, "expected(v.mtbf)")
    assert "none of them took" in refusal(spec, "expected(if abs(a - 0.995) < 1e-12 then 1e20 else 0)")


@pytest.mark.parametrize(
    "condition",
    [
        "m.unavailability == 0",
        "m.mttr == 0 h",
        "series(m, pair).tolerance >= 1",
        "count(series(m, pair).cuts()) == 1",
        "parallel(coin, pair).tolerance >= 2",
        "timed.mtbf > 0 h",
    ],
)
def test_a_draw_may_leave_an_item_that_never_fails_or_is_always_down(condition):
    spec = """
    component m { failure_rate: max(0, a - 1) * 1e-3 per h, mttr: 1 h }
    component coin { unavailability: a / 1.000001 }
    component timed { unavailability: a / 1.000001, mttr: 1 h }
    """
    run = garant.loads(SPEC + spec)._run
    found = run.session.chance(*run.compile([condition]))
    assert 0.5 < found.low <= lognormal(1, 3).cdf(1) <= found.high < 0.75


def test_drivers_are_shares_of_the_spread():
    run = garant.loads(SPEC)._run
    found = {each.unknown.name: each.share for each in run.session.drivers(*run.compile(["a * b + 0 * rate * 1 h"]))}
    share = math.log(10) ** 2 / (math.log(10) ** 2 + math.log(3) ** 2)
    assert found == {"b": pytest.approx(share, abs=0.03), "a": pytest.approx(1 - share, abs=0.03)}
