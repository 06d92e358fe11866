"""Declaring unknowns: their means, what they may reach, and the errors for all else."""

import math

import pytest

import garant
from support import close, refusal, value

RATE = "let rate = uncertain(1e-4 per h, error_factor: 3)\n"
PLAIN = "let x = uncertain(2, error_factor: 2)\ncomponent unit { availability: 0.9 }\n"


@pytest.mark.parametrize(
    ("definition", "mean"),
    [
        ("uncertain(5 h, error_factor: 3)", 5),
        ("(uncertain(5 h, error_factor: 3)) in h", 5),
        ("uncertain(uniform(2 h, 8 h))", 5),
        ("uncertain(uniform(0.9, 0.95))", 0.925),
        ("uncertain(exponential(3 km))", 3),
        ("uncertain(gamma(4, 2 per h))", 2),
        ("uncertain(weibull(2, 10 h))", 5 * math.sqrt(math.pi)),
        ("uncertain(lognormal(10 h, 1))", 10 * math.exp(0.5)),
        ("observed(0, 1000 h)", 5e-4),
        ("observed(11, 100 km * 10 h)", 0.0115),
    ],
)
def test_a_name_stands_for_its_mean(definition, mean):
    result = garant.loads(f"let x = {definition}").evaluate("x")
    assert (result.value, result.certainty) == (close(mean), "exact")


def test_every_other_result_is_that_of_the_spec_with_the_means_written_in():
    spec = """
    component unit(r) { failure_rate: max(r, 1e-5 per h) * 2, mttr: if r > 1 per h then 1 h else 10 h }
    component link { availability: 1 - rate * 1e-8 h }
    component old { lifetime: weibull(2, 1 / rate) }
    redundancy pair = standby(2 * unit(rate), switch: 1 - rate * 10 h, common_cause: sqrt(rate * 1 h))
    task lookup { rate: 1 per h, failure_probability: rate * 1 h }
    protection safe of lookup {
      level a { failure_probability: 1e-9, recovery: exponential(1e-7 / rate), deadline: 5 s }
    }
    """
    uncertain, plain = garant.loads(RATE + spec), garant.loads("let rate = 1e-4 per h\n" + spec)
    for each in ("pair.mtbf", "link.unavailability", "old.mttf", "safe.mttf", "rate^2 * 3 h", "not rate > 1 per h"):
        assert uncertain.evaluate(each).value == plain.evaluate(each).value


@pytest.mark.parametrize(
    ("line", "reached"),
    [
        ("channel c { availability: 0.9, capacity: x * 1 Gbit/s }", "`capacity`"),
        ("channel c { availability: 0.9, latency: x * 1 ms }", "`latency`"),
        ("component c { cost: x }", "`cost`"),
        ("redundancy r = parallel(x * unit)", "the number of copies"),
        ("redundancy r = x of (3 * unit)", "the count before `of`"),
        ("redundancy r = parallel(3 * unit, crews: x)", "`crews`"),
        ("redundancy r = if x > 1 then unit else perfect", "the choice between"),
        ("let all = [n for n in 1..3 if n < x]", "the condition of `for`"),
        ('topology net { node "n{x}" }', "a name"),
        ("part duct(id) : unit\nservice s = duct(x)", "its name"),
        ("let r = unit.reliability(x * 1 h)", "`t`"),
        ("topology net { node A, B }\ntraffic t on net { demand all : x * 1 Mbit/s }", "demand"),
        ("task t { rate: x * 1 per h, failure_probability: 1e-6 }", "`rate`"),
        ("let y = uncertain(x, error_factor: 2)", "independent"),
        ("let y = uncertain(uniform(1, x))", "independent"),
        ("let y = observed(3, x * 1 h)", "`exposure`"),
    ],
)
def test_an_unknown_may_reach_only_arithmetic_and_failure_data(line, reached):
    said = refusal(PLAIN + line)
    assert "the unknown `x` reaches" in said and reached in said


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("let f(a) = uncertain(a, error_factor: 2)\nlet y = f(1)", "no parameters"),
        ("component c { mtbf: uncertain(1 h, error_factor: 2) }", "whole value"),
        ("let y = 2 * observed(1, 1 h)", "whole value"),
        ("let y = uncertain(1 h)", "how far off"),
        ("let y = uncertain(0 h, error_factor: 2)", "more than zero"),
        ("let y = uncertain(1 h, error_factor: 30 %)", "from 1 to"),
        ("let y = uncertain(uniform(1 h, 2 h), error_factor: 2)", "its own spread"),
        ("let y = uncertain(uniform(1, 2 h))", "must be a time"),
        ("let y = uncertain(lognormal(1, 45))", "out of range"),
        ("let y = observed(2.5, 1 h)", "whole number"),
        ("let y = observed(2, 0 h)", "more than zero"),
        ("let y = percentile(x, 90)", "write `90 %`"),
        ("let y = percentile(x, 100 %)", "below 100 %"),
        ("let y = chance(x)", "true or false"),
        ("let y = expected(x > 1)", "chance("),
        ("let y = chance(x > 1) >= 90", "write `90 %`"),
        ("component c { mtbf: expected(x) * 1 h }", "computed"),
        ("component c { lifetime: weibull(2, 5) }", "must be a time"),
    ],
)
def test_bad_uses(line, said):
    assert said in refusal(PLAIN + line)


def test_a_setting_replaces_an_unknown():
    spec = RATE + 'require "sure": chance(rate <= 2e-4 per h) >= 99 %'
    assert not garant.loads(spec).check()
    assert garant.loads(spec, set={"rate": "1e-4 per h"}).check()
    assert garant.loads(spec, set={"rate": "uncertain(1e-4 per h, error_factor: 1.1)"}).check()


def test_a_caption_shows_the_mean():
    assert garant.loads(RATE + 'require "at {rate in FIT}": true').check().requirements[0].clause == "at 100000 FIT"


def test_kinds_with_two_unknowns_of_one_mean_are_two_kinds():
    spec = """
    let a = uncertain(0.1, error_factor: 2)
    let b = uncertain(0.1, error_factor: 5)
    component unit(q) { unavailability: q }
    service s = parallel(unit(a), unit(b))
    """
    assert value(spec, "s.given(down: unit(a)).unavailability") == close(0.1)
    two_formulas = "parallel(unit(a * 2), unit(a + a * a * 10)).given(down: unit(a * 2)).unavailability"
    assert value(spec, two_formulas) == close(0.2)
    assert "copies of one" in refusal(spec, "parallel(unit(a), unit(b), common_cause: 5 %).availability")
    assert value(spec, "parallel(unit(2 * a), unit(2 * a), common_cause: 100 %).unavailability") == close(0.2)


@pytest.mark.parametrize(
    ("condition", "is_hopeful"),
    [("{}90 %) >= 1", True), ("1 > {}10 %)", True), ("{}90 %) <= 1", False), ("1 <= {}10 %)", False)],
)
def test_a_clause_on_the_hopeful_side_gets_a_warning(condition, is_hopeful):
    warnings = garant.loads(PLAIN + 'require "1": ' + condition.format("percentile(x, ")).warnings
    assert ["hopeful side" in each.message for each in warnings] == [True] * is_hopeful
