"""Sweeps and unknowns that reach lifetimes, repair times and tests."""

import numpy as np
import pytest

import garant
from garant_compiler.ir import shapes
from garant_runtime.diagrams.cache import DiagramCache
from garant_runtime.resources.bundle import Resources
from garant_runtime.uncertainty.drawer import Drawer, Question
from garant_runtime.uncertainty.scores import values_at
from garant_runtime.uncertainty.trends import slope_of
from support import close, refusal, value

KINDS = """
component swapped { mtbf: 900 h, repair_time: x * 8 h }
component mended { mtbf: 900 h / x, repair_time: lognormal(8 h, 0.5) }
component spread { availability: 0.99, repair_time: lognormal(8 h, x) }
component worn { lifetime: weibull(2 * x, 900 h), mttr: 8 h }
component serviced { lifetime: weibull(2, x * 900 h), replace_every: 200 h, mttr: 8 h }
component rare { lifetime: uniform(500 h, 900 h), replace_every: x * 900 h, mttr: 8 h }
component valve { mtbf: 900 h / x, test_every: 100 h }
component sensor { mtbf: 900 h, repair_time: 30 h, hidden: x, test_every: 100 h }
component slow { mtbf: 90 h / x, repair_time: 70 h, test_every: 100 h }
part works { planned: x * 9 h, every: 100 h }
component unit { mtbf: 900 h, mttr: 8 h }
"""
UNKNOWN = "let x = uncertain(uniform(0.1, 0.9))" + KINDS
QUESTIONS = [
    "parallel(2 * swapped, common_cause: 5 %).unavailability",
    "series(mended, unit).failure_frequency",
    "spread.mtbf",
    "worn.unavailability",
    "parallel(serviced, unit).mtbf",
    "series(rare, unit).unavailability",
    "parallel(2 * valve).unavailability",
    "series(sensor, unit).unavailability",
    "parallel(series(unit, works), valve).unavailability",
    "(2 of (3 * unit, dormancy: x, coverage: x)).unavailability",
]


def drawer_of(question):
    run = garant.loads(UNKNOWN)._run
    (figure,) = run.compilation.expressions([question])
    asked = Question(run.compilation.model, (figure.query,), (), figure.shape == shapes.PROBABILITY)
    return Drawer(asked, Resources(), DiagramCache())


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_draw_is_the_model_with_that_figure(question):
    drawer, scores = drawer_of(question), np.array([[-1.5, 1.0]])
    figures = values_at(drawer.dependence.unknowns[0], scores[0]).tolist()
    expected = [
        garant.loads(f"let x = {x!r}" + KINDS).evaluate(f"({question}) / {unit(question)}").value for x in figures
    ]
    assert drawer.draw(scores).low[0].tolist() == close(expected)


def unit(question):
    return "(1 per h)" if "frequency" in question else "(1 h)" if "mtbf" in question else "1"


def test_a_sweep_gives_what_each_value_gives_alone(cli, write):
    kinds = [line for line in KINDS.splitlines() if line.split()[1:2] in (["swapped"], ["mended"], ["valve"])]
    spec = write("a.garant", "\n".join(["let x = 0.5", *kinds]))
    questions = ["parallel(2 * swapped, common_cause: 5 %).unavailability", "series(mended, valve).unavailability"]
    ran = cli("sweep", spec, *questions, "--vary=x=[0.2, 0.4, 0.6, 0.8, 1]", "--format=json")
    for x, point in zip((0.2, 0.4, 0.6, 0.8, 1), ran.json["points"], strict=True):
        alone = garant.load(spec, set={"x": str(x)})
        assert [each["value"] for each in point["results"]] == [alone.evaluate(each).value for each in questions]


@pytest.mark.parametrize(
    ("question", "slope"),
    [
        ("swapped.unavailability", 1),
        ("serviced.unavailability", -1),
        ("parallel(2 * valve).unavailability", 1),
        ("series(mended, serviced).reliability(1 day, repair: false)", None),  # one gets worse, and the other better
        ("series(mended, unit).mttf", -1),
        ("parallel(2 * serviced).mttf(repair: false)", 1),
        ("series(unit, works).availability", -1),
        # A shape is no time, and an item that fails sooner is also repaired sooner.
        ("worn.unavailability", None),
        ("mended.unavailability_at(10 h)", None),
        ("parallel(2 * mended).mttf", None),
        ("parallel(2 * slow).unavailability", None),
        ("series(rare, unit).unavailability", None),
    ],
)
def test_only_true_trends_are_proved(question, slope):
    assert slope_of(drawer_of(question)) == slope


def test_a_draw_that_gives_no_law_is_refused():
    spec = UNKNOWN + "component crossed { mtbf: 900 h, repair_time: uniform(x * 10 h, 6 h) }"
    assert "a `uniform` time of `crossed` a `low`" in refusal(spec, "expected(crossed.unavailability)")
    assert value(spec, "crossed.mttr in h") == close(5.5)
    endless = UNKNOWN + "part endless { planned: x * 10 h, every: 6 h }"
    assert "the `planned` of `endless` as long as its `every`" in refusal(endless, "expected(endless.unavailability)")
