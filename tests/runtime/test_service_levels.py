"""`readiness`, `life`, `breach` and `downtime_percentile`, against formulas and dense matrices."""

import json
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import integrate, linalg

import garant
from garant_runtime.analyses.service_levels import components, narrowing
from garant_runtime.analyses.service_levels.roots import crossing
from garant_runtime.indicators.service_levels import ServiceLevels
from garant_runtime.solvers.markov.chain import Chain, Survival
from garant_runtime.solvers.refinement import for_a_plot
from oracles import downtime
from oracles.operations_models import FAMILIES, has_steady_state, random_model, spec_text
from oracles.operations_simulation import LongRun
from support import close, evaluator_of, network_spec, refusal

KINDS = """
component unit(up, down) { mtbf: up * 1 h, mttr: down * 1 h }
component wears { lifetime: weibull(2, 1000 h) }
component timed { lifetime: 500 h }
component swapped { mtbf: 2000 h, repair_time: 20 h }
component block { unavailability: 0.1 }
component sensor { failure_rate: 1e-4 per h, test_every: 1000 h }
part works { planned: 4 h, every: 100 h, offset: 30 h }
part one : unit(2000, 20)
part other : unit(1000, 5)
service pair = parallel(one, other)
"""
STRUCTURES = {
    "series(a, parallel(b, c), parallel(d, e))": lambda a, b, c, d, e: a and (b or c) and (d or e),
    "3 of (a, b, c, d, e)": lambda *items: sum(items) >= 3,
    "parallel(series(a, b), series(c, d), series(a, e, d), series(c, e, b))": lambda a, b, c, d, e: (
        (a and b) or (c and d) or (e and ((a and d) or (c and b)))
    ),
}
WITH_SERIES = {
    "parallel(series(a, b, c), series(d, e))": lambda a, b, c, d, e: (a and b and c) or (d and e),
    "parallel(series(a, series(b, c), e), series(d, e))": lambda a, b, c, d, e: e and ((a and b and c) or d),
    "2 of (series(a, b, c), series(c, d), e)": lambda a, b, c, d, e: (a and b and c) + (c and d) + e >= 2,
}
TIMES = st.lists(st.tuples(st.sampled_from([40, 300, 5000, 90000]), st.sampled_from([2, 7])), min_size=5, max_size=5)


def five_items(structure, times):
    parts = "".join(f"part {name} : unit{each}\n" for name, each in zip("abcde", times, strict=True))
    chain = downtime.independent_items(
        [(1 / up, 1 / down) for up, down in times], (STRUCTURES | WITH_SERIES)[structure]
    )
    return garant.loads(f"{KINDS}{parts}service s = {structure}"), chain


def gate_of(model, name):
    return model._run.compile([f"{name}.availability"])[0].query.subject


def levels_of(model, name):
    """The indicators before any narrowing, and so before any simulation."""
    gate = gate_of(model, name)
    return evaluator_of(model).analysis.subject(ServiceLevels, gate)


def exactly(model, expression):
    found = model.evaluate(expression)
    assert found.certainty == "exact"
    return found.value


@settings(max_examples=8, phases=[Phase.generate])
@given(st.sampled_from(list(STRUCTURES)), TIMES, st.sampled_from([0, 0.1, 4, 25]))
def test_independent_items_against_a_dense_chain(structure, times, percent):
    model, chain = five_items(structure, times)
    expected = downtime.beyond(*chain, 60, 0.6 * percent)
    assert exactly(model, f"s.breach(100 % - {percent} %, over: 60 h)") == close(expected, 1e-5)
    assert exactly(model, "s.readiness(30 h)") == close(downtime.readiness(*chain, 30))
    if percent:
        assert exactly(model, f"s.downtime_percentile(1 - {expected:.17g}, 60 h) in h") == close(0.6 * percent, 1e-5)


@settings(max_examples=20, phases=[Phase.generate])
@given(st.sampled_from(list(STRUCTURES)), TIMES, st.sampled_from([0, 0.1, 4]), st.integers(3, 20), st.booleans())
def test_bounds_hold_with_states_and_items_left_out(structure, times, percent, states, leaves_items_out):
    model, chain = five_items(structure, times)
    expected = downtime.beyond(*chain, 60, 0.6 * percent)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(narrowing, "_FIRST_STATES", states)
        patch.setattr(narrowing, "_FEW_STATES", 0)
        patch.setattr(narrowing, "_LEFT_OUT", 0.3)
        patch.setattr(components, "_FEW_COMPONENTS", 0 if leaves_items_out else 9)
        found = levels_of(model, "s").breach(1 - percent / 100, 60)
        percentile = levels_of(model, "s").downtime_percentile(1 - expected, 60)
    assert found.low * (1 - 1e-5) <= expected <= found.high * (1 + 1e-5)
    assert percentile.low - 1e-3 <= 0.6 * percent <= percentile.high + 1e-3


@settings(max_examples=15, phases=[Phase.generate])
@given(st.sampled_from(list(WITH_SERIES)), TIMES, st.sampled_from([0, 0.1, 4, 25]), st.sampled_from([5, 31]))
def test_bounds_hold_with_series_merged(structure, times, percent, states):
    model, chain = five_items(structure, times)
    expected = downtime.beyond(*chain, 60, 0.6 * percent)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(narrowing, "_MERGED_STATES", states)
        patch.setattr(narrowing, "_FEW_STATES", 0)
        patch.setattr(components, "_FEW_LUMPED", 0)
        found = levels_of(model, "s").breach(1 - percent / 100, 60)
        percentile = levels_of(model, "s").downtime_percentile(1 - expected, 60)
    assert found.low * (1 - 1e-5) <= expected <= found.high * (1 + 1e-5)
    assert percentile.low - 1e-3 <= 0.6 * percent <= percentile.high + 1e-3


def test_two_long_routes_need_only_a_small_chain():
    """Routes of 30 unlike spans lie between one span with the sum of their rates, and like spans with more."""
    route = "series([unit(1e6 / i, 12) for i in 1..30])"
    found = levels_of(garant.loads(f"{KINDS}service s = parallel({route}, {route})"), "s").breach(0.9995, 8760)
    two_spans = garant.loads(KINDS + "service s = parallel(2 * unit(1e6 / 465, 12))")
    assert 1 < found.low / exactly(two_spans, "s.breach(99.95 %, over: 1 year)") < 1.02
    assert found.high < 1.001 * found.low


@pytest.mark.parametrize(
    ("up", "down", "over", "percent"),
    [(2000, 20, 720, 0.1), (50000, 0.1, 8760, 0.1), (10, 0.02, 8760, 0.22), (2, 0.004, 8760, 0.21), (5, 50, 100, 95)],
)
def test_one_item_against_the_bessel_formula(up, down, over, percent):
    found = exactly(garant.loads(KINDS), f"unit({up}, {down}).breach(100 % - {percent} %, over: {over} h)")
    assert found == close(downtime.one_item_beyond(1 / up, 1 / down, over, over * percent / 100), 1e-9)


def test_a_year_with_repairs_of_seconds():
    """The quick pair is hardly ever down, but makes a million jumps of the chain."""
    model, system = garant.loads(KINDS), "series(one, parallel(2 * unit(1e6, 0.01)))"
    expected = downtime.one_item_beyond(1 / 2000, 1 / 20, 8760, 0.876)
    assert exactly(model, f"{system}.breach(99.99 %, over: 1 year)") == close(expected, 1e-9)
    assert exactly(model, f"{system}.downtime_percentile(1 - {expected:.17g}, 1 year) in h") == close(0.876, 1e-6)


def test_a_group_against_its_chain():
    """Three like units with one crew, by the number that are down, in series with an item."""
    group = np.diag([0.03, 0.02, 0.01], 1) + np.diag([0.1] * 3, -1)
    item, item_up = downtime.independent_items([(1 / 1000, 1 / 5)], bool)
    generator = np.kron(group - np.diag(group.sum(axis=1)), np.eye(2)) + np.kron(np.eye(4), item)
    chain = generator, np.outer([True, True, False, False], item_up).ravel()
    model = garant.loads(KINDS + "service s = series(2 of (3 * unit(100, 10), crews: 1), other)")
    assert exactly(model, "s.breach(90 %, over: 200 h)") == close(downtime.beyond(*chain, 200, 20))
    assert exactly(model, "s.readiness(50 h)") == close(downtime.readiness(*chain, 50))


def test_like_members_are_lumped():
    failed = np.arange(41)
    generator = np.diag((40 - failed[:-1]) / 200, 1) + np.diag(failed[1:] / 10, -1)
    chain = generator - np.diag(generator.sum(axis=1)), failed <= 5
    found = exactly(garant.loads(KINDS), "(35 of (40 * unit(200, 10))).breach(95 %, over: 40 h)")
    assert found == close(downtime.beyond(*chain, 40, 2), 1e-9)


def test_small_chances_keep_their_digits():
    q, model = 1 / (1e6 + 1), garant.loads(KINDS + "service s = parallel(5 * unit(1e6, 1))")
    assert exactly(model, "1 - s.readiness(10 h)") == close(q**5 * (1 + 5 * 10), 1e-4)
    assert exactly(model, "s.breach(100 %, over: 10 h)") == close(exactly(model, "1 - s.readiness(10 h)"))
    assert exactly(model, "s.life(1 - 1e-20) in h") == close(1e-20 / (5 * q**5), 1e-4)
    underflowed = model.evaluate("s.breach(50 %, over: 300 h)")
    assert underflowed.low == 0 < underflowed.high < 1e-60


def test_a_large_network_gets_close_bounds():
    """Between the two ends of a ladder. Its ends are the weak points, and are a lower bound by themselves."""
    spec = KINDS + network_spec(nx.ladder_graph(15), "unit(1e5, 10)", "nodes: unit(1e5, 2)")
    found = garant.loads(spec).evaluate("net.between(n0, n29).breach(99.99 %, over: 30 day)")
    ends = downtime.beyond(*downtime.independent_items([(1e-5, 0.5)] * 2, min), 720, 0.072)
    assert found.certainty == "bounded" and ends < found.high < 1.01 * found.low < 1.02 * ends


def test_switchovers_add_little_unless_they_fill_the_allowance():
    model = garant.loads(KINDS + "service s = parallel(one, other, switchover: 1 s)")
    plain, found = exactly(model, "pair.breach(99.9 %, 30 day)"), model.evaluate("s.breach(99.9 %, 30 day)")
    assert found.certainty == "bounded" and found.low == close(plain) and plain < found.high < 1.001 * plain
    assert levels_of(model, "s").breach(1 - 1e-7, 720).high > 1 - math.exp(-720 / 2020)


@pytest.mark.parametrize("group", ["standby(one, other)", "series(one, other, crews: 1)"])
def test_a_switchover_to_what_never_fails_keeps_its_effect_on_other_items(group):
    """It keeps a spare running, or has an item that takes the crew. A second is nothing beside the allowance."""
    is_standby = group.startswith("standby")
    counted, switched = (group, "other") if is_standby else ("other", group)
    spec = f"{KINDS}component sure {{}}\nservice s = series({counted}, parallel({switched}, sure, switchover: 1 s))"
    alike = f"parallel({group}, series({group}, other))" if is_standby else f"parallel(other, {group})"
    model = garant.loads(spec)
    found = levels_of(model, "s").breach(0.99, 720)
    assert found.low <= exactly(model, f"{alike}.breach(99 %, over: 30 day)") <= found.high


def test_any_level_above_zero_is_breached_by_a_period_that_is_all_down():
    assert levels_of(garant.loads(KINDS), "works").breach(Fraction(1, 10**14), 2.0).high >= 0.02


def test_the_mean_alone_puts_a_floor_under_a_percentile():
    """It is down for 9 h in every 10 h, so for 90 h of any 100."""
    model = garant.loads("part x { lifetime: 1 h, repair_time: 9 h }")
    found = levels_of(model, "x").downtime_percentile(Fraction(1, 2), 100.0)
    assert 79.9 < found.low <= 90 <= found.high


def test_readiness_over_a_time_with_too_many_jumps_to_count():
    assert garant.loads(KINDS).evaluate("pair.readiness(1e300 h)").high < 1e-200


def test_a_curve_is_the_breaches_at_its_points():
    model = garant.loads(KINDS)
    gate = gate_of(model, "one")
    curve = model._run.session.workings.downtime_curve(gate, 720, [50, 1, 900], share=1)
    assert list(curve) == [1, 50, 900] and curve[900].value == 0
    for amount in (1, 50):
        assert curve[amount].value == close(downtime.one_item_beyond(1 / 2000, 1 / 20, 720, amount))


@pytest.mark.parametrize("t", [50, 300, 1000])
@pytest.mark.parametrize("every", [300, math.inf])
def test_readiness_of_an_item_that_wears(every, t):
    def lasting(age):
        spans, rest = divmod(age, every)
        return math.exp(-((rest / 400) ** 2) - (spans and spans * (every / 400) ** 2))

    def integral(start):
        return sum(integrate.quad(lasting, each, each + 50)[0] for each in range(start, 15000, 50))

    replaced = f", replace_every: {every} h" if every < math.inf else ""
    model = garant.loads(f"part fan {{ lifetime: weibull(2, 400 h), repair_time: 9 h{replaced} }}")
    assert exactly(model, f"fan.readiness({t} h)") == close(integral(t) / (integral(0) + 9), 1e-9)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("series(works, one).readiness(10 h)", 0.86 * 2000 / 2020 * math.exp(-10 / 2000)),
        ("series(works, one).unplanned.readiness(10 h)", 2000 / 2020 * math.exp(-10 / 2000)),
        ("works.readiness(96 h)", 0),
        ("series(2 * sensor).readiness(50 h)", -math.expm1(-0.2) / 0.2 * math.exp(-0.01)),
        ("series(works, pair).breach(97 %, over: 100 h)", 1),
        ("series(works, pair).downtime_percentile(90 %, over: 200 h) in h", 8),
        ("series(works, pair).downtime_percentile(100 %, over: 200 h) in h", 200),
        ("works.breach(96 %, over: 300 h)", 0),
        ("works.downtime_percentile(100 %, over: 102 h) in h", 6),
        ("parallel(2 * swapped).downtime_percentile(99 %, over: 30 day) in h", 0),
        ("holdup(swapped, 20 h).life(95 %) in h", math.inf),
        ("holdup(swapped, 20 h).breach(100 %, over: 1 year)", 0),
        ("holdup(swapped, 20 h).readiness(1 year)", 1),
        ("pair.readiness(0 h)", 1 - 20 / 2020 * 5 / 1005),
        ("pair.given(down: other).breach(100 %, over: 10 h)", 1 - 2000 / 2020 * math.exp(-10 / 2000)),
        ("pair.given(up: one).breach(100 %, over: 10 h)", 0),
        ("pair.given(up: one).downtime_percentile(100 %, over: 10 h) in h", 0),
        ("pair.given(up: one).life(1 %) in h", math.inf),
        ("pair.given(down: [one, other]).breach(1 %, over: 10 h)", 1),
        ("pair.given(down: [one, other]).downtime_percentile(1 %, over: 10 h) in h", 10),
        ("pair.given(down: [one, other]).life(99 %) in h", 0),
        ("pair.breach(0 %, over: 10 h)", 0),
        ("one.breach(1e-20, over: 10 h)", 20 / 2020 * math.exp(-10 / 20)),
        ("pair.downtime_percentile(0 %, over: 10 h) in h", 0),
        ("pair.downtime_percentile(90 %, over: 10 h) in h", 0),
        ("pair.downtime_percentile(100 %, over: 10 h) in h", 10),
        ("unit(10, 100).downtime_percentile(50 %, over: 10 h) in h", 10),
        ("one.life(90 %) in h", -2000 * math.log(0.9)),
        ("one.life(100 %) in h", 0),
        ("one.life(0 %) in h", math.inf),
        ("wears.life(1e-30) in h", 1000 * math.log(1e30) ** 0.5),
        ("parallel(2 * unit(100, 1)).life(75 %, repair: false) in h", 100 * math.log(2)),
        ("parallel(timed, wears).life(99 %) in h", 500),
        ("series(works, one).life(50 %) in h", 30),
    ],
)
def test_closed_forms_and_ends(expression, expected):
    assert exactly(garant.loads(KINDS), expression) == close(expected)


def test_life_is_where_reliability_falls_to_the_level():
    model = garant.loads(KINDS + "service s = series(pair, standby(2 * unit(300, 9), switch: 99 %), wears)")
    assert exactly(model, f"s.reliability({exactly(model, 's.life(80 %) in h')!r} h)") == close(0.8)


def test_life_is_endless_if_reliability_never_falls_that_far():
    """The spare never fails, so only a switch that misses can bring it down."""
    model = garant.loads(KINDS + "component sure {}\nservice s = standby(one, sure, switch: 60 %)")
    assert exactly(model, "s.life(50 %) in h") == math.inf
    assert exactly(model, "s.life(80 %) in h") == close(2000 * math.log(2))
    assert model.evaluate("s.life(60 %) in h").high == math.inf


@pytest.mark.parametrize("count", [45, 60])
def test_a_life_too_long_to_search_is_not_called_endless(count):
    found = garant.loads(KINDS).evaluate(f"parallel({count} * unit(1e6, 1)).life(50 %) in h")
    assert (found.certainty, found.low, found.high) == ("bounded", 1e250, math.inf)


def test_the_survival_of_a_chain_that_has_settled_needs_no_more_jumps():
    rates, exits = np.array([0.02, 0.5, 0.01, 1.0]), np.array([[0, 0], [0, 1e-5], [3e-3, 0]])
    chain = Chain(np.array([0, 1, 1, 2]), np.array([1, 0, 2, 1]), rates, exits)
    budget, curve = evaluator_of(garant.loads(KINDS)).analysis.budget, Survival(chain)
    for t in (1e5, 3, 700):
        expected = linalg.expm((np.vstack((chain.dense(), np.zeros((2, 5)))) - np.diag([*chain.leaving, 0, 0])) * t)[0]
        assert curve.at(t, budget) == close((expected[:3].sum(), expected[3]), 1e-9)
    assert len(curve._by_jumps) < 200


def test_life_has_bounds_where_reliability_has():
    """Sixteen units that differ only in their last digits, against like ones, which are lumped."""
    model = garant.loads(KINDS + "service s = 14 of ([unit(1000 + 1e-9 * i, 2) for i in 1..16])")
    found = levels_of(model, "s").life(0.5, repair=True)
    assert (
        found.low
        <= exactly(model, "(14 of (16 * unit(1000, 2))).life(50 %) in h") * (1 + 1e-9)
        < found.high * (1 + 2e-9)
    )
    assert found.high < 1.02 * found.low


def test_the_search_finds_the_start_of_a_flat():
    low, high = crossing(lambda x: min(x - 2, 0) + max(x - 7, 0), 0, 10, 1e-12)
    assert low < 2 <= high < 2 + 1e-11


@pytest.mark.parametrize(
    ("expression", "reason"),
    [
        ("one.breach(99.9, over: 1 day)", "write `99.9 %`"),
        ("one.breach(99.9 %)", "needs `over`"),
        ("one.breach(99.9 %, over: 30)", "must be a time"),
        ("one.downtime_percentile(95 %, over: 0 h)", "more than zero"),
        ("one.life(-1 %)", "from 0 to 1"),
        ("block.breach(99 %, over: 1 day)", "only a probability"),
        ("block.life(99 %)", "only a probability"),
        ("wears.readiness(1 day)", "no steady state"),
        ("wears.downtime_percentile(99 %, over: 1 day)", "no steady state"),
        ("timed.life(0 %)", "ask for a small level"),
    ],
)
def test_refusals(expression, reason):
    assert reason in refusal(KINDS, expression)


def test_an_unknown_repair_time():
    """Each indicator is worse with a slower repair, so its percentiles are its values at those of the unknown."""
    spec = KINDS + "let r = uncertain(uniform(10 h, 30 h))\npart x { mtbf: 2000 h, mttr: r }"
    model, limit = garant.loads(spec), downtime.one_item_beyond(1 / 2000, 1 / 15, 720, 7.2)
    assert exactly(model, f"chance(x.breach(99 %, over: 30 day) <= {limit:.17g})") == close(0.25, 1e-6)
    for indicator, level in (("readiness(9 h)", 75), ("life(9 %)", 75), ("downtime_percentile(99 %, 9 year)", 25)):
        expected = exactly(model, f"parallel(unit(2000, 15), other).{indicator}")
        assert exactly(model, f"percentile(parallel(x, other).{indicator}, {level} %)") == close(expected, 1e-8)


def test_margin_and_sweep(cli, write):
    limit = downtime.one_item_beyond(1 / 2000, 1 / 15.004, 720, 7.2)
    part = "let r = 5 h\nlet level = 99 %\npart x { mtbf: 2000 h, mttr: r }"
    write("a.garant", f'{part}\nrequire "B": x.breach(level, over: 30 day) <= {limit:.17g}')
    assert "holds while `r` ≤ 15 h" in cli("margin", "a.garant", "r").out
    points = json.loads(cli("sweep", "a.garant", "--vary", "level=[99 %, 100 %]", "--format", "json").out)["points"]
    assert [point["requirements"][0]["verdict"] for point in points] == ["pass", "fail"]


@pytest.mark.parametrize(("over", "allowed"), [(200, 8), (200, 11), (250, 9), (250, 20), (60, 2)])
def test_planned_work_in_series_against_sampled_periods(over, allowed):
    model = garant.loads(KINDS + "service s = series(works, other)")
    found = levels_of(model, "s").breach(1 - Fraction(allowed, over), over)
    dice, periods = np.random.default_rng(1), 200_000
    is_down, phases, total = dice.random(periods) < 5 / 1005, dice.uniform(0, 100, periods), np.zeros(periods)
    now = np.zeros(periods)

    def work_by(t):
        return (t + phases) // 100 * 4 + np.minimum((t + phases) % 100, 4)

    while (now < over).any():
        end = np.minimum(now + dice.exponential(np.where(is_down, 5, 1000)), over)
        total += np.where(is_down, end - now, work_by(end) - work_by(now))
        now, is_down = end, ~is_down
    share = np.mean(total > allowed + 1e-9)
    assert found.certainty == "bounded" and found.low - 0.004 <= share <= found.high + 0.004
    assert over % 100 or found.high < 1.25 * found.low


@pytest.mark.parametrize("structure", list(STRUCTURES)[::2])
def test_exact_values_against_the_event_simulator(structure):
    model, _ = five_items(structure, [(40, 2), (300, 7), (40, 7), (300, 2), (40, 7)])
    analysis = evaluator_of(model).analysis
    simulations, wire = analysis.engine.simulations, analysis.structure.wire(gate_of(model, "s"))
    for expression, sampled in {
        "s.breach(95 %, over: 60 h)": lambda: simulations.breach(wire, 60, 3).down,
        "s.readiness(30 h)": lambda: simulations.readiness(wire, 30).up,
        "s.downtime_percentile(95 %, over: 600 h) in h": lambda: simulations.downtime_percentile(wire, 0.95, 600),
        "s.life(80 %) in h": lambda: simulations.life(wire, 0.8, True),
    }.items():
        found = analysis.refinement.answer(sampled, for_a_plot, 1)
        assert found.low <= exactly(model, expression) <= found.high < 1.3 * found.low, expression


@pytest.mark.parametrize("family", [each for each in FAMILIES if each != "unrepaired"])
def test_first_answers_against_a_simulation_of_any_model(family):
    """Whatever the laws and options, exact values and guaranteed bounds must hold."""
    drawn = next(filter(has_steady_state, (random_model(family, seed, most_items=4) for seed in range(20))))
    levels, run = levels_of(garant.loads(spec_text(drawn)), "s"), LongRun(drawn, hours=8000)
    ready, breach = levels.readiness(0.5), levels.breach(Fraction(7, 8), 4.0)
    assert run.readiness(0.5).covers(ready.low, ready.high), spec_text(drawn)
    assert run.breach(7 / 8, 4).covers(breach.low, breach.high), spec_text(drawn)
