"""Worked examples of IGP routing, bundles and failure sweeps, with the budget and the commands that vary a spec."""

import time

import numpy as np
import pytest

import garant
from garant_runtime.analyses.failure_sweep import FailureSweep, ranks
from support import close, refusal, topohub_file, value

KINDS = """
let rate = 1 per 99 h
let load = 150 Gbit/s
channel wave { failure_rate: rate, mttr: 1 h, capacity: 100 Gbit/s }
channel solid { capacity: 100 Gbit/s }
channel bare { mtbf: 99 h, mttr: 1 h }
"""


def triangle(link="lag(2 * wave)", traffic="routing: igp, demand A -> B : load"):
    return f"""{KINDS}
    topology net {{ node A, B, C
      link ab = A -- B : {link}
      link A -- C -- B : wave }}
    traffic t on net {{ {traffic} }}
    """


def test_a_failure_can_relieve_a_link():
    """With one member down the bundle is too thin. With both down, the traffic takes the wider way round."""
    spec = triangle().replace("C -- B : wave", "C -- B : 2 of (solid, solid)")
    assert value(spec, "t.carried().unavailability") == close(2 * 0.01 * 0.99)
    assert value(spec, "[cut.items for cut in t.carried().cuts(order: 2)]") == [["net/ab/wave[1]"], ["net/ab/wave[2]"]]
    assert value(spec, "[f.max_utilisation for f in t.failures(order: 2)]") == close([1.5, 1.5, 0.75])


def test_routes_that_tie_only_from_afar_still_do_after_a_failure():
    """The failure makes the way through B longer by 1, which is nothing against the total from S."""
    spec = f"""{KINDS}
    topology net {{ node S, A, B, C, T
      link S -- [A, B] : solid, metric: 1e10
      link A -- T : solid
      link B -- T : wave
      link B -- C -- T : solid }}
    traffic t on net {{ routing: igp, demand S -> T : 100 Gbit/s }}"""
    assert value(spec, "t.worst_utilisation()") == close(0.5)


@pytest.mark.parametrize("routing", ["igp", "optimal"])
def test_the_drop_of_the_survivors_is_from_their_own_level(routing):
    spec = triangle("lag(3 * wave)", f"routing: {routing}, demand all : 1 Gbit/s")
    carried = "t.given(down: [C]).carried(survivors: true, drop: 50 %)"
    assert value(spec, f"{carried}.unavailability") == close(3 * 0.01**2 * 0.99 + 0.01**3)


def test_a_sweep_lists_what_can_fail_though_it_changes_nothing_but_not_what_is_held():
    assert value(triangle("parallel(wave, solid)"), "count(t.failures())") == 3
    assert value(triangle(), "count(t.given(down: [ab]).failures())") == 2
    assert value(triangle(), "count(t.given(up: [ab]).failures())") == 2


def test_a_link_that_is_held_up_has_all_its_members():
    assert value(triangle(), 't.given(down: ["wave[1]", "wave[2]"], up: [ab]).level') == close(200 / 150)


def test_equal_members_are_listed_by_number():
    listed = value(triangle("lag(11 * wave)"), "[f.failure[0] for f in t.failures()]")
    assert listed[:11] == [f"net/ab/wave[{at}]" for at in range(1, 12)]


def test_utilisations_that_differ_only_by_rounding_share_a_place():
    """These lie either side of a rounding to ten digits."""
    assert ranks(np.array([2.0**-15 * (1 - 1e-15), 0, 1, 2.0**-15 * (1 + 1e-15), 0])).tolist() == [1, 2, 0, 1, 2]


def test_a_network_with_no_link_has_no_utilisation():
    spec = "topology net { node A, B }\ntraffic t on net { routing: igp, demand all : 1 Gbit/s }"
    assert value(spec, "[t.worst_utilisation(), t.given(down: [A]).max_utilisation, t.lost]") == [0, 0, 1]


@pytest.mark.parametrize(
    ("spec", "expression", "message"),
    [
        (triangle("lag(wave, bare)"), "0", "`bare` has no capacity, but others"),
        (triangle("lag(wave, bare, min_links: 2)"), "0", "`bare` has no capacity, but others"),
        (triangle("lag(2 * bare)"), "t.level", "add `capacity` to `bare`"),
        (triangle("lag(2 * wave, min_links: 3)"), "0", "needs 3 members up, but has only 2"),
        (triangle("wave, metric: 1e-20"), "t.level", "too far apart"),
        (triangle(traffic="demand all : load"), "t.failures()", "`t.carried().tolerance`"),
        (triangle(traffic="include: t"), "0", "depends on itself"),
        (triangle(traffic="include: []"), "0", "has no demand"),
        (triangle(traffic="include: net"), "0", "must be a traffic"),
        (triangle() + "traffic u on net { include: t.given(down: [A]) }", "0", "cannot hold items"),
        (triangle() + "traffic u on net { include: t, demand all : 1 packet/s }", "0", "no packet size"),
        (triangle() + "topology o { node A, B }\ntraffic u on o { include: t }", "0", "is on `net`, and not on `o`"),
        (triangle(), "t.worst_case(order: -1)", "from 0 up"),
        (triangle(), "t.upgrades(limit: 80)", "8000 %"),
        (triangle(), "t.upgrades(step: 0 Gbit/s)", "more than zero"),
        (triangle(), "t.upgrades(step: 5 packet/s)", "has no packet size"),
        (triangle(), "t.carried(limit: 80 %, drop: 1 %).availability", "both `drop` and `limit`"),
        (triangle(), "t.given(down: [ab]).given(up: [ab]).lost", "both down and up"),
        (triangle("lag(300 * wave)"), "t.failures(order: 3)", "ask for a lower `order`"),
    ],
    ids=lambda each: each if len(each) < 50 else "",
)
def test_bad_input(spec, expression, message):
    assert message in refusal(spec, expression)


def test_germany50_has_the_worst_cases_that_networkx_finds():
    """The benchmark routes each of these states with networkx."""
    file = topohub_file("sndlib/germany50")
    spec = f"""channel fibre {{ unavailability: 0.001, capacity: 400 packet/s }}
    topology net {{ links from "{file}" : fibre, metric: row.dist }}
    traffic t on net {{ routing: igp, demands from "{file}" both : row.value * 1 packet/s }}"""
    assert value(spec, "[t.worst_utilisation(order: k) for k in 0..2]") == close([0.6775, 0.975, 1.175])


@pytest.mark.parametrize(
    ("condition", "status"),
    [
        ("t.worst_utilisation(order: 2) <= 100 %", 3),
        ("t.worst_utilisation(order: 2) <= 70 %", 1),
        ("t.worst_utilisation(order: 2) <= 150 %", 0),  # the whole demand on one member
        ("t.worst_case(order: 2)[0].utilisation <= 100 %", 3),
        ("count(t.upgrades(order: 2)) == 0", 3),
        ("max([f.max_utilisation for f in t.failures(order: 2)]) <= 100 %", 3),
    ],
)
def test_a_sweep_that_is_cut_short_passes_only_what_it_has_proved(cli, write, monkeypatch, condition, status):
    """One failure gives 75 %, and two give 150 %. The time ends between them."""
    visit = FailureSweep._visit

    def visit_and_stop(sweep, sets):
        visit(sweep, sets)
        if sets.shape[1] == 1:
            sweep._engine.budget.deadline = time.monotonic()

    monkeypatch.setattr(FailureSweep, "_visit", visit_and_stop)
    assert cli("check", write("a.garant", triangle("lag(3 * wave)") + f'require "r": {condition}')).status == status


def test_a_sweep_over_failure_data_follows_the_items_that_can_fail(cli, write):
    asked = ["t.worst_utilisation()", "count(t.failures())", "t.carried().unavailability"]
    ran = cli(
        "sweep", write("a.garant", triangle()), *asked, "--vary=rate=[1 per 99 h, 0 per h, 1 per 9 h]", "--format=json"
    )
    found = [each["value"] for point in ran.json["points"] for each in point["results"]]
    assert found == close([1.5, 4, 1 - 0.99**2, 0.75, 0, 0, 1.5, 4, 1 - 0.9**2])


def test_the_margin_of_the_load(cli, write):
    spec = write("a.garant", triangle() + 'require "r": t.worst_utilisation() <= 80 %')
    assert "`load` ≤ 80 Gbit/s" in cli("margin", spec, "load").out


def test_an_unknown_repair_time_changes_no_load():
    spec = "let repair = uncertain(1 h, error_factor: 3)" + triangle().replace("rate, mttr: 1 h", "rate, mttr: repair")
    model = garant.loads(spec)
    assert model.evaluate("chance(t.worst_utilisation() <= 100 %)").value == 0
    assert model.evaluate("chance(count(t.upgrades()) == 1)").value == 1
    assert model.evaluate("t.failures()[0].probability").value == close(0.01)


@pytest.mark.parametrize("last", ["0.25", "0", "-1", "", "many", "#N/A", '"1,5"'])
def test_the_usual_form_of_a_demand_reads_a_file_as_any_other_does(cli, write, last):
    write("d.csv", f"source,target,Peak\nA,B,2\nB,A,1e1\nA,C,{last}\n")

    def answer(amount):
        spec = write("a.garant", triangle(traffic=f'demands from "d.csv" : {amount}'))
        ran = cli("eval", spec, "t.total", "--format=json")
        return [each["value"] for each in ran.json["results"]], [each["code"] for each in ran.json["diagnostics"]]

    assert answer("row.peak * 3 Gbit/s") == answer("3 Gbit/s * row.peak") != ([], [])


def nested(capacity, demand):
    return f"""channel wave {{ capacity: {capacity} }}
    topology net {{ node A, B
      link A -- B : wave }}
    traffic bare on net {{ demand A -> B : {demand} }}
    traffic large on net {{ packet: 1000 B, include: bare }}
    traffic small on net {{ packet: 100 B, include: bare }}
    """


@pytest.mark.parametrize("capacity", ["16 Mbit/s", "2000 packet/s"])
@pytest.mark.parametrize("demand", ["8 Mbit/s", "1000 packet/s"])
@pytest.mark.parametrize("outer", ["include: large", "packet: 100 B, include: large", "include: [bare, large]"])
def test_a_class_keeps_the_packet_size_of_the_traffic_that_includes_it(capacity, demand, outer):
    spec = nested(capacity, demand) + f"traffic all_of_it on net {{ {outer} }}"
    assert value(spec, "[large.max_utilisation, all_of_it.max_utilisation]") == close([0.5, 0.5])


def test_a_class_with_two_packet_sizes_is_refused_where_they_matter():
    both = "traffic both on net { packet: 500 B, include: [large, small] }"
    assert value(nested("16 Mbit/s", "8 Mbit/s") + both, "both.max_utilisation") == close(0.5)
    assert "different packet sizes" in refusal(nested("16 Mbit/s", "1000 packet/s") + both, "0")


@pytest.mark.parametrize("link", ["parallel(2 * wave, crews: 1)", "standby(2 * wave)"])
@pytest.mark.parametrize(
    "use", ["[f.lost for f in t.failures() if f.probability > 1e-9]", "max([f.probability for f in t.failures()])"]
)
def test_computing_with_the_probability_of_dependent_items_is_refused_with_that_reason(link, use):
    text = refusal(triangle(link), use)
    assert "a cell that is undefined" in text and "waits as a spare, for a crew" in text


def test_wear_under_igp_is_simulated_and_is_exact_under_optimal():
    old = "channel old { lifetime: weibull(2, 10 h), capacity: 100 Gbit/s }"
    demand, question = "demand A -> B : 150 Gbit/s", "t.carried().reliability(5 h, repair: false)"
    found = garant.loads(triangle("old", "routing: igp, demand A -> B : 50 Gbit/s") + old).evaluate(question)
    assert found.low <= 1 - np.expm1(-(0.5**2)) * np.expm1(-2 * 5 / 99) <= found.high < found.low + 0.01
    # Both routes are needed, so all three links are.
    assert value(triangle("old", demand) + old, question) == close(np.exp(-(0.5**2) - 2 * 5 / 99))
