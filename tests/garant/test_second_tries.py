"""A report uses the time that it has, and says truly which time ran out."""

from pathlib import Path

import pytest

from garant.core.run import Run
from garant.report.collect.questions import Questions
from garant.report.collect.second_tries import with_second_tries
from garant.report.data.answers import Partial, Refused
from garant.report.data.report import ReportData
from garant_dsl.source import Source
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources

SPEC = 'component u { mtbf: 1000 h, mttr: 1 h }\nrequire "1": u.reliability(10 h) >= 90 %'
SHARE = "its share of the budget ran out"


def refusal_after(budget, seconds):
    budget.deadline -= seconds
    with pytest.raises(OutOfReach) as raised:
        budget.check_time()
    return raised.value.message


def test_the_whole_budget_is_said_to_run_out_only_when_it_has():
    shared, shortened, worker = Budget(6000), Budget(6000), Budget(6000)
    shortened.keep_back(3000)
    worker.allot(1000)
    with shared.share(0.1):
        assert refusal_after(shared, 1000).startswith(SHARE)
    assert refusal_after(shortened, 3001).startswith(SHARE) and refusal_after(worker, 1001).startswith(SHARE)
    assert refusal_after(shared, 5001) == refusal_after(shortened, 3000) == "the budget of 6000 s ran out"


def report_when_a_curve_needs(seconds, cli, write, monkeypatch):
    """The report of a run of 1000 s, if the curve's last points are refused in any share shorter than `seconds`."""
    number = Questions.number

    def slow(ask, key, subject, **arguments):
        if arguments.get("t") == 2 and ask.run.budget.left < seconds:
            raise ask.run.budget.ran_out()
        return number(ask, key, subject, **arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Questions, "number", slow)
        cli("report", write("a.garant", SPEC), "-o", "r.md", "--budget=1000s")
    return Path("r.md").read_text(encoding="utf-8")


def test_what_its_share_cut_short_is_tried_again_with_the_time_left(cli, write, monkeypatch):
    at_once, on_second_try, never = (
        report_when_a_curve_needs(each, cli, write, monkeypatch) for each in (0, 600, 2000)
    )
    assert on_second_try == at_once and SHARE not in at_once
    assert SHARE in never and "![The chance that `u` has not failed" in never  # the points that it has are drawn


def test_a_second_try_that_is_refused_sooner_does_not_replace_the_first():
    ask = Questions(Run(Source("a.garant", SPEC), {}, Resources(Budget(3600))))
    late = Refused.of(ask.run.budget.ran_out())
    first = Partial("figures"), Partial(None, late), Partial(None, late)
    data = ReportData(**dict.fromkeys(ReportData._fields) | {"traffics": first})
    worse, better = (Partial(None, late),), (Partial("figures"), Partial("curve"), Partial(None, late))
    assert with_second_tries(ask, [(lambda _: worse, first)], data).traffics == first
    assert with_second_tries(ask, [(lambda _: better, first)], data).traffics == better
