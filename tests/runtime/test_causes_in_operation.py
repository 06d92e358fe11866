"""The causes of a failed clause under tests, planned work, groups and service levels, against closed forms."""

from math import exp, expm1, isnan
from pathlib import Path

import pytest

import garant
from garant_runtime.clauses import heavy_cuts
from garant_runtime.numbers.refusals import OutOfReach
from oracles.operations_cuts import WeakPoints
from oracles.operations_models import Kind, k_of, series, spec_text, time
from support import close, value

SPEC = """
component u { mtbf: 90 h, mttr: 10 h }
component v { mtbf: 400 h, mttr: 10 h }
component brief { mtbf: 20 h, mttr: 0.01 h }
component lasting { mtbf: 3000 h, mttr: 4 h }
component valve { failure_rate: 1e-3 per h, test_every: 100 h }
component fan { lifetime: weibull(5, 1000 h), mttr: 1 h }
part grid { mtbf: 200 h, mttr: 3 h }
part work { planned: 10 h, every: 100 h, offset: 50 h }
part inside { planned: 2 h, every: 100 h, offset: 52 h }
"""


def causes(system, clause):
    (found,) = garant.loads(f'{SPEC}service s = {system}\nrequire "1": s.{clause}').check().requirements
    assert found.verdict == "fail"
    return found.causes


def shares(system, clause):
    return {each.through or " ".join(each.items): each.share for each in causes(system, clause)}


def test_items_that_are_tested_together_are_down_together():
    both = 1 + 2 * expm1(-0.1) / 0.1 - expm1(-0.2) / 0.2
    down = 1 - (1 - both) * 40 / 41
    expected = {"s/v": 1 / 41 / down, "s/valve[1] s/valve[2]": both / down}
    assert shares("series(parallel(2 * valve), v)", "availability >= 99 %") == close(expected, 1e-8)


@pytest.mark.parametrize(
    ("mechanism", "system", "without"),
    [
        ("switchover", "parallel(2 * v, switchover: 1 h)", "parallel(2 * v)"),
        ("failed switch", "standby(2 * v, switch: 90 %)", "standby(2 * v)"),
        ("uncovered failure", "parallel(2 * v, coverage: 90 %)", "parallel(2 * v)"),
        ("spares", "parallel(2 * v, spares: 1, resupply: 200 h)", "parallel(2 * v)"),
        ("crews", "parallel(2 * u, crews: 1)", "parallel(2 * u)"),
        ("planned work", "parallel(series(v, work), u)", "parallel(v, u)"),
    ],
)
@pytest.mark.parametrize("indicator", ["unavailability", "failure_frequency"])
def test_a_mechanism_has_the_share_that_would_go_without_it(mechanism, system, without, indicator):
    gone = 1 - value(SPEC, f"series({without}, lasting).{indicator} / series({system}, lasting).{indicator}")
    found = shares(f"series({system}, lasting)", f"{indicator} < 0 * s.{indicator}")
    assert found.get(mechanism) == (close(gone, 1e-7) if gone >= 0.1 else None)
    assert gone >= 0.1 or indicator == "failure_frequency"


def test_the_text_and_the_json_name_a_mechanism(cli, write):
    spec = write("a.garant", SPEC + 'service s = parallel(2 * v, switchover: 1 s)\nrequire "1": s.mtbf >= 1 year')
    assert "of the failures: switchover time in s/{v[1], v[2]}" in cli("check", spec).out
    (first, *_) = cli("check", spec, "--format", "json").json["requirements"][0]["causes"]
    assert (first["through"], first["approximate"]) == ("switchover", False)


def test_brief_switchovers_are_not_blamed_for_a_long_mean_repair():
    assert "switchover" not in shares("series(parallel(2 * u, switchover: 0.5 h), v)", "mttr <= 1 h")


def test_a_failure_during_an_outage_is_no_failure_of_the_system():
    assert shares("series(u, v)", "mtbf >= 1 year") == close({"s/u": 400 / 490, "s/v": 90 / 490})
    found = shares("series(work, inside)", "mtbf >= 1 year")
    assert (found["work"], "inside" in found) == (close(1), False)


def test_a_group_of_unlike_items_is_opened():
    # With equal repair rates, a state weighs the product of λ/μ over its queue.
    a, b = 1 / 9, 1 / 40
    alone_u, alone_v = a, b
    both = alone_u * b + alone_v * a
    down = alone_u + alone_v + both
    found = shares("series(u, v, crews: 1)", "availability >= 99 %")
    assert (found["s/u"], found["s/v"]) == close(((alone_u + both) / down, (alone_v + both) / down))


def test_one_of_many_groups_is_named_whole():
    first = causes("series(8 * series(v, lasting, crews: 1))", "mtbf >= 1 year")[0]
    assert (first.items, first.share) == (("s/{v[1], lasting[1]}",), close(1 / 8))


def test_a_shared_feed_counts_only_while_its_battery_is_flat():
    flat = 3 / 203 * exp(-2)
    down = 1 - (1 - flat) * (1 - 1 / 41**2)
    found = shares("parallel(2 * series(holdup(grid, 6 h), v))", "availability >= 99.99 %")
    assert found == close({"grid": flat / down, "s/v[1] s/v[2]": 1 / 41**2 / down}, 1e-7)


def test_a_cold_spare_is_watched_without_making_it_run():
    assert list(shares("2 of (3 * u, dormancy: 0)", "tolerance >= 2").values()) == close([waiting_pair()] * 3)


def waiting_pair():
    """Two down weigh 2x², shared by three pairs, and three down weigh 2x³/3."""
    x = 1 / 9
    return (2 * x**2 / 3 + 2 * x**3 / 3) / (2 * x**2 + 2 * x**3 / 3)


def test_a_battery_is_a_single_point():
    assert set(shares("series(holdup(grid, 6 h), parallel(2 * v, coverage: 90 %))", "tolerance >= 1")) == {"grid"}


@pytest.mark.parametrize(
    "clause", ["breach(99.8 %, over: 30 day) <= 1 %", "downtime_percentile(95 %, over: 30 day) <= 1 h"]
)
def test_a_breach_is_blamed_on_the_long_outages(clause):
    (first, *others) = causes("series(brief, lasting)", clause)
    assert (first.items, first.of, first.share > 0.9, others) == (("s/lasting",), "risk", True, [])


def test_readiness_is_blamed_on_the_downtime_at_first_and_then_on_the_failures():
    assert causes("series(brief, lasting)", "readiness(1 s) >= 99.99 %")[0].items == ("s/lasting",)
    own, other = 20 / 20.01 * exp(-1 / 20), 3000 / 3004 * exp(-1 / 3000)
    assert shares("series(brief, lasting)", "readiness(1 h) >= 99 %")["s/brief"] == close((1 - own) / (1 - own * other))


@pytest.mark.parametrize(
    ("system", "clause", "first"),
    [
        ("series(work, lasting)", "reliability(40 h) >= 99.9 %", "s/lasting"),
        ("series(work, lasting)", "reliability(60 h) >= 99.9 %", "work"),
        ("series(work, lasting)", "unreliability(60 h) <= 1 %", "work"),  # it is certain, so it cannot get worse
        ("series(work, lasting)", "life(90 %) >= 1 year", "work"),
        ("series(work, lasting)", "mttf >= 1 year", "work"),
        ("series(work, lasting)", "unplanned.mttf >= 1 year", "s/lasting"),
        ("series(fan, lasting)", "reliability(100 h) >= 99.9 %", "s/lasting"),
        ("series(fan, lasting)", "mttf >= 1 year", "s/fan"),
    ],
)
def test_a_first_failure_is_blamed_on_what_comes_in_time(system, clause, first):
    assert causes(system, clause)[0].items == (first,)


def test_a_stock_that_is_still_full_is_not_blamed():
    system = "parallel(2 * u, spares: 3, resupply: 1 year)"
    assert "spares" not in shares(system, "reliability(20 h) >= 99.9 %")
    assert "spares" in shares(system, "availability >= 99.9 %")


def test_a_cause_that_cannot_be_weighed_has_no_share(monkeypatch, cli, write):
    def refuse(*arguments):
        raise OutOfReach("too large", "allow more")

    monkeypatch.setattr(heavy_cuts.HeavyCuts, "_share_so_far", refuse)
    first = causes("series(u, v, crews: 1)", "availability >= 99 %")[0]
    assert first.items == ("s/u",) and isnan(first.share)
    spec = write("a.garant", SPEC + 'service s = series(u, v, crews: 1)\nrequire "1": s.availability >= 99 %')
    assert "share unknown: s/u" in cli("check", spec).out
    cli("report", spec, "-o", "a.html")
    assert "an unknown share" in Path("a.html").read_text(encoding="utf-8")


def test_what_only_the_simulator_solves_has_true_shares():
    worn = Kind("worn", lifetime=time("weibull", 2, 10), repair_time=time("fixed", 2))
    model = series(Kind("unit", mtbf=40, mttr=2), k_of(2, worn, worn, worn, dormancy=0), crews=1)
    oracle, spec = WeakPoints(model).run(30_000), spec_text(model)
    (single, *pairs), down = oracle.cuts, oracle.chance(lambda _, up: not up).value

    (clause,) = garant.loads(spec + 'require "1": s.tolerance >= 1').check().requirements
    (cause,) = clause.causes
    assert (cause.items, cause.approximate) == (("s/unit",), True)
    assert cause.share == close(oracle.with_any_of([single]).value / down, 0.15)

    share = oracle.with_any_of([cut for cut in pairs if oracle.items[-1] in cut]).value / down
    near = f'require "1": abs(s.importance("s/worn[3]").fussell_vesely / {share} - 1) < 0.25'
    assert garant.loads(spec + near).check().requirements[0].verdict == "pass"


@pytest.mark.parametrize("system", ["parallel(work, later)", "series(parallel(work, later), parallel(3 * v))"])
def test_a_cut_set_that_is_never_down_still_breaks_a_clause_on_the_structure(system):
    later = "part later { planned: 2 h, every: 100 h, offset: 80 h }"
    (found,) = causes(f"{system}\n{later}", "tolerance >= 2")
    assert set(found.items) == {"work", "later"} and not found.share > 0
