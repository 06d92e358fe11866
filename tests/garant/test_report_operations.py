"""What a report says of tests, maintenance, batteries, spares and service levels."""

import math
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from garant.core.run import Run
from garant.figures.cause_names import with_causes_translated
from garant.figures.charts import Mark, Series, line_chart
from garant.report.collect import operations, results
from garant.report.collect.methods import zg
from garant.report.collect.questions import Questions
from garant.report.data.report import ReportData
from garant.report.document import Span, Step
from garant.report.languages.language import Language
from garant.report.sections.assumptions import indicators, items, structures
from garant.report.sections.methods import zg as zg_section
from garant.report.sections.operations import cycles, downtimes
from garant.report.sections.verdicts import results as results_section
from garant.report.sections.wording import Wording
from garant_dsl.source import Source
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from support import close

KINDS = """
component unit { mtbf: 1000 h, mttr: 2 h }
component valve { failure_rate: 1e-5 per h, test_every: 1 year }
"""
ENGLISH = Wording(Language("en"))


def questions(spec):
    return Questions(Run(Source("a.garant", KINDS + spec), {}, Resources(Budget(3600))))


def data_of(ask, **fields):
    """Only what one section reads, so that nothing else is computed."""
    known = {"model": ask.model, "scope": ask.scope, "steady_states": ()} | fields
    return ReportData(**dict.fromkeys(ReportData._fields) | known)


def text_of(content):
    if isinstance(content, str | Span):
        return getattr(content, "text", content)
    return " ".join(map(text_of, content if isinstance(content, list | tuple) else vars(content).values()))


def kind(properties):
    return f"component k {{ {properties} }}\nservice x = series(k)"


WORK = "part work { planned: 4 h, every: 30 day, offset: 1 day }\nservice x = series(unit, work)\n"
GRID = "part grid : unit\nredundancy site = standby(grid, unit)\n"
# A few words of each sentence that only some specs rely on.
PHRASES = {
    "ageing": "and ages as",
    "replaced": "made new at once",
    "unrepaired": "never repaired",
    "prompt": "Repair starts at once",
    "delayed": "waits for a test",
    "fixed": "takes exactly",
    "random": "takes its own time",
    "tests": "next proof test",
    "hidden": "All failures are hidden",
    "revealed": "rest are found at once",
    "restores": "test itself restores",
    "work": "ends on time",
    "calendar": "one calendar",
    "hot": "covered at once.",
    "mostly hot": "covered at once, except",
    "standby": "first good spare",
    "pool": "only as many members run",
    "cold": "cold spare",
    "warm": "warm spare",
    "instant": "takes over at once",
    "switch": "takes over with the chance",
    "revert": "takes over again",
    "shared": "outside its group",
    "switchover": "that fixed time",
    "first": "first that is up",
    "coverage": "does not cover",
    "holdup": "recharges at once",
    "stock": "on the shelf",
    "queue": "order in which they failed",
    "ready": "spare is at hand",
    "cause": "takes its share",
    "pieces": "in all the copies",
    "cuts": "take no account",
    "utilisation": "technical utilisation",
    "unplanned": "is then the availability factor",
    "new": "count from t = 0",
    "life": "gamma-percent",
    "readiness": "Operational readiness",
    "period": "however short each outage",
    "equal": "is no breach",
}


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("service x = parallel(2 * unit)", "prompt, hot"),
        (kind("lifetime: weibull(2, 9 year)"), "ageing, unrepaired"),
        (
            kind("lifetime: gamma(2, 9 year), replace_every: 5 year, repair_time: 2 h"),
            "ageing, replaced, prompt, fixed",
        ),
        (kind("mtbf: 1 year, repair_time: lognormal(2 h, 0.8)"), "prompt, random"),
        ("service x = series(valve)", "tests, hidden, restores, calendar"),
        (kind("mtbf: 9 year, mttr: 8 h, hidden: 40 %, test_every: 1 year"), "delayed, tests, revealed, calendar"),
        (WORK, "prompt, work, calendar, utilisation"),
        (WORK + 'show "a": x.unplanned.mtbf', "prompt, work, calendar, utilisation, unplanned"),
        ("service x = standby(2 * unit)", "prompt, standby, cold, instant"),
        (
            "service x = standby(2 * unit, dormancy: 0.1, switch: 0.9, revert: true, switchover: 1 s)",
            "prompt, standby, warm, switch, revert, switchover, cuts",
        ),
        ("service x = 2 of (3 * unit, dormancy: 0)", "prompt, pool, cold, instant"),
        ("service x = parallel(2 * unit, switchover: 1 s)", "prompt, switchover, first, cuts"),
        ("service x = parallel(2 * unit, coverage: 0.9)", "prompt, mostly hot, coverage, cuts"),
        ("service x = holdup(unit, 1 h)", "prompt, holdup, cuts"),
        ("service x = series(2 * unit, crews: 1)", "prompt, queue"),
        ("service x = series(2 * unit, crews: 1, spares: 1, resupply: 9 day)", "delayed, stock, ready"),
        ("service x = parallel(2 * unit, common_cause: 0.1)", "prompt, hot, cause"),
        ("service x = parallel(2 * series(2 * unit), common_cause: 0.1)", "prompt, hot, cause, pieces"),
        (GRID + "service x = series(grid, unit)", "prompt, standby, cold, instant"),
        (GRID + "service x = series(2 * site)", "prompt, standby, cold, instant, shared"),
        (
            GRID + 'topology n { node A, B : site\nlink A -- B }\nshow "a": n.connected.mtbf',
            "prompt, standby, cold, instant, shared",
        ),
        ('show "a": unit.life(90 %)', "prompt, new, life"),
        ('show "a": unit.readiness(1 h)', "prompt, readiness"),
        ('show "a": unit.breach(99 %, over: 1 day)', "prompt, period, equal"),
        ('show "a": unit.downtime_percentile(99 %, over: 1 day)', "prompt, period"),
    ],
)
def test_just_the_assumptions_that_a_spec_relies_on(spec, expected):
    data = data_of(questions(spec))
    said = [
        *items.sentences(data, ENGLISH),
        *structures.sentences(data, ENGLISH),
        *indicators.sentences(data, ENGLISH.t),
    ]
    assert {name for name, phrase in PHRASES.items() if phrase in text_of(said)} == set(expected.split(", "))


def test_an_assumption_names_its_kinds_unless_it_holds_for_all():
    said = list(map(text_of, items.sentences(data_of(questions("service x = series(unit, valve)")), ENGLISH)))
    assert "Failure rates are constant: an item does not age." in said
    (repair,) = (each for each in said if "exponential" in each)
    assert "unit" in repair and "valve" not in repair


@pytest.mark.parametrize(
    ("path", "translated"),
    [
        ("a/common cause[2]", "a/общая причина[2]"),
        ("a/common cause of pump", "a/общая причина: pump"),
        ("a/common cause of common cause", "a/общая причина: общая причина"),
        ("net/common causeway", "net/common causeway"),
    ],
)
def test_a_common_cause_is_translated_whole(path, translated):
    assert with_causes_translated(path, Language("ru")) == translated


def test_planned_work_gives_both_factors_under_their_names():
    ask = questions(WORK + 'require "a": x.availability > 0.9\nrequire "b": x.unplanned.availability > 0.9')
    states = results.steady_states(ask, [])
    assert [(each.name, each.counts_planned_work) for each in states] == [("x", True), ("x.unplanned", False)]
    assert [each.answers[0].outcome.value for each in states] == [close(1000 / 1002 * 716 / 720), close(1000 / 1002)]
    data = data_of(ask, steady_states=states, check=ask.run.verdicts(), figures=())
    working, steady = results_section.section(data, Wording(Language("ru"))).blocks
    first, second = (text_of(row[0]) for row in working.blocks[0].rows)
    assert "технического использования" in first and "коэффициент готовности" in second
    assert [(table.header[1], text_of(table.rows[0][0])) for table in steady.blocks[:2]] == [
        ("Коэффициент готовности", "x.unplanned"),
        ("Коэффициент технического использования", "x"),
    ]


def test_the_pfd_of_a_tested_pair_rises_through_its_cycle():
    ask = questions('service x = parallel(2 * valve)\nrequire "a": 0.01 >= x.unavailability')
    (study,) = operations.cycles(ask)
    curve = study.curve.found
    assert (study.limits, curve.hours[0], curve.hours[-1]) == ((0.01,), 0, 8760)
    assert curve.down == pytest.approx([math.expm1(-1e-5 * t) ** 2 for t in curve.hours], abs=1e-12)
    picture = cycles.section(data_of(ask, cycles=(study,)), ENGLISH).blocks[1]
    assert "limit on the mean: 0.01" in picture.svg and "1\u00a0year" in text_of(picture.caption)


def test_a_cycle_with_no_exact_curve_gets_a_note():
    ask = questions('service x = standby(2 * valve)\nshow "a": x.unavailability')
    section = cycles.section(data_of(ask, cycles=operations.cycles(ask)), ENGLISH)
    assert "There is no plot" in text_of(section.blocks[1].content)


def test_no_plot_without_tests_or_service_levels():
    ask = questions(WORK + 'show "a": x.unavailability\nshow "b": series(unit, valve).given(up: valve).unavailability')
    assert (operations.cycles(ask), operations.downtimes(ask)) == ((), ())


def test_a_feed_behind_two_batteries_is_one_cause():
    spec = "part grid : unit\nservice x = parallel(series(holdup(grid, 1 h), unit), series(holdup(grid, 2 h), unit))\n"
    (clause,) = questions(spec + 'require "a": x.unavailability < 1e-9').run.verdicts().requirements
    assert clause.causes[0].items == ("grid/unit",)


@pytest.fixture(scope="module")
def month():
    ask = questions(
        'require "a": unit.breach(99.5 %, over: 30 day) <= 20 %\n'
        'require "b": unit.downtime_percentile(99 %, over: 30 day) <= 12 h\n'
        'show "c": unit.breach(99 %, over: 30 day)'
    )
    return ask, *operations.downtimes(ask)


def test_the_distribution_of_down_time_has_each_allowance(month):
    ask, study = month
    assert [(each.hours, each.level, each.limits) for each in study.allowances] == [
        (close(3.6), 0.995, (0.2,)),
        (close(7.2), 0.99, ()),
        (close(12), None, (close(0.01),)),
    ]
    amounts, chances = study.curve.found
    assert chances[0].value == close(1 - 1000 / 1002 * math.exp(-0.72)) and amounts[0] == 0
    assert all(a.high >= b.low for a, b in pairwise(chances))
    assert {each.hours for each in study.allowances} <= set(amounts)
    picture, table, *_ = downtimes.section(data_of(ask, downtimes=(study,)), ENGLISH).blocks[1].blocks
    assert "99.5\u00a0%" in picture.svg and len(table.rows) == 3


def test_a_breach_and_a_percentile_have_their_steps():
    ask = questions("""
        require "1": unit.breach(100 %, over: 30 day) <= 60 % and unit.breach(99.5 %, over: 30 day) <= 20 %
        require "2": unit.downtime_percentile(40 %, over: 30 day) <= 1 h
    """)
    (part,) = downtimes.section(data_of(ask, downtimes=operations.downtimes(ask)), ENGLISH).blocks[1:]
    steps = [each for each in part.blocks if isinstance(each, Step)]
    lines = [line.replace(r" \allowbreak", "") for each in steps for line in each.lines]
    assert len(steps) == 3 and all("Method used: Markov chain" in each.title for each in steps)
    assert r"a = (1 - s) T = (1 - 0.995) \cdot 720 = 3.6\ \text{h}" in lines
    assert rf"\Pr \{{ X > a \}} = {1 - 1000 / 1002 * math.exp(-0.72):.5}" in lines
    assert r"x_p = \min \{ x : \Pr \{ X \le x \} \ge 0.4 \} = 0\ \text{h}" in lines  # 49 % of periods have no outage


@pytest.mark.parametrize(
    ("certainty", "words"), [("exact", "are exact"), ("bounded", "guaranteed bounds"), ("sampled", "are simulated")]
)
def test_a_caption_says_how_certain_the_points_are(month, certainty, words):
    ask, study = month
    curve = study.curve.found._replace(
        amounts=(1, 2), chances=(Estimate(0.1, 0.1, 0.1), Estimate(0.01, 0, 1, certainty))
    )
    study = study._replace(allowances=(), curve=study.curve._replace(found=curve))
    caption = text_of(downtimes.section(data_of(ask, downtimes=(study,)), ENGLISH).blocks[1].blocks[0].caption)
    assert [each for each in ("are exact", "guaranteed bounds", "are simulated") if each in caption] == [words]


def test_a_tail_shows_whole_bars_and_draws_no_point_for_zero():
    series = Series("", [0, 1, 2], [1e-3, 1e-4, 0], [(1e-4, 0.5), (1e-4, 1e-4), (0, 1e-3)])
    svg = ElementTree.fromstring(line_chart([series], "x", "y", marks=[Mark("a", x=1)], scale="tail"))
    assert {"0.0001", "0.1", "a"} <= {each.text for each in svg.findall("{*}text")}
    assert len(svg.findall("{*}circle")) == 2


@pytest.mark.parametrize(
    ("structure", "options"),
    [
        ("zg(2, 1, unit, coverage: 0.9)", ("coverage",)),
        ("zg(2, 1, unit, common_cause: 0.1)", ("common_cause",)),
        ("series(unit, zg(2, 1, unit), crews: 1)", ("crews",)),
        ("series(unit, zg(2, 1, unit))", ()),
    ],
)
def test_a_zg_group_with_dependent_channels_gets_no_gain(structure, options):
    (group,) = zg.collect(questions(f"service x = {structure}")).groups
    assert (group.name, group.options, group.steady.found is None) == ("x", options, bool(options))


def test_tested_channels_get_no_binomial_formula():
    ask = questions("redundancy x = zg(2, 1, valve)")
    said = text_of(zg_section.section(data_of(ask, zg=zg.collect(ask)), ENGLISH))
    assert "averages over it" in said and "W_q" in said and "C_{" not in said and "Not computed" not in said
