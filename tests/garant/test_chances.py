"""Unknowns on the command line: the chance beside each verdict, and the other commands."""

import pytest
from scipy import stats

from garant_runtime.uncertainty import looks, sharing
from support import close

SPEC = """
let seen = observed(3, 200000 h)
let repair = uncertain(uniform(2 h, 8 h))
let factor = 1
component unit { failure_rate: seen, mttr: factor * 10 h }
component field { failure_rate: seen, mttr: repair }
require "means": unit.unavailability <= 2e-4
require "confidence": chance(unit.unavailability <= 2e-4) >= 90 %
require "structure": unit.tolerance >= 0
"""
SEEN = stats.gamma(3.5, scale=1 / 200000)
CHANCE = SEEN.cdf(2e-5 / (1 - 2e-4))


def test_check_gives_the_chance_beside_the_verdict(cli, write):
    spec = write("s.garant", SPEC)
    ran = cli("check", spec, "--format=json")
    means, confidence, structure = ran.json["requirements"]
    assert (ran.status, means["verdict"], confidence["verdict"]) == (1, "pass", "fail")
    assert means["chance"]["value"] == close(CHANCE, 1e-9) and confidence["chance"] is structure["chance"] is None
    assert [each["items"] for each in confidence["causes"]] == [["unit"]]
    for form in ("text", "junit"):
        assert f"given the unknowns: {100 * CHANCE:.1f} %" in cli("check", spec, f"--format={form}").out


def test_a_chance_that_cannot_be_computed_says_why_and_changes_no_verdict(cli, write):
    spec = "let a = uncertain(1, error_factor: 3)\nlet b = uncertain(1, error_factor: 3)\n"
    spec += 'component c { mtbf: b * 99 h, mttr: 2 h - a * 1 h }\nrequire "1": c.availability >= 90 %'
    ran = cli("check", write("s.garant", spec))
    assert ran.status == 0 and "its chance of holding was not computed: some draws of `a`" in ran.out


def test_a_mean_is_rounded_and_a_typed_limit_is_not(cli, write):
    spec = 'let t = uncertain(weibull(2, 10 h))\nrequire "1": t <= 9.87654321 h'
    assert "t = 8.862 h, required <= 9.87654321 h" in cli("check", write("s.garant", spec)).out


def test_a_sweep_rebinds_a_parameter_beside_an_unknown(cli, write):
    words = "sweep", write("s.garant", SPEC), "chance(unit.unavailability <= 2e-4)", "--vary=factor=1..4"
    points = cli(*words, "--format=json").json["points"]
    expected = [close(SEEN.cdf(2e-5 / (1 - 2e-4) / factor), 1e-9) for factor in range(1, 5)]
    assert [point["results"][0]["value"] for point in points] == expected


def test_margins(cli, write):
    spec = write("s.garant", SPEC)
    assert (
        f"confidence holds while `factor` ≤ {int(1e4 * 2e-5 / (1 - 2e-4) / SEEN.ppf(0.9)) / 1e4}"
        in cli("margin", spec, "factor").out
    )
    ran = cli("margin", spec, "seen")
    assert ran.status == 0 and "has none of its spread" in ran.err


def test_diff_notices_a_wider_spread(cli, write):
    old = SPEC.replace(">= 90 %", ">= 60 %")
    ran = cli(
        "diff", write("a.garant", old), write("b.garant", old.replace("(3, 200000 h)", "(34, 1971428.5714285714 h)"))
    )
    assert ran.status == 0 and "let seen" in ran.out and "chance(unit.unavailability <= 2e-4)" in ran.out


def test_diff_notices_more_evidence_for_the_same_mean(cli, write):
    spec = 'let log = rows("log.csv")[0]\nlet seen = observed(log.n, time)\nlet time = log.hours * 1 h\n'
    spec += 'component unit(k) { failure_rate: k * seen, mttr: 1 h }\nrequire "1": unit(2).availability >= 90 %'
    write("old/log.csv", "n,hours\n0,1000"), write("new/log.csv", "n,hours\n4,9000")
    ran = cli("diff", write("old/s.garant", spec), write("new/s.garant", spec))
    assert "let seen" in ran.out and "gamma(4.5, " in ran.out and "1000 h => 9000 h" in ran.out


@pytest.mark.parametrize("statistic", ["percentile(parallel(2 * field, crews: 1).mttf, 10 %)", "expected(field.mttf)"])
def test_processes_give_the_same_result(cli, write, monkeypatch, statistic):
    monkeypatch.setattr(looks.Looks, "most_draws", 256)
    monkeypatch.setattr(sharing, "_WORTH_PROCESSES", 0)
    words = "eval", write("s.garant", SPEC), statistic, "--format=json"
    alone, here, draw = cli(*words, "--jobs=1").json, [], sharing.Drawer.draw
    monkeypatch.setattr(sharing.Drawer, "draw", lambda *arguments: here.append(1) or draw(*arguments))
    assert cli(*words, "--jobs=2").json == alone and alone["results"][0]["certainty"] == "sampled"
    assert len(here) == 1
    assert cli(*words, "--jobs=1", "--seed=1").json != alone
