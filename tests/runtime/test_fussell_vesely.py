"""The chance that some minimal cut set with an item is down, over U."""

from math import fsum, isnan

import networkx as nx
import pytest
from hypothesis import assume, given, settings

import garant
from garant_runtime.analyses.importance import fussell_vesely
from oracles.enumeration import Enumeration
from oracles.models import models
from support import close, network_spec, refusal, value

KINDS = "component u { mtbf: 100 h, mttr: 10 h }\nchannel line { mtbf: 1000 h, mttr: 10 h }\n"


def by_enumeration(states, items):
    cuts = [cut for cut in states.cuts() if not cut.isdisjoint(items)]
    down = (chance for state, chance in states.chance.items() if any(not any(state[at] for at in cut) for cut in cuts))
    return fsum(down) / states.unavailability


@settings(max_examples=settings().max_examples // 2)
@given(models(most_items=8, survivors=False))
def test_it_agrees_with_enumeration(model):
    states, spec = Enumeration(model.rates, model.subject.is_up), garant.loads(model.text)
    assume(states.unavailability)
    found = sorted(row["fussell_vesely"] for row in spec.evaluate("subject.importance").value)
    assert found == close(sorted(by_enumeration(states, {item}) for item in model.subject.items), 1e-9)
    for sort, at in [each for each, own in model.own.items() if not own.is_up((False,) * len(model.rates))][:3]:
        alone = spec.evaluate(f"subject.importance({sort}{at}).fussell_vesely")
        assert (alone.value, alone.certainty) == (
            close(by_enumeration(states, model.own[sort, at].items), 1e-9),
            "exact",
        )


def test_a_tree_of_thousands_has_it_in_every_row():
    rows = value(KINDS, "series(1000 * (2 of (3 * line))).importance")
    q = 1 / 101
    down = 1 - (1 - 3 * q**2 + 2 * q**3) ** 1000
    assert [row["fussell_vesely"] for row in rows] == close([q * (1 - (1 - q) ** 2) / down] * 3000, 1e-9)


def test_it_is_undefined_or_refused_where_a_failure_can_help():
    text = KINDS + network_spec(nx.cycle_graph(4), extra="nodes: u")
    assert all(isnan(row["fussell_vesely"]) for row in value(text, "net.survivors.importance"))
    assert isnan(value(text, "net.survivors.importance(n0)")["fussell_vesely"])
    assert "may bring this system back up" in refusal(text, "net.survivors.importance(n0).fussell_vesely")
    assert "importance(x).fussell_vesely" in refusal(text, "max(net.survivors.importance.fussell_vesely)")


GRID = KINDS + network_spec(nx.grid_2d_graph(3, 4))


def apart(a, b):
    """With every node a terminal, a link is in a minimal cut set that is down exactly while its ends are apart."""
    return value(GRID, f"net.between(n{a}, n{b}).unavailability / net.connected.unavailability")


def test_what_the_table_leaves_out_is_found_when_it_is_named(monkeypatch):
    monkeypatch.setattr(fussell_vesely, "_STEPS_IF_CHEAP", 0)
    monkeypatch.setattr("garant_runtime.analyses.importance.cut_chances._STEPS_FOR_EACH_INPUT", 0)
    table = garant.loads(GRID).evaluate("net.connected.importance")
    assert table.certainty == "exact" and all(isnan(row["fussell_vesely"]) for row in table.value)
    assert value(GRID, "net.connected.importance(n5 -- n6).fussell_vesely") == close(apart(5, 6))
    assert value(GRID, "max(net.connected.importance.fussell_vesely)") == close(apart(0, 1))


def test_with_no_diagram_it_has_guaranteed_bounds(monkeypatch):
    monkeypatch.setattr(fussell_vesely.FussellVesely, "_by_diagrams", lambda *arguments, **options: {})
    monkeypatch.setattr("garant_runtime.analyses.importance.cut_union.LISTED_AT_ONCE", 0)
    found = garant.loads(GRID).evaluate("net.connected.importance(n5 -- n6).fussell_vesely")
    assert found.certainty == "bounded" and found.low <= apart(5, 6) <= found.high <= 1.01 * found.low


@pytest.mark.parametrize(
    ("group", "own", "whole"),
    [
        ("standby(2 * u)", 0.005 / 1.105, 0.005 / 1.105),
        # With one crew, the weights are 1, 0.3, 0.06 and 0.006 for none to all down.
        ("2 of (3 * u, crews: 1)", 0.046 / 1.366, 0.066 / 1.366),
        # Two run and one waits. The weights are 1, 0.2, 0.02 and 0.002/3, and each unit is as likely to be down.
        ("2 of (3 * u, dormancy: 0)", 0.042 / 3.662, 0.062 / 3.662),
        ("zg(1, 0, u)", 1 / 11, 1 / 11),
    ],
)
def test_inside_a_group_it_follows_the_groups_chain(group, own, whole):
    name = "u[1]" if "zg" not in group else "u"
    found = value(f"{KINDS}service s = series({group}, line)", f's.importance("{name}").fussell_vesely')
    assert found == close(own / (1 - (1 - whole) * 100 / 101))


@pytest.mark.parametrize("option", ["coverage: 90 %", "switchover: 1 h"])
def test_the_last_item_of_a_group_is_in_no_cut_set_either(option):
    spec = f"{KINDS}part a : u\npart b : u\nservice s = series(parallel(a, b, {option}), line)"
    assert value(spec, "s.given(up: b).importance(a).fussell_vesely") == 0
