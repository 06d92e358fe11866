"""Importance and cut sets where items follow the calendar, or stand in groups that have only bounds."""

from itertools import product
from math import exp, isnan

import numpy as np
import pytest

import garant
from garant_runtime.analyses.importance import cases
from oracles.operations_cuts import WeakPoints
from oracles.operations_models import FAMILIES, random_model, spec_text
from support import close, value

DATED = """
component valve(rate, start) { failure_rate: rate * 1e-4 per h, test_every: 1000 h, test_offset: start * 1 h }
part a : valve(1, 0)
part b : valve(2, 0)
part c : valve(3, 500)
part work { planned: 100 h, every: 500 h, offset: 300 h }
part unit { mtbf: 90 h, mttr: 10 h }
service s = 2 of (series(a, work), parallel(b, unit), series(c, parallel(a, unit)))
"""
NAMES = ["a", "b", "c", "work", "unit"]


def is_up(a, b, c, work, unit):
    return (a and work) + (b or unit) + (c and (a or unit)) >= 2


def by_quadrature():
    """Each state's mean chance, and the minimal cut sets."""
    nodes, weights = np.polynomial.legendre.leggauss(10)
    t, weights = (np.arange(10)[:, None] * 100 + 50 * (nodes + 1)).ravel(), np.tile(weights / 20, 10)
    tested = [-np.expm1(-rate * 1e-4 * ((t - start) % 1000)) for rate, start in ((1, 0), (2, 0), (3, 500))]
    down = np.array([*tested, t % 500 // 100 == 3, 0.1 + 0 * t])
    chances = {
        state: np.where(np.array(state)[:, None], 1 - down, down).prod(axis=0) @ weights
        for state in product([True, False], repeat=5)
    }
    outages = [{at for at in range(5) if not state[at]} for state in chances if not is_up(*state)]
    return chances, [cut for cut in outages if not any(other < cut for other in outages)]


@pytest.mark.parametrize("by_phases", [True, False])
def test_items_on_the_calendar_each_have_a_row_of_means(monkeypatch, by_phases):
    if not by_phases:
        monkeypatch.setattr(cases, "_over_the_calendar", lambda *arguments: None)
    chances, cuts = by_quadrature()

    def chance(event):
        return sum(each for state, each in chances.items() if event(state))

    model, down = garant.loads(DATED), chance(lambda state: not is_up(*state))
    table = model.evaluate("s.importance")
    rows = {row.pop("item").split("/")[0]: row for row in table.value}
    assert table.certainty == "exact"
    for at, name in enumerate(NAMES):
        worse, better = (chance(lambda s, up=up, at=at: not is_up(*s[:at], up, *s[at + 1 :])) for up in (False, True))
        in_cut = chance(lambda s, at=at: any(at in cut and not any(s[each] for each in cut) for cut in cuts))
        expected = {
            "unavailability": chance(lambda s, at=at: not s[at]),
            "birnbaum": worse - better,
            "criticality": 1 - better / down,
            "raw": worse / down,
            "rrw": down / better,
            "fussell_vesely": in_cut / down,
        }
        assert rows[name] == close(expected, 1e-8)
        assert model.evaluate(f"s.importance({name})").value == close(expected, 1e-8)


def test_a_cut_on_the_calendar_has_its_mean_probability():
    chances, cuts = by_quadrature()
    expected = [sum(each for state, each in chances.items() if not any(state[at] for at in cut)) for cut in cuts]
    assert value(DATED, "s.cuts(order: 5).probability") == close(sorted(expected, reverse=True), 1e-8)


def test_works_that_never_meet_are_a_cut_that_is_never_down():
    text = DATED + "part other { planned: 100 h, every: 500 h }"
    found = garant.loads(text).evaluate("parallel(work, other).cuts(order: 2)")
    assert (found.value[0]["probability"], found.certainty) == (0, "exact")


KINDS = "component u { mtbf: 99 h, mttr: 1 h }\n"


@pytest.mark.parametrize(
    "structure", ["holdup(parallel(2 * u), 1 h)", "parallel(2 * u, coverage: 90 %)", "parallel(2 * u, switchover: 1 s)"]
)
def test_items_that_do_not_affect_each_other_keep_their_cut_probability(structure):
    assert value(KINDS, f"{structure}.cuts(order: 2).probability") == close([1e-4])


@pytest.mark.parametrize("options", ["dormancy: 0", "spares: 1, resupply: 9 h", "crews: 1"])
def test_items_that_wait_have_no_cut_probability(options):
    assert isnan(value(KINDS, f"parallel(2 * u, {options}).cuts(order: 2)")[0]["probability"])


@pytest.mark.parametrize("family", FAMILIES)
def test_cut_sets_and_tolerance_agree_with_enumeration(family):
    for seed in range(2):
        model = random_model(family, seed)
        spec, sizes = garant.loads(spec_text(model)), sorted(map(len, WeakPoints(model).cuts))
        assert sorted(spec.evaluate("s.cuts(order: 12).order").value) == sizes
        assert spec.evaluate("s.tolerance").value == sizes[0] - 1


@pytest.mark.parametrize(
    ("structure", "held", "expected"),
    [
        ("holdup(parallel(2 * u), 1 h)", 'down: ["u[1]"]', 0.01 * exp(-1)),
        ("holdup(parallel(2 * u), 1 h)", "down: [u]", 1),
        ("parallel(2 * u, coverage: 90 %)", 'down: ["u[1]"]', 0.01),
        ("parallel(2 * u, coverage: 90 %)", 'up: ["u[1]"]', 0.001),
        ("parallel(2 * u, switchover: 1 h)", 'up: ["u[1]"]', 0),
        ("2 of (3 * u, dormancy: 0)", 'down: ["u[3]"]', 1 - 0.99**2),
        ("series(2 * u, crews: 1)", 'up: ["u[2]"]', 0.01),
        ("series(2 * u, spares: 0, resupply: 9 h)", 'up: ["u[2]"]', 10 / 109),
    ],
)
def test_what_is_held_takes_no_part_in_its_group(structure, held, expected):
    assert value(KINDS, f"{structure}.given({held}).unavailability") == close(expected, 1e-9)


def test_a_failure_sweep_sees_the_plain_structure():
    def worst(link):
        net = f"topology net {{\nnode A, B, C\nlink A -- B : {link}\nlink A -- C -- B : line\n}}\n"
        text = f"channel line {{ mtbf: 99 h, mttr: 1 h, capacity: 10 Gbit/s }}\n{KINDS}{net}"
        return value(text + "traffic t on net { routing: igp, demand A -> B : 4 Gbit/s }", "t.failures(order: 2)")

    plain = worst("series(line, parallel(2 * u))")
    assert any(row["lost"] for row in plain)
    assert worst("series(line, holdup(parallel(2 * u, coverage: 90 %, switchover: 1 s), 1 h))") == plain
