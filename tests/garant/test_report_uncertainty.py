"""What a report says of unknowns: the chances, the spreads, their drivers and the assumptions."""

import math
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import garant
from garant.core.notation import Notation
from garant.core.run import Run
from garant.figures.box_plot import BoxPlot, box_plot
from garant.report.collect.report import collect_report
from garant.report.data.uncertainty import LEVELS
from garant_dsl.source import Source
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.session import Session
from support import close

ONE = """
let rate = observed(11, 8000 km * 0.5 year)
channel fibre { failure_rate: rate * 100 km, mttr: 10 h }
"""
MET = 'require "Line": fibre.availability >= 99.96 %\n'
RATE = stats.gamma(11.5, scale=1 / (8000 * 4380))
# The logarithm of a * b is normal, with the variance 0.6² + 0.3², of which `a` gives 80 %.
TWO = """
let a = uncertain(lognormal(1, 0.6))
let b = uncertain(lognormal(1, 0.3))
require "Product": a * b <= 2
"""


def results(spec):
    data = collect_report(Run(Source("a.garant", spec), {}, Resources(Budget(3600))), Path("r.md"))
    return data.uncertainty.results


@pytest.fixture
def report(tmp_path):
    def written(spec, lang="en", suffix="md"):
        garant.loads(spec, budget=3600).report(path := tmp_path / f"r.{suffix}", lang=lang)
        return path.read_text(encoding="utf-8").replace("\u00a0", " ")

    return written


def test_a_clause_that_is_met_with_a_poor_chance_is_pointed_out(report):
    text, chance = report(ONE + MET), RATE.cdf(4e-4 / (1 - 4e-4) / 1000)
    shown = re.findall(r"met\*\*<br><b>chance ([\d.]+) %", text)
    assert len(shown) == 2 and float(shown[0]) == pytest.approx(100 * chance, abs=0.06)  # summary and working
    assert f"<b>Line</b> is met at the means, but its chance of holding is only {shown[0]} %." in text
    assert "at its mean, unless a clause" in text and "Measure `rate` first" in text


def test_the_unknowns_are_listed_in_readable_units(report):
    low, high = RATE.ppf([0.05, 0.95]) * 1000 * 8760
    text = report(ONE + MET)
    assert "Failures: 11. Exposure: 4000 km·year.<br>Gamma, with shape 11.5." in text
    assert f"| 2.88 per 1000 km per year | {low:.3g} … {high:.3g} per 1000 km per year |" in text


@pytest.mark.parametrize(
    ("expression", "text", "unit"),
    [
        ("rate", "2.875 per 1000 km per year", "per h per km"),
        ("rate * 1000", "2.875 per km per year", "per h per km"),
        ("5 us/km", "5 us/km", "h per km"),
        ("10 km * 3 year", "30 km·year", "h·km"),
    ],
)
def test_a_figure_per_length_reads_well_in_text_and_keeps_its_unit_in_json(cli, write, expression, text, unit):
    assert cli("eval", write("a.garant", ONE), expression).out.strip() == f"{expression} = {text}"
    assert garant.loads(ONE).evaluate(expression).unit == unit


def test_an_availability_is_shown_as_downtime():
    (result,) = results(ONE + MET + 'require "Sure": chance(fibre.availability >= 99.96 %) >= 90 %')
    spread = result.spread.found
    assert (result.clauses, spread.shown_as, spread.fails) == ((0, 1), "downtime", "above")
    assert spread.limit.value == close(4e-4) and spread.drivers == (("rate", 1),)
    assert [each.value for each in spread.percentiles] == close([x / (1 + x) for x in RATE.ppf(LEVELS) * 1000], 1e-8)


@pytest.mark.parametrize(
    ("condition", "fails", "limit"),
    [
        ("x <= 5", "above", 5),
        ("5 <= x", "below", 5),
        ("not (x <= 5)", "below", 5),
        ("chance(x <= 5) >= 90 %", "above", 5),
        ("chance(x <= 5) <= 10 %", "below", 5),
        ("10 % >= chance(not (x <= 5))", "above", 5),
        ("1 - chance(x <= 5) <= 10 %", None, 5),
        ("(x <= 5) == false", None, 5),
        ("percentile(x, 90 %) <= 5", "above", 5),
        ("5 < expected(x)", "below", 5),
        ("2 * expected(x) <= 5", None, None),
        ("x >= x / 2 + 1", "below", 0),
    ],
)
def test_the_failing_side_is_marked_only_where_the_clause_decides_it(condition, fails, limit):
    (result,) = results(f'let x = uncertain(uniform(2, 8))\nrequire "A": {condition}')
    spread = result.spread.found
    assert (spread.fails, spread.limit and spread.limit.value) == (fails, limit)


def test_sampled_percentiles_are_intervals_and_the_shares_are_rounded(report):
    text = report(TWO)
    for level in LEVELS:
        low, high = re.search(rf"\| {100 * level:.0f} % \| ([\d.]+) … ([\d.]+) \|", text).groups()
        assert float(low) <= math.exp(math.hypot(0.6, 0.3) * stats.norm.ppf(level)) <= float(high)
    assert "The spread comes from `a` (about 80 %), `b` (about 20 %)." in text
    assert "Measure `a` first" in text


def test_the_figure_to_measure_is_that_of_the_clause_in_doubt(report):
    spec = TWO.replace("a * b <= 2", "a <= 0.001") + 'require "Close": b <= 1.1'
    assert "Measure `b` first: it accounts for 100 % of the spread in <b>Close</b>" in report(spec)


def test_of_a_long_loop_the_worst_are_shown(report):
    text = report(ONE + 'require "Level {i}": fibre.downtime <= i * 10 min/year for i in 18..40')
    assert re.findall("#### (Level .*)", text) == ["Level 18", "Level 19", "Level 20"]
    poor = sum(RATE.cdf((u := i * 10 / 525600) / (1 - u) / 1000) < 0.9 for i in range(18, 41))
    assert "Only the results most in doubt" in text and f"Other such clauses below 90 %: {poor - 1}." in text


def test_only_the_assumptions_in_use_are_stated(report):
    phrases = "Jeffreys", "The stated value is its mean", "unknowns are independent", "one true value"
    unused = "let spare = uncertain(2 h, error_factor: 3)\n"
    for spec, expected in [
        (ONE + unused + MET, [True, False, False, True]),
        (unused + ONE.replace("10 h", "spare") + MET, [True, True, True, True]),
        (TWO, [False, False, True, True]),
    ]:
        text = report(spec)
        assert [each in text for each in phrases] == expected


def test_a_spec_without_unknowns_has_none_of_it(report):
    text = report(ONE.replace("observed(11, 8000 km * 0.5 year)", "300 FIT/km") + MET, suffix="html")
    assert not re.search("chance|[Uu]ncertain|[Uu]nknown|#spreads", text)


def test_what_the_budget_does_not_allow_is_said(report, monkeypatch):
    def refuse(*_, **__):
        raise OutOfReach("the budget of {seconds:g} s ran out", "allow more with `--budget`", seconds=1)

    monkeypatch.setattr(Session, "chance", refuse)
    monkeypatch.setattr(Session, "percentile", refuse)
    text = report(ONE + MET)
    assert "**✓ met**<br>chance not computed" in text and "Measure" not in text
    assert text.count("Not computed: the budget of 1 s ran out") == 3  # the working, the unknowns and the spread


@pytest.mark.parametrize(("lang", "unit"), [("ru", "2,88 на 1000 км в год"), ("uk", "2,88 на 1000 км на рік")])
def test_it_is_all_translated_and_the_same_each_time(report, lang, unit):
    spec = ONE + "let q = uncertain(0.3, error_factor: 5)\ncomponent block { unavailability: q }\n"
    spec += 'require "A": parallel(fibre, block).availability >= 99.98 %'
    html = report(spec, lang, "html")
    shown = re.sub(r"<(style|code)\b.*?</\1>|<[^>]*>|&\w+;", " ", html, flags=re.S)
    assert set(re.findall("[A-Z]?[a-z]{2,}|`", shown)) <= {"Garant", "rate", "fibre", "block", "spec", "string"}
    assert unit in shown and re.search("принято равным 1|прийнято рівним 1", shown)
    assert report(spec, lang, "html") == html


NUMBERS = st.floats(-1e6, 1e6) | st.floats(1e-200, 1e200) | st.sampled_from([0.0, 1.0])


@given(st.lists(NUMBERS, min_size=5, max_size=5), NUMBERS, NUMBERS, st.sampled_from(["above", "below"]))
def test_a_plot_keeps_the_order_of_its_numbers(percentiles, at_means, limit, fails):
    percentiles.sort()
    svg = box_plot(BoxPlot(percentiles, at_means, limit, fails), "x", Notation(typeset=True), str.format)
    _, shaded, box = ElementTree.fromstring(svg).findall("{*}rect")
    start, box_start = float(shaded.get("x")), float(box.get("x"))
    edge = start if fails == "above" else start + float(shaded.get("width"))
    assert 0 <= box_start <= 360 and (box_start - edge) * math.copysign(1, percentiles[1] - limit) >= -0.2


def test_the_advice_says_so_if_a_spread_is_missing(report, monkeypatch):
    drivers, spec = Session.drivers, TWO + 'require "Alone": b <= 3'

    def refuse_the_product(session, figure):
        if figure.label == "a * b":
            raise OutOfReach("the run was interrupted", "run it again")
        return drivers(session, figure)

    assert "may point to another" not in report(spec)
    monkeypatch.setattr(Session, "drivers", refuse_the_product)
    assert "in <b>Alone</b>. Some spreads were not computed in full" in report(spec)
