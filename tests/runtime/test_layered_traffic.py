"""Traffic over two layers, against an oracle that visits every state."""

import random
from fractions import Fraction
from itertools import pairwise, permutations
from math import fsum, inf, isnan
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import garant
from garant_runtime.analyses import failure_sweep
from garant_runtime.routing import router
from oracles.igp import EQUAL, Element, Held, RandomLayers, probability
from support import close

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
seeds = st.integers(0, 2**32)
some, fewer = (settings(max_examples=settings().max_examples // share) for share in (2, 6))


def named(paths):
    return frozenset(path.rsplit("/", 1)[-1] for path in paths)


def names(items):
    return frozenset(item.name for item in items)


def holdable(layers, traffic):
    """What `given` can name: it lies in, under or over the network, and is not held yet."""
    found, stack = set(), layers.nodes + layers.links
    while stack:
        thing = stack.pop()
        found.add(thing)
        stack += [thing.own, *thing.risks] if isinstance(thing, Element) else getattr(thing, "members", [])
    return [each for each in layers.references if each in found and each not in traffic.held]


def with_some_held(layers, chance=0.5):
    traffic = Held(layers)
    while layers.random.random() < chance and len(traffic.held) < 3:
        things = layers.random.sample(holdable(layers, traffic), layers.random.randint(1, 2))
        split = layers.random.randint(0, len(things))
        traffic = traffic.given(things[:split], things[split:])
    return traffic


def arcs(layers):
    return {(link.name, f"n{a}", f"n{b}"): (link, a, b) for link in layers.links for a, b in permutations(link.ends)}


def arc_of(row):
    return row["link"], row["from"], row["to"]


def a_limit(traffic):
    """Mostly one that some link is exactly at, after some failure."""
    reached = sorted({used for each in traffic.sweep(1).values() for used in each.utilisation.values()})
    return traffic.model.random.choice([*[each for each in reached if 0.01 < each <= 1][-4:], Fraction(4, 5)])


def is_descending(numbers):
    return all(a * (1 + 2e-9) >= b for a, b in pairwise(numbers))


@given(seeds, st.sampled_from(["igp", "igp", "ecmp", "optimal"]), st.sampled_from([None, None, 0.5]))
@some
def test_the_figures_of_one_state(seed, routing, max_delay):
    layers = RandomLayers(random.Random(seed), routing, max_delay=max_delay if routing != "optimal" else None)
    traffic, model = with_some_held(layers, 0.7), garant.loads(layers.text())
    network, t = traffic.network(), traffic.text
    assert model.evaluate(f"{t}.lost").value == close(float(network.lost))
    level = model.evaluate(f"{t}.level")
    assert level.low * (1 - 1e-10) <= max(network.level(), 0) <= level.high * (1 + 1e-10)
    states = traffic.enumeration(bool).chance
    assert model.evaluate(f"{t}.delivered").value == close(
        fsum(chance * (1 - traffic.network(traffic.down_in(state)).lost) for state, chance in states.items())
    )
    if routing == "optimal" or (network.lost and not traffic.held):
        return
    rows = model.evaluate(f"{t}.utilisation").value
    expected = {name: float(network.utilisation[arc]) for name, arc in arcs(layers).items()}
    assert {arc_of(row): row["utilisation"] for row in rows} == close(expected)
    assert is_descending([round(row["utilisation"], 9) for row in rows])
    assert model.evaluate(f"{t}.max_utilisation").value == close(float(network.peak))


def some_carried(traffic, by_bound=False):
    """A `carried` with random options, and the enumeration of its states."""
    choose = traffic.model.random
    survivors, options, needed = choose.random() < 0.4, [], 1
    if (form := choose.choice(["plain", "limit", "limit", "drop"])) == "limit":
        options, needed = [f"limit: {(limit := a_limit(traffic)).numerator} / {limit.denominator}"], 1 / limit
    elif form == "drop":
        drop = choose.choice([0, 0.25, 0.5])
        options, needed = [f"drop: {drop}"], max(traffic.network((), survivors).level(by_bound), 0) * (1 - drop)
    options += ["survivors: true"] * survivors + ["by: bound"] * by_bound
    expected = traffic.enumeration(lambda network: network.level(by_bound) >= needed * (1 - EQUAL), survivors)
    return f"{traffic.text}.carried({', '.join(options)})", expected


@given(seeds, st.sampled_from(["igp", "igp", "ecmp", "optimal", "bound", "delay"]))
@some
def test_carried_agrees_with_enumeration(seed, how):
    routing = {"bound": "optimal", "delay": "igp"}.get(how, how)
    max_delay, size = 0.5 if how == "delay" else None, 4 if how == "optimal" else 5
    layers = RandomLayers(
        random.Random(seed), routing, size + 1, size, max_delay, spread=how != "optimal", reroutes=True
    )
    traffic = with_some_held(layers, 0.3)
    service, expected = some_carried(traffic, how == "bound")
    model = garant.loads(layers.text() + f"service s = {service}")
    assert model.evaluate("[s.unavailability, s.availability]").value == close(
        [expected.unavailability, expected.availability]
    )
    if expected.frequency:
        assert model.evaluate("s.mtbf in h").value == close(expected.availability / expected.frequency, 1e-8)
    cuts = [names(traffic.items[at] for at in cut) for cut in expected.cuts()]
    assert {named(row["items"]) for row in model.evaluate("s.cuts(order: 3)").value} == {
        cut for cut in cuts if len(cut) <= 3
    }
    assert model.evaluate("s.tolerance").value == min(map(len, cuts), default=inf) - 1


def unavailability_if(expected, at, is_up):
    states = [state for state in expected.up if state[at] == is_up]
    return fsum(expected.chance[each] for each in states if not expected.up[each]) / fsum(
        map(expected.chance.get, states)
    )


@given(seeds, st.sampled_from(["igp", "ecmp", "bound"]))
@fewer
def test_importance_and_given_reach_the_lower_layer(seed, how):
    layers = RandomLayers(random.Random(seed), "optimal" if how == "bound" else how, failing=5)
    traffic = Held(layers)
    service, expected = some_carried(traffic, how == "bound")
    assume(expected.unavailability > 0 and expected.availability > 0 and "drop" not in service)
    model = garant.loads(layers.text() + f"service s = {service}")
    rows = {row["item"].rsplit("/", 1)[-1]: row for row in model.evaluate("s.importance").value}
    for at, item in enumerate(traffic.items):
        down, up = (unavailability_if(expected, at, is_up) for is_up in (False, True))
        row = rows.get(item.name, {"birnbaum": 0, "raw": 1})
        assert [row["birnbaum"], row["raw"]] == pytest.approx([down - up, down / expected.unavailability], abs=1e-10)
        for thing in holdable(layers, traffic):
            if thing is item or (isinstance(thing, Element) and thing.own is item):
                name = layers.references[thing]
                found = f"[s.importance({name}).birnbaum, s.given(down: [{name}]).unavailability]"
                assert model.evaluate(found).value == pytest.approx([down - up, down], abs=1e-10)


@given(seeds)
@fewer
def test_a_bundle_with_one_crew(seed):
    layers = RandomLayers(random.Random(seed), "igp", failing=4, most_nodes=4, crews=True)
    service, expected = some_carried(Held(layers))
    model = garant.loads(layers.text() + f"service s = {service}")
    assert model.evaluate("s.unavailability").value == close(expected.unavailability, 1e-8)
    assert model.evaluate("s.failure_frequency in 1/h").value == close(expected.frequency, 1e-8)


def check_failures(rows, traffic, sweep):
    expected = {names(down): (down, network) for down, network in sweep.items() if down}
    assert sorted(sorted(named(row["failure"])) for row in rows) == sorted(map(sorted, expected))
    assert is_descending([row["max_utilisation"] for row in rows])
    for (a, first), (b, second) in pairwise(expected[named(row["failure"])] for row in rows):
        assert first.peak != second.peak or (len(a), -probability(a) * (1 + 1e-8)) <= (len(b), -probability(b))
    for row in rows:
        down, network = expected[named(row["failure"])]
        assert [row["max_utilisation"], row["lost"]] == close([float(network.peak), float(network.lost)])
        is_dependent = down & set(traffic.model.queue)
        assert isnan(row["probability"]) if is_dependent else row["probability"] == close(probability(down))


def check_worst_case(rows, traffic, sweep):
    by_name, by_items = arcs(traffic.model), {names(down): down for down in sweep}
    assert sorted(map(arc_of, rows)) == sorted(by_name)
    assert is_descending([row["utilisation"] for row in rows])
    assert all(arc_of(a) < arc_of(b) for a, b in pairwise(rows) if a["utilisation"] == b["utilisation"])
    for row in rows:
        arc, failure = by_name[arc_of(row)], by_items[named(row["failure"])]
        worst = max(network.utilisation[arc] for network in sweep.values())
        equal = [down for down, network in sweep.items() if network.utilisation[arc] * (1 + EQUAL) >= worst]
        size, chance = min((len(down), -probability(down)) for down in equal)
        assert failure in equal and (len(failure), probability(failure)) == (size, close(-chance))
        assert row["utilisation"] == close(float(worst))


def check_upgrades(rows, traffic, sweep, limit, step):
    def is_enough(link, add):
        return all(
            load <= limit * (1 + EQUAL) * (network.capacities[link] + add)
            for network in sweep.values()
            for (loaded, _, _), load in network.loads.items()
            if loaded is link
        )

    added = {row["link"]: Fraction(row["add"]) for row in rows}
    assert is_descending(list(added.values())) and len(added) == len(rows)
    assert all(a["link"] < b["link"] for a, b in pairwise(rows) if a["add"] == b["add"])
    for link in traffic.model.links:
        add = added.get(link.name, 0)
        assert is_enough(link, add)
        if link.name in added:
            assert not is_enough(link, add - (step or (1 + add) / 10**6))
            assert not step or float(add / step) == close(round(add / step))


@given(seeds, st.sampled_from(["igp", "igp", "ecmp"]), st.integers(0, 3), st.sampled_from([None, 1, 10]))
@some
def test_a_failure_sweep_agrees_with_enumeration(seed, routing, order, step):
    layers = RandomLayers(random.Random(seed), routing, failing=[8, 20, 9, 6][order], crews=seed % 5 == 1)
    traffic, model = with_some_held(layers, 0.3), garant.loads(layers.text())
    sweep, t, limit = traffic.sweep(order), traffic.text, a_limit(traffic) / layers.random.choice([1, 1, 2])
    worst = max(network.peak for network in sweep.values())
    assert model.evaluate(f"{t}.worst_utilisation(order: {order})").value == close(float(worst))
    check_failures(model.evaluate(f"{t}.failures(order: {order})").value, traffic, sweep)
    check_worst_case(model.evaluate(f"{t}.worst_case(order: {order})").value, traffic, sweep)
    by_name, by_items = arcs(layers), {names(down): network for down, network in sweep.items()}
    cases = model.evaluate(f"{t}.worst_case(order: {order})").value
    assert model.evaluate(f"[row.load in {layers.unit} for row in {t}.worst_case(order: {order})]").value == close(
        [float(by_items[named(row["failure"])].loads[by_name[arc_of(row)]]) for row in cases]
    )
    options = f"order: {order}, limit: {limit.numerator} / {limit.denominator}"
    options += f", step: {step} {layers.unit}" * bool(step)
    rows = model.evaluate(f"[record(link: u.link, add: u.add in {layers.unit}) for u in {t}.upgrades({options})]").value
    check_upgrades(rows, traffic, sweep, limit, step)


@given(seeds)
@fewer
def test_a_sweep_depends_on_no_order_of_rows_or_questions_and_on_no_batches_or_threads(seed):
    layers = RandomLayers(random.Random(seed), "igp", failing=9, spread=False)
    asked = ["t.worst_case(order: 1)", "t.upgrades(order: 1, limit: 10 %)", "t.worst_case(order: 2)"]
    asked += ["t.failures(order: 2)", "t.upgrades(order: 2, limit: 10 %)"]
    model = garant.loads(layers.text())
    expected = [model.evaluate(each).value for each in asked]
    with patch.object(failure_sweep, "_BATCH_BYTES", 10_000), patch.object(router, "_STEPS_PER_THREAD", 1):
        model = garant.loads(layers.text(shuffle=layers.random))
        found = [model.evaluate(each).value for each in reversed(asked)]
    for rows, others in zip(expected, reversed(found), strict=True):
        assert others == [{name: close(x) if isinstance(x, float) else x for name, x in row.items()} for row in rows]
