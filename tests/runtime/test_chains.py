"""The Markov chains of groups: lumped, sparse, factored, and cut short for bounds."""

import random
from math import comb, factorial, fsum

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import garant
from garant_runtime.analyses.survival import models
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.solvers.markov import bounds, chain, few_failures, groups, layout, lifetimes
from garant_runtime.solvers.markov.machine import Machine
from garant_runtime.solvers.markov.unordered import Unordered
from garant_runtime.solvers.simulation.questions import Simulations
from oracles.group_chain import GroupChain, declarations, items_of, random_group
from oracles.operations_models import random_model, spec_text
from oracles.operations_simulation import FirstFailures, LongRun
from support import close, evaluator_of, value

UNIT = "component unit(l, r) { failure_rate: l * 1 per h, repair_rate: r * 1 per h }\n"
CARD = "component card(i) { mtbf: 10000 h + i * 1000 h, mttr: 2 h + i * 0.1 h }\n"
SEEDS = st.integers(0, 10**6)
FEWER = settings(max_examples=settings().max_examples // 3)
CROSS_CHECKS = settings().max_examples // 12


def sample(seed, scale=1.0, kinds="aab", repair=True, with_queues=False):
    """The spec of a random group `s`, and its full chain."""
    dice = random.Random(seed)
    while True:
        root = random_group(dice, dice.choice((3, 4, 4, 5)), kinds)
        if with_queues and not (root.options.get("crews") == 1 and len(items_of(root)) > 2):
            continue
        try:
            return f"{declarations(scale)}redundancy s = {root.text}", GroupChain(root, scale, repair)
        except OverflowError:
            continue


def engine_of(spec):
    """The engine of a spec, and the wire of its last structure."""
    engine = evaluator_of(garant.loads(spec)).analysis.engine
    return engine, engine.structure.wire(len(engine.structure.model.gates) - 1)


@given(SEEDS)
@settings(max_examples=settings().max_examples * 2 // 3)
def test_lumped_chains_agree_with_full_ones(seed):
    spec, full = sample(seed)
    found = value(spec, "[s.unavailability, s.failure_frequency, s.unavailability_at(2 h), s.mttf]")
    assert found == close([*full.steady(), full.down_at(2), full.mean_life()], 1e-8)


@given(SEEDS, st.booleans())
@FEWER
def test_items_that_are_never_repaired_take_no_crew_and_no_spare(seed, repair):
    spec, full = sample(seed, kinds="abc", repair=repair)
    assert value(spec, f"s.mttf(repair: {str(repair).lower()})") == close(full.mean_life(), 1e-8)
    assert not repair or value(spec, "s.unavailability_at(3 h)") == close(full.down_at(3), 1e-8)


@given(SEEDS, st.sampled_from([0.01, 1, 30]))
@FEWER
def test_sparse_methods_agree_with_full_chains(seed, scale):
    spec, full = sample(seed, scale)
    late, down_then = (1e12, full.steady()[0]) if scale == 1 else (20, full.down_at(20))
    with pytest.MonkeyPatch.context() as patch:
        for module, name in ((chain, "_FEW_STATES"), (chain, "MOST_DENSE"), (groups, "MOST_TRANSIENT")):
            patch.setattr(module, name, 0)
        patch.setattr(groups, "doublings", None)
        found = garant.loads(spec).evaluate(
            f"[s.unavailability, s.failure_frequency, s.unavailability_at(2 h), s.unavailability_at({late} h)]"
        )
    assert found.low == found.high == close([*full.steady(), full.down_at(2), down_then], 1e-7)


@given(SEEDS, st.sampled_from([0.003, 0.1, 1]))
@FEWER
def test_every_stage_of_the_bounds_holds_the_truth(seed, scale):
    spec, full = sample(seed, scale)
    engine, wire = engine_of(spec)
    down, frequency = full.steady()
    truths = {None: (down, frequency)} | {(t, True): (full.down_at(t), 0) for t in (2, 150)} | {(1e9, True): (down, 0)}
    with pytest.MonkeyPatch.context() as patch:
        for name, setting in (("_FIRST_STATES", 0), ("_GROWTH", 1.001), ("_MOST_JUMPING", 0)):
            patch.setattr(few_failures, name, setting)
        stages = {moment: engine.groups.bounds(wire, moment) for moment in truths}
        for _ in range(5):
            for moment, (down, frequency) in truths.items():
                for found, truth in zip(stages[moment].bounds(), (1 - down, down, frequency), strict=True):
                    assert found.low * (1 - 1e-8) <= truth <= found.high * (1 + 1e-8)
            for stage in stages.values():
                stage.improve()


def holds(low, truth, high):
    return low * (1 - 1e-8) <= truth <= high * (1 + 1e-8)


@given(SEEDS, st.sampled_from([0.003, 0.1, 1]))
@FEWER
def test_bounds_without_the_order_of_a_queue_hold_the_truth(seed, scale):
    spec, full = sample(seed, scale, with_queues=True)
    engine, wire = engine_of(spec)
    down, frequency = full.steady()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layout, "_MOST_ORDERS", 0)
        machine = Machine(engine.states, wire, True)
        cycle = machine.resting_states(500) and Unordered(machine, engine.budget).cycle
    assume(cycle)
    for t, truths in {None: (1 - down, down, frequency), 3: None, 400: None}.items():
        truths = truths or (1 - full.down_at(t), full.down_at(t), 0)
        low, high = bounds._from_whole_cycles(cycle, t)
        assert all(map(holds, low, truths, high))


@given(SEEDS, st.sampled_from([0.01, 0.1, 1]), st.sampled_from(["aab", "abc"]), st.booleans())
@FEWER
def test_every_stage_of_the_first_failure_holds_the_truth(seed, scale, kinds, with_queues):
    spec, full = sample(seed, scale, kinds, with_queues=with_queues)
    engine, wire = engine_of(spec)
    mean, failed = full.mean_life(), {t: full.failed_by(t) for t in (3, 400, 1e5)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layout, "_MOST_ORDERS", 0)
        for name, setting in {"_QUICK": 0, "_FIRST_TRANSITIONS": 1, "_GROWTH": 1.001, "_MOST_JUMPING": 0}.items():
            patch.setattr(lifetimes, name, setting)
        stages = lifetimes.Lifetimes(Machine(engine.states, wire, True), engine.budget)
        while stages.improve():
            assert holds(stages.found.mean[0], mean, stages.found.mean[1])
            for t, truth in failed.items():
                _, (low, high) = stages.found.at(t)
                assert low * (1 - 1e-6) - 1e-13 <= truth <= high * (1 + 1e-6) + 1e-13  # the oracle subtracts
    assert stages.found


@pytest.mark.parametrize("seed", range(4))
def test_a_first_failure_with_many_states_becomes_exact(seed, monkeypatch):
    spec, full = sample(seed)
    monkeypatch.setattr(models, "MOST_TRANSIENT", 1)
    monkeypatch.setattr(Simulations, "survival", None)  # the second question needs none, once the first is exact
    found = garant.loads(spec).evaluate("[s.mttf, s.unreliability(3 h)]")
    assert found.low == found.high == close([full.mean_life(), full.failed_by(3)], 1e-8)


@pytest.mark.parametrize("seed", range(CROSS_CHECKS))
def test_chains_agree_with_the_simulation_oracle(seed):
    """These models also have networks, common causes and ZG channels."""
    model = random_model("memoryless", seed, most_items=5)
    found = garant.loads(spec_text(model)).evaluate("[s.unavailability, s.failure_frequency, s.mttf]")
    run = LongRun(model, hours=10_000)
    sampled = run.unavailability(), run.failure_frequency(), FirstFailures(model, runs=400).mttf()
    assert all(mean.covers(low, high) for mean, low, high in zip(sampled, found.low, found.high, strict=True))


@pytest.mark.parametrize("seed", range(CROSS_CHECKS))
def test_chains_agree_with_the_event_simulator(seed):
    spec, full = sample(seed)
    engine, wire = engine_of(spec)
    while (found := engine.simulations.steady(wire)).down.high > 1.3 * found.down.low:
        assert all(refiner.improve() for refiner in found.down.refiners)
    for sampled, truth in zip(found[1:], full.steady(), strict=True):
        assert sampled.low <= truth <= sampled.high


def one_crew(rates):
    """The weight of each count of items down, with one crew and repair rates of 1. The chain has a product form."""
    sums = np.poly([-each for each in rates])  # the sums over the sets of each size
    return [factorial(size) * each for size, each in enumerate(sums)]


def test_seven_unlike_items_with_one_crew_are_exact():
    rates = [i * 1e-9 for i in range(1, 8)]
    weights, members = one_crew(rates), "[unit(i * 1e-9, 1) for i in 1..7]"
    found = garant.loads(UNIT).evaluate(f"parallel({members}, crews: 1).unavailability")
    assert (found.certainty, found.value) == ("exact", close(weights[7] / sum(weights)))


def test_nine_unlike_items_with_one_crew_are_bounded_within_one_percent():
    """No bound from few failures reaches the one state that is down."""
    rates = [i * 1e-5 for i in range(1, 10)]
    weights, model = (
        one_crew(rates),
        garant.loads(UNIT + "redundancy s = parallel([unit(i * 1e-5, 1) for i in 1..9], crews: 1)"),
    )
    for name in ("unavailability", "unavailability_at(1 year)"):
        found = model.evaluate(f"s.{name}")
        assert found.certainty == "bounded" and found.low <= weights[9] / sum(weights) <= found.high <= 1.01 * found.low


def test_thirty_unlike_items_with_one_crew_are_bounded_within_one_percent():
    weights = one_crew([i * 1e-6 for i in range(1, 31)])
    model = garant.loads(UNIT + "redundancy s = 29 of ([unit(i * 1e-6, 1) for i in 1..30], crews: 1)")
    down = sum(weights[2:]) / sum(weights)
    for name, truth in {
        "unavailability": down,
        "unavailability_at(200 h)": down,
        "failure_frequency": weights[2] / sum(weights),
    }.items():
        found = model.evaluate(f"s.{name}")
        assert found.certainty == "bounded" and found.low <= truth <= found.high <= 1.01 * found.low


def test_a_large_group_is_up_at_the_start():
    found = garant.loads(CARD).evaluate("parallel([card(i) for i in 1..30], crews: 1).unavailability_at(0 h)")
    assert (found.certainty, found.value) == ("exact", 0)


def test_a_warm_pool_of_a_hundred():
    weights = [1.0]
    for failed in range(100):
        running = min(100 - failed, 90)
        weights.append(weights[-1] * (running + 0.2 * (100 - failed - running)) * 0.01 / min(failed + 1, 3))
    found = value(UNIT, "(90 of (100 * unit(0.01, 1), dormancy: 0.2, crews: 3)).unavailability")
    assert found == close(sum(weights[11:]) / sum(weights))


def test_with_no_spares_on_the_shelf_each_item_waits_for_its_own():
    """Orders are interchangeable, so each item is down for a resupply and a repair, independently of the others."""
    down = 0.01 * (20 + 1) / (1 + 0.01 * (20 + 1))
    found = garant.loads(UNIT).evaluate("(10 of (60 * unit(0.01, 1), spares: 0, resupply: 20 h)).unavailability")
    expected = fsum(comb(60, up) * (1 - down) ** up * down ** (60 - up) for up in range(10))
    assert (found.certainty, found.value) == ("exact", close(expected))


@pytest.mark.parametrize("form", ["series", "parallel"])
def test_the_stocks_of_unlike_kinds_are_solved_apart(form):
    stock = "spares: 1, resupply: 30 day"
    together = f"{form}([{form}(3 * card(i)) for i in 1..20], {stock})"
    apart = f"{form}([{form}(3 * card(i), {stock}) for i in 1..20])"
    questions = "[s.unavailability, s.failure_frequency, s.unavailability_at(100 h)]"
    found = garant.loads(f"{CARD}redundancy s = {together}").evaluate(questions)
    assert found.low == found.high == close(value(f"{CARD}redundancy s = {apart}", questions))


def test_timers_are_refused_unless_the_caller_adds_them():
    engine, wire = engine_of(UNIT + "redundancy s = parallel(3 * unit(0.1, 1), switchover: 1 h)")
    with pytest.raises(OutOfReach, match="fixed time"):
        Machine(engine.states, wire, True)
    lumped, up, starts = engine.groups.without_timers(wire, True, [wire])
    shares, down = chain.stationary(lumped, engine.budget), (0.1 / 1.1) ** 3
    assert lumped.size == 4 and shares[~up[wire]].sum() == close(down)
    assert shares[lumped.sources[starts[wire]]] @ lumped.rates[starts[wire]] == close(0.1 * (1 - down))


@pytest.mark.parametrize("options", ["dormancy: p", "coverage: p", "dormancy: 0, spares: 1, resupply: p * 100 h"])
def test_draws_reach_the_options_of_a_group(options):
    structure = f"{UNIT}redundancy s = 2 of (3 * unit(0.01, 1), {options})"
    median = value(f"let p = 0.5\n{structure}", "s.unavailability")
    spec = f"let p = uncertain(uniform(0.1, 0.9))\n{structure}\nlet above = chance(s.unavailability > {median!r})"
    assert value(spec, "above > 10 % and above < 90 %") is True
