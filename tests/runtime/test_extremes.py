"""Figures many orders of magnitude apart, probabilities of 0 and 1, and what the indicators say of each other."""

import random
import re
from fractions import Fraction
from itertools import combinations
from math import comb, inf
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import garant
from oracles.enumeration import Enumeration
from oracles.models import models
from oracles.simplex import exact_level
from support import close, value


def assert_holds(result, expected, tolerance=1e-9):
    slack = tolerance * abs(expected) if abs(expected) < inf else 0
    assert result.low - slack <= expected <= result.high + slack, result
    assert result.certainty != "exact" or result.low == result.high


@given(models(most_items=8, extreme=True))
def test_the_steady_state_agrees_with_enumeration(model):
    expected, spec = Enumeration(model.rates, model.subject.is_up), garant.loads(model.text)
    assert_holds(spec.evaluate("subject.availability"), expected.availability)
    assert_holds(spec.evaluate("subject.unavailability"), expected.unavailability)
    assert_holds(spec.evaluate("subject.failure_frequency"), expected.frequency)
    if expected.frequency:
        assert_holds(spec.evaluate("subject.mtbf"), expected.availability / expected.frequency)
        assert spec.evaluate("subject.mttr / (subject.mtbf + subject.mttr)").value == close(expected.unavailability)


@given(models(most_items=8, extreme=True))
def test_tolerance_cuts_and_single_points_agree(model):
    cuts = Enumeration(model.rates, model.subject.is_up).cuts()
    clauses = '\nrequire "a": subject.tolerance >= 1\nrequire "b": count(subject.single_points) == 0'
    spec = garant.loads(model.text + clauses + '\nrequire "c": count(subject.cuts(order: 1)) == 0')
    smallest = min(map(len, cuts), default=inf)
    assert spec.evaluate("subject.tolerance").value == smallest - 1
    assert len(spec.evaluate("subject.single_points").value) == sum(len(cut) == 1 for cut in cuts)
    for order in (1, 2, 8):
        assert spec.evaluate(f"count(subject.cuts(order: {order}))").value == sum(len(cut) <= order for cut in cuts)
    assert {clause.verdict for clause in spec.check().requirements} == {"pass" if smallest > 1 else "fail"}


@given(models(most_items=6, extreme=True))
def test_each_row_of_importance_agrees_with_holding_its_item(model):
    spec = garant.loads(model.text)
    down = spec.evaluate("subject.unavailability").value
    for row in spec.evaluate("subject.importance").value if down else ():
        worse, better = (
            spec.evaluate(f'subject.given({word}: "{row["item"]}").unavailability').value for word in ("down", "up")
        )
        assert [row["raw"], row["rrw"]] == close([worse / down, down / better if better else inf])
        assert row["criticality"] == pytest.approx(1 - better / down, rel=1e-9, abs=1e-12)


def exact_mean_life(model, repair):
    """Gauss's elimination in fractions. It is infinite if some state that can be reached has no way down."""
    rates = [(Fraction(lam), Fraction(mu) * repair) for lam, mu in model.rates]
    states, rows = [tuple(bool(mu) for _, mu in model.rates)], []
    if not model.subject.is_up(states[0]):
        return 0
    for at, state in enumerate(states):
        row = {at: Fraction(0), "time": Fraction(1)}
        for item, (lam, mu) in enumerate(rates):
            following = (*state[:item], not state[item], *state[item + 1 :])
            row[at] += (rate := lam if state[item] else mu)
            if rate and model.subject.is_up(following):
                states += [following] * (following not in states)
                row[states.index(following)] = -rate
        rows.append(row)
    while rows:
        last = rows.pop()
        if not (pivot := last.pop(len(rows))):
            return inf
        for row in rows:
            factor = row.pop(len(rows), 0) / pivot
            row |= {key: row.get(key, 0) - factor * each for key, each in last.items() if factor}
    return float(last["time"] / pivot)


@given(models(most_items=4, extreme=True), st.booleans())
def test_mttf_agrees_with_exact_fractions(model, repair):
    result = garant.loads(model.text).evaluate(f"subject.mttf(repair: {str(repair).lower()})")
    assert (result.certainty, result.value) == ("exact", close(exact_mean_life(model, repair), 1e-10))


UNIT = "component unit(l, r) { failure_rate: l * 1 per h, repair_rate: r * 1 per h }\n"


@pytest.mark.parametrize(
    "system",
    [
        "parallel(60 * unit(1e-6, 1))",
        "parallel(200 * unit(1e-3, 1))",
        "standby(40 * unit(1e-9, 1))",
        "parallel(3 * unit(1e-140, 1))",
        "parallel([unit(1e-30 * k, 1) for k in 1..14])",
    ],
)
@pytest.mark.parametrize("name", ["mttf", "mtbf"])
def test_a_mean_too_long_for_a_float_is_not_an_exact_infinity(system, name):
    result = garant.loads(UNIT).evaluate(f"{system}.{name}")
    assert result.certainty == "bounded" and 1e200 < result.low < result.high == inf


def test_a_chance_that_underflows_does_not_make_a_structure_perfect():
    spec = UNIT + "part p : unit(1, 1)\nservice s = parallel(series(p, unit(1, 1)), p, 1100 * unit(1, 1))"
    assert value(spec, "s.mttf(repair: false)") == close(sum(1 / k for k in range(1, 1102)))
    assert garant.loads(spec).evaluate("s.unavailability").certainty == "bounded"


@pytest.mark.parametrize("service", ["t.carried()", "net.survivors(A, Z)", "net.between(A, Z)", "series(dead, line)"])
def test_what_is_down_from_the_start_has_no_life(service):
    spec = garant.loads("""channel line { mtbf: 900 h, mttr: 9 h, capacity: 1 Mbit/s }
    component dead { availability: 0 }
    topology net { node A, B : line
      node Z
      link A -- B -- A : line }
    traffic t on net { routing: ecmp, demand A -> B : 3 Mbit/s }""")
    result = spec.evaluate(f"[[s.mttf, s.mttf(repair: false), s.reliability(5 h)] for s in [{service}]][0]")
    assert (result.value, result.certainty) == ([0, 0, 0], "exact")


def test_a_spare_that_never_takes_over_is_no_redundancy():
    assert value(UNIT, "[standby(2 * unit(1, 9), switch: x).tolerance for x in [0, 0.1]]") == [0, 1]


def test_an_integral_is_named_so():
    model = garant.loads(UNIT)
    result = model.evaluate("(3 of (9 * unit(2, 1))).mttf(repair: false)")
    assert (result.method, result.value) == ("numerical integration", close(sum(0.5 / k for k in range(3, 10)), 1e-13))


def test_an_integral_that_runs_out_of_time_has_bounds():
    result = garant.loads("component c { lifetime: weibull(1000, 1 h) }", budget=1e-9).evaluate("c.mttf")
    assert result.certainty == "bounded" and result.low < 0.99942 < result.high and "cut short" in result.remarks[0]


def wide_traffic(seed, extra_links):
    """Capacities and demands up to 15 orders of magnitude apart."""
    dice = random.Random(seed)
    nodes, span = dice.randint(3, 5), dice.choice([9, 15])

    def amount():
        return dice.randint(1, 9) * 10 ** dice.choice([0, span, dice.randint(0, span)])

    pairs = list(combinations(range(nodes), 2))
    ends = [(dice.randrange(node), node) for node in range(1, nodes)] + dice.choices(pairs, k=extra_links)
    demands = {pair[:: dice.choice([1, -1])]: amount() for pair in dice.sample(pairs, dice.randint(1, 3))}
    return nodes, [(a, b, amount()) for a, b in ends], demands


def traffic_spec(nodes, links, demands, factor=1, properties=""):
    return "\n".join(
        [
            "channel line(c) { mtbf: 10 h, mttr: 1 h, capacity: c * 1 packet/s }",
            f'topology net {{ node "n{{i}}" for i in 0..{nodes - 1}',
            *(f"link n{a} -- n{b} : line({capacity})" for a, b, capacity in links),
            f"}}\ntraffic t on net {{ {properties}",
            *(f"demand n{a} -> n{b} : {amount * factor!r} packet/s" for (a, b), amount in demands.items()),
            "}",
        ]
    )


@given(st.integers(0, 2**32))
def test_level_agrees_with_exact_fractions(seed):
    nodes, links, demands = wide_traffic(seed, 3)
    level = float(exact_level(links, demands))
    result = garant.loads(traffic_spec(nodes, links, demands)).evaluate("t.level")
    assert_holds(result, level, 1e-12 if result.method == "linear program" else 1e-10)
    assert result.high <= result.low * (1 + 1e-6)
    limited = garant.loads(traffic_spec(nodes, links, demands, properties="max_mean_delay: 10 s")).evaluate("t.level")
    assert 0 < limited.low <= level * (1 + 1e-10)


@given(st.integers(0, 2**32), st.sampled_from([0.3, 0.999]))
@settings(max_examples=settings().max_examples // 3)
def test_carried_agrees_with_exact_fractions(seed, share):
    nodes, links, demands = wide_traffic(seed, 2)
    factor = float(exact_level(links, demands)) * share

    def is_up(state):
        return exact_level([link for link, up in zip(links, state, strict=True) if up], demands) >= factor * (1 - 1e-9)

    result = garant.loads(traffic_spec(nodes, links, demands, factor)).evaluate("t.carried().unavailability")
    assert_holds(result, Enumeration([(0.1, 1)] * len(links), is_up).unavailability)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_under_ecmp_the_highest_order_is_listed_too(count):
    links = [(0, 1, 100)] * count
    spec = traffic_spec(2, links, {(0, 1): 150}, properties="routing: ecmp")
    found = value(spec, f"[t.carried().tolerance, count(t.carried().cuts(order: {count - 1}))]")
    assert found == [count - 2, comb(count, count - 1)]


def test_a_link_that_rests_on_something_down_hides_no_cut():
    spec = """channel line { availability: 0.9, capacity: 10 packet/s }
    component box { availability: 0.9 }
    topology split { node X, Y : box }
    topology net { node A, B
      link A -- B : line
      link A -- B : series(line, split.survivors) }
    traffic t on net { routing: ecmp, demand A -> B : 5 packet/s }"""
    assert value(spec, "[t.carried().tolerance, count(t.carried().single_points)]") == [0, 1]


@given(st.integers(0, 2**32), st.sampled_from(["optimal", "ecmp"]))
def test_the_frequency_of_carried_keeps_its_digits(seed, routing):
    dice = random.Random(seed)
    ends = [(0, 1), (1, 2), *dice.choices([(0, 1), (1, 2), (0, 2)], k=dice.randint(1, 4))]
    speeds = [10.0 ** dice.randint(-13, 4) for _ in ends]
    rates = [(speed * 10.0 ** dice.randint(-4, 0), speed) for speed in speeds]
    links = "\n".join(
        f"link n{a} -- n{b} : line({lam!r}, {mu!r})" for (a, b), (lam, mu) in zip(ends, rates, strict=True)
    )
    spec = f"""channel line(l, r) {{ failure_rate: l * 1 per h, repair_rate: r * 1 per h, capacity: 9 packet/s }}
    topology net {{ node n0, n1, n2\n{links} }}
    traffic t on net {{ routing: {routing}, demand n0 -> n2 : 1 packet/s }}"""

    def is_up(state):
        live = {pair for pair, up in zip(ends, state, strict=True) if up}
        return (0, 2) in live or {(0, 1), (1, 2)} <= live

    result = garant.loads(spec).evaluate("t.carried().failure_frequency")
    assert (result.certainty, result.value) == ("exact", close(Enumeration(rates, is_up).frequency, 1e-10))


def test_a_flow_in_a_circle_cannot_hide_a_deficit():
    links = [(0, 1, 3e15), (0, 2, 7), (0, 3, 6e15), (1, 4, 6), (2, 3, 7e11), (0, 2, 5e15), (3, 4, 900)]
    assert value(traffic_spec(5, links, {(4, 2): 800}), "t.level") == close(906 / 800, 1e-12)


@pytest.mark.parametrize("properties", ["routing: ecmp", "", "max_mean_delay: 1 s"])
@pytest.mark.parametrize("gone", ["dead", "lower.path(X, Y)", "lower.between(X, Y)"])
def test_a_link_that_is_always_down_carries_nothing(gone, properties):
    lower = "\ncomponent dead { availability: 0 }\ntopology lower { node X, Y : line(900)\nlink X -- Y : dead }"
    without = traffic_spec(3, [(0, 1, 50), (1, 2, 70), (0, 1, 20)], {(0, 2): 10}, properties=properties)
    with_it = without.replace("link n1 -- n2", f"link n0 -- n2 : series(line(900), {gone})\nlink n1 -- n2") + lower
    names = "level level_bound delay delay_bound mean_hops max_utilisation carried(drop:0.2).unavailability"
    figures = f"[{', '.join('t.' + name for name in names.split())}]"
    assert value(with_it, figures) == close(value(without, figures), 1e-6)


@pytest.mark.parametrize(
    ("clause", "verdict"),
    [
        ("count(s.single_points) <= 3", "fail"),
        ("not (count(s.single_points) > 0)", "fail"),
        ("count(s.single_points) == 0 or unit(1, 9).availability > 0.5", "pass"),
        ("(count(s.single_points) == 0) == (s.tolerance >= 1)", "pass"),
    ],
)
def test_what_never_works_does_not_pass_for_free_of_single_points(cli, write, clause, verdict):
    spec = f'{UNIT}component dead {{ availability: 0 }}\nservice s = series(dead, unit(1, 9))\nrequire "1": {clause}'
    assert garant.loads(spec).check().verdict == verdict
    assert re.search(r"count\(s.single_points\) = 0[,\n]", cli("check", write("a.garant", spec)).out)
    cli("report", "a.garant", "-o", "r.md")
    assert "no single point of failure" not in Path("r.md").read_text(encoding="utf-8")
    assert "No longer single" not in cli("diff", write("old.garant", spec.replace("0 }", "0.5 }")), "a.garant").out


def test_underflow_is_no_exact_zero_in_cuts_or_importance():
    model = garant.loads(UNIT + "service s = parallel(200 * unit(1, 99))")
    assert model.evaluate("s.cuts(order: 200)[0].probability").certainty == "bounded"
    with pytest.raises(garant.SpecError, match="too small"):
        model.evaluate("s.importance")
