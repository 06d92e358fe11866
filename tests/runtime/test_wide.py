import os
import signal
import subprocess
import sys
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given

import garant
from garant_runtime.analyses.sampled_spectrum import SampledSpectrum
from garant_runtime.diagrams.cache import DiagramCache
from garant_runtime.numbers.refusals import too_large
from garant_runtime.solvers.bounds import staged
from oracles.enumeration import Enumeration
from oracles.models import models
from support import close, evaluator_of, network_spec, refusal, value

LINE = "channel line(q) { unavailability: q, mttr: 2 h }\n"


def without_diagrams(patch, largest=0):
    build = DiagramCache.of_network

    def refusing(self, skeleton, order, predicted):
        if len(skeleton.ends) > largest:
            raise too_large()
        return build(self, skeleton, order, predicted)

    patch.setattr(DiagramCache, "of_network", refusing)


def stages(model, expression, most):
    """The outcome after each step of refinement."""
    run = model._run
    (figure,) = run.compile([expression])
    for _ in range(most):
        yield (outcome := evaluator_of(model).current(figure.query))
        if not any([source.improve() for source in outcome[0].refiners]):  # noqa: C419
            break


@given(models(most_items=9))
def test_guaranteed_bounds_hold_at_every_step(model):
    expected = Enumeration(model.rates, model.subject.is_up)
    with pytest.MonkeyPatch.context() as patch:
        without_diagrams(patch, largest=4)
        for found in stages(garant.loads(model.text), "[subject.unavailability, subject.failure_frequency]", 40):
            for number, truth in zip(found, (expected.unavailability, expected.frequency), strict=True):
                assert number.low * (1 - 1e-9) - 1e-15 <= truth <= number.high * (1 + 1e-9) + 1e-15
    assert found[0].value == close(expected.unavailability)


MESH = LINE + network_spec(
    nx.petersen_graph(),
    "line(scale * (1 + n / 7))",
    "nodes: line(scale / 2)\nrisk duct : line(scale) { n0 -- n1, n2 -- n7 }\nlink n3 -- n5 : line(3 * scale)",
)


def sampled(monkeypatch, text, expression, seed=0, looks=3):
    with monkeypatch.context() as patch:
        without_diagrams(patch)
        patch.setattr(staged, "_SEARCH_WORK", 0)
        patch.setattr(staged, "_FEW_TERMINALS", 0)
        return list(stages(garant.loads(text, seed=seed), expression, looks + 1))


@pytest.mark.parametrize(
    ("scale", "service"), [("0.1", "between(n0, n8)"), ("1e-4", "connected"), ("1e-3", "among(n0, n3, n7)")]
)
def test_intervals_cover_the_exact_value_also_under_early_stopping(monkeypatch, scale, service):
    # The terminals are held up, since their own failures would hide the network's.
    held = "net.nodes" if service == "connected" else service[service.index("(") + 1 : -1]
    text = MESH + f"let scale = {scale}\nlet n = 2\nservice s = net.{service}.given(up: [{held}])"
    expression = "[s.unavailability, s.failure_frequency]"
    truths, missed, intervals = value(text, expression), 0, 0
    for seed in range(100):
        looks = [
            pair
            for found in sampled(monkeypatch, text, expression, seed, 4)
            for pair in zip(found, truths, strict=True)
        ]
        intervals += sum(number.certainty == "sampled" for number, _ in looks)
        missed += any(not number.low <= truth <= number.high for number, truth in looks)
    assert intervals >= 100 and missed <= 1


def test_the_relative_error_stays_bounded_as_links_get_better(monkeypatch):
    widths = []
    for q in ("1e-2", "1e-5", "1e-20"):
        down = sampled(
            monkeypatch, LINE + network_spec(nx.petersen_graph(), f"line({q})"), "[net.connected.unavailability]"
        )[-1][0]
        widths.append(down.high / down.low - 1)
    assert down.low < 1e-59 < down.high and max(widths) < 0.15


@given(models(most_items=8, survivors=False))
def test_the_sampled_spectrum_agrees_with_the_exact_one(model):
    spec = garant.loads(model.text)
    exact, engine = spec.evaluate("subject.spectrum.z").value, evaluator_of(spec).analysis.engine
    root = engine.structure.wire(spec._run.model.subjects[-1].gate)
    assume(root > 1)
    for found, truth in zip(SampledSpectrum(engine, root, len(exact) - 1).z(), exact, strict=True):
        assert found.low - 1e-12 <= truth <= found.high + 1e-12


DENSE = LINE + network_spec(nx.complete_graph(18), "line(0.1)")


def test_a_dense_network_is_sampled_alike_for_any_number_of_jobs(cli, write, monkeypatch):
    monkeypatch.setattr(staged, "_SEARCH_WORK", 1e6)  # the search before the sampling settles nothing here
    runs = [
        cli("eval", write("a.garant", DENSE), "net.connected.unavailability", "--format", "json", *more)
        for more in (["--jobs", "1"], ["--jobs", "3"], ["--seed", "1"])
    ]
    first, second, other = (ran.json["results"][0] for ran in runs)
    assert first == second != other and first["certainty"] == "sampled"
    assert first["low"] < 18e-17 < first["high"] <= 1.01 * first["low"]


def test_the_spectrum_of_a_dense_network():
    z = garant.loads(DENSE, budget=3).evaluate("net.connected.spectrum.z[17]")
    assert z.certainty == "sampled" and z.low < 18 / comb(153, 17) < z.high < 1.2 * z.low


def test_a_large_grid_is_bracketed_by_narrower_networks():
    def corners(size):
        spec = LINE + network_spec(nx.grid_2d_graph(size, size), "line(0.001)", "nodes: line(0.001)")
        return garant.loads(spec + f"service s = net.between(n0, n{size**2 - 1}).given(up: [n0, n{size**2 - 1}])")

    wide, small = (corners(size).evaluate("[s.unavailability, s.mtbf]") for size in (25, 7))
    assert (wide.certainty, wide.method, small.certainty) == ("bounded", "narrower networks", "exact")
    assert np.all(np.array(wide.low) * (1 - 1e-6) <= small.value) and np.all(
        small.value <= np.array(wide.high) * (1 + 1e-6)
    )
    assert wide.value == close(small.value, 0.01)


def test_little_memory_gives_bounds(cli, write):
    spec = write("a.garant", LINE + network_spec(nx.grid_2d_graph(11, 11), "line(0.01)"))
    exact, small = (
        cli("eval", spec, "net.connected.unavailability", "--format=json", "--budget=4s", *more).json["results"][0]
        for more in ([], ["--memory", "16MiB"])
    )
    assert exact["certainty"] == "exact" != small["certainty"] and small["low"] <= exact["value"] <= small["high"]


def test_ctrl_c_prints_the_bounds_so_far(write):
    spec = write("a.garant", DENSE + 'require "close": net.connected.unavailability <= 18.00001e-17')
    terminal, ours = os.openpty()
    command = [sys.executable, "-m", "garant", "check", spec, "--budget", "600s"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=ours, text=True, env=os.environ | {"TERM": "xterm"}
    ) as child:
        os.close(ours)
        shown = b""
        while shown.count(b"samples") < 8:
            shown += os.read(terminal, 1000)
        child.send_signal(signal.SIGINT)
        output = child.communicate(timeout=60)[0]
    os.close(terminal)
    assert child.returncode == 130 and "INCONCLUSIVE" in output and "…" in output


@pytest.mark.parametrize(
    "question",
    [
        "pair_availability",
        "worst_pair.availability",
        "between(n0, n1).sensitivity(line(0.1))",
    ],
)
def test_what_cannot_carry_bounds_is_refused_and_not_called_exact(question):
    assert "too wide" in refusal(
        LINE + network_spec(nx.complete_multipartite_graph(*[2] * 10), "line(0.1)"), f"net.{question}"
    )


def test_the_life_of_a_wide_network_with_no_repair_is_simulated():
    spec = LINE + network_spec(nx.complete_multipartite_graph(*[2] * 10), "line(0.1)")
    # It lasts for longer than one link, and no longer than the last of one node's 18 links: 3.5 times that.
    ratio = "net.connected.mttf(repair: false) / line(0.1).mttf"
    found = garant.loads(spec).evaluate(f"1 < {ratio} and {ratio} < 3.5")
    assert found.low and "event simulation" in found.method
