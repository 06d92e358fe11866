"""A report claims no more for a cause, or for any figure, than is known."""

import math
from dataclasses import replace
from pathlib import Path

import pytest

import garant
from garant.core.notation import Notation
from garant.core.results import result_of
from garant.report.languages.language import Language
from garant.report.sections.verdicts import summary
from garant.report.sections.weaknesses.group_words import share_of
from garant.report.sections.wording import Wording
from garant_runtime.clauses import causes, heavy_cuts, mechanisms
from garant_runtime.clauses.explanation import Cause
from garant_runtime.clauses.shares import Findings, Share
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.refusals import OutOfReach
from support import close, value

KINDS = """
component u { mtbf: 90 h, mttr: 10 h }
component v { mtbf: 900 h, mttr: 10 h }
part mains { mtbf: 200 h, mttr: 3 h }
"""
CREW = 'service s = series(u, v, crews: 1)\nrequire "1": s.availability >= 99 %'
CUT_SHORT = "Not all causes were weighed"
ENGLISH = Wording(Language("en"))


def refuse(*arguments):
    raise OutOfReach("too large", "allow more")


@pytest.fixture
def report(cli, write):
    def text(spec):
        cli("report", write("a.garant", KINDS + spec), "-o", "a.md")
        return Path("a.md").read_text(encoding="utf-8").replace("\u00a0", " ")

    return text


def first_clause(spec):
    return garant.loads(KINDS + spec).check().requirements[0]


def test_a_cause_that_outweighs_all_others_is_the_main_one(report):
    text = report(CREW)
    assert "Main cause: `s/u`" in text and "first thing to improve" in text and CUT_SHORT not in text


def test_a_small_cause_is_not_the_main_one_while_a_large_one_is_unweighed(monkeypatch, report):
    weigh = heavy_cuts.HeavyCuts._share_so_far

    def all_but_u(self, cut):
        return refuse() if self._structure.item(cut[0]).path == "s/u" else weigh(self, cut)

    monkeypatch.setattr(heavy_cuts.HeavyCuts, "_share_so_far", all_but_u)
    text = report(CREW)
    assert "Main cause" not in text and "first thing to improve" not in text
    assert "A possible cause: `s/u`" in text and "| `s/u` | an unknown share |" in text
    assert text.count(CUT_SHORT) == 3  # beside the verdict, in the weak points and in the conclusions


def test_causes_that_the_budget_leaves_out_are_noted(monkeypatch, report, cli):
    monkeypatch.setattr(causes, "_weigh", refuse)
    text = report(CREW)
    assert "Weak points" in text and text.count(CUT_SHORT) == 3
    assert CUT_SHORT.lower() in cli("check", "a.garant").out
    assert cli("check", "a.garant", "--format", "json").json["requirements"][0]["causes_cut_short"]


def test_an_unweighed_mechanism_may_be_the_main_cause(monkeypatch):
    monkeypatch.setattr(mechanisms, "_removed", refuse)
    clause = first_clause(CREW)
    assert clause.causes[0].share > 0.9 and not clause.causes[0].is_main and clause.causes_cut_short


@pytest.mark.parametrize(("rival", "unlisted", "is_main"), [(0.4, 0, True), (0.46, 0, False), (0.1, 0.46, False)])
def test_the_main_cause_lies_above_the_bounds_of_the_others(rival, unlisted, is_main):
    found = Findings("risk")
    found.add(("a",), Share(0.5, 0.45, 0.55))
    found.add(("b",), Share(0.9 * rival, 0.8 * rival, rival))
    found.leave_out(Share(math.nan, 0, unlisted))
    assert found.is_largest(found.causes[0]) == is_main


def test_lack_of_time_does_not_change_what_the_shares_are_of():
    risk, downtime = Findings("risk"), Findings("downtime")
    risk.add(("a",), Share(0.1, 0.1, 0.1))
    downtime.add(("a",), Share(0.9, 0.9, 0.9))
    assert causes._serves_better(downtime, risk)
    risk.add(("b",), Share(math.nan, 0, 1, is_cut_short=True))
    assert not causes._serves_better(downtime, risk)


def test_a_loose_share_is_shown_by_its_bounds():
    cause = Cause(("a",), 0.96, "risk", approximate=True, low=0.878, high=1.0)
    assert share_of(ENGLISH, cause) == "87 … 100\u00a0% of the risk"
    assert ENGLISH.percent_within(Estimate(0.262, 0.101, 0.423, "bounded")) == "10 … 43\u00a0%"
    assert ENGLISH.percent_within(Estimate(0.0, 0.0, 1.0, "bounded")) == "0 … 100\u00a0%"
    assert ENGLISH.percent_within(exact(0.213)) == "21.3\u00a0%"


def test_a_feed_is_named_with_the_batteries_that_run_out(cli, write):
    spec = """topology net {
      node A : holdup(mains, 100 h)
      node B, C : holdup(mains, 4 h)
      node D : holdup(mains, 4 h)
      link A -- B -- C -- D
    }
    require "1": net.path(A, B, C).availability >= 99.99 %"""
    assert "mains (outlasting a hold-up of 4 h at net/B, net/C)" in cli("check", write("a.garant", KINDS + spec)).out


def test_a_time_far_below_its_limit_has_its_own_unit():
    (comparison,) = first_clause('component w { mtbf: 1 h, mttr: 50 ms }\nrequire "1": w.mttr <= 20 min').comparisons
    assert Notation().sides(comparison) == ("50 ms", "20 min")


@pytest.mark.parametrize(("certainty", "said"), [("sampled", "99 % confidence interval"), ("bounded", "guaranteed")])
def test_the_first_screen_says_what_a_range_is(certainty, said):
    clause = first_clause('require "1": u.unavailability <= 50 %')
    assert not summary._what_ranges_are(ENGLISH, [clause])
    (comparison,) = clause.comparisons
    loose = result_of("u", Estimate(0.1, 0.09, 0.11, certainty), comparison.left.shape)
    (note,) = summary._what_ranges_are(ENGLISH, [replace(clause, comparisons=(replace(comparison, left=loose),))])
    assert said in note.content.text


@pytest.mark.parametrize(
    ("language", "expected"),
    [("ru", ["1,94 раза", "2 раза", "5 раз", "21 раз"]), ("uk", ["1,94 раза", "2 рази", "5 разів", "21 раз"])],
)
def test_a_ratio_agrees_with_its_number(language, expected):
    words = Wording(Language(language))
    assert [words.times(each).replace("\u00a0", " ") for each in (1.94, 2.0, 5.0, 21.0)] == expected


def test_circuits_and_pairs_with_planned_work_have_a_technical_utilisation(report):
    text = report("""part work { planned: 1 h, every: 100 h }
    topology net {
      node A : work
      node B, C
      link A -- B -- C -- A : v
    }
    service line = net.disjoint(A, B)
    show "Pairs": net.pair_availability""")
    assert "| Latency | Technical utilisation |" in text and "these are technical utilisation factors" in text


def test_a_cut_set_inside_a_zg_channel_has_no_probability():
    (cut,) = value(KINDS, "zg(1, 1, parallel(2 * v)).cuts(order: 4).probability")
    assert math.isnan(cut)
    assert value(KINDS, "zg(1, 1, v).cuts(order: 2).probability") == close([value(KINDS, "zg(1, 1, v).unavailability")])
