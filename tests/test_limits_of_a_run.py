"""`--budget`, `--memory` and Ctrl-C. No test here is timed: work that is not stopped would never end."""

import itertools
import signal
import subprocess
import sys
import threading
from pathlib import Path

import networkx as nx
import pytest

import garant
from garant_runtime import queries
from garant_runtime.diagrams.cache import DiagramCache
from garant_runtime.indicators.registry import IMPLEMENTATIONS, Implementation
from garant_runtime.indicators.system import System
from garant_runtime.resources.cancellation import CTRL_C
from support import close, evaluator_of, network_spec

SPEC = """let hours = 10 h
component unit { mtbf: 990 h, mttr: hours, cost: 1 }
require "first": unit.availability >= 98 %
require "stuck": unit.mtbf >= 1 h
"""


def replace_mtbf(monkeypatch, function):
    monkeypatch.setitem(IMPLEMENTATIONS, "system.mtbf", Implementation(System, function))


@pytest.fixture
def stuck(monkeypatch):
    """`mtbf` waits until the test ends, and never looks at the clock."""
    released = threading.Event()
    monkeypatch.setattr(CTRL_C, "is_requested", False)
    replace_mtbf(monkeypatch, lambda system: released.wait())
    yield
    released.set()


@pytest.mark.parametrize(
    ("words", "status", "kept"),
    [
        (["check"], 3, "PASS          first"),
        (["eval", "unit.availability", "unit.mtbf"], 2, "unit.availability = 99 %"),
        (["report", "-o", "r.html"], 0, ""),
        (["diff", "a.garant"], 3, "1 clause may have stopped passing"),
        (["sweep", "--vary=hours=[1 h, 2 h]"], 3, "pass"),
        (["margin", "hours"], 3, "first"),
    ],
)
def test_every_command_ends_keeps_its_results_and_says_so(cli, write, stuck, words, status, kept):
    ran = cli(words[0], write("a.garant", SPEC), *words[1:], "--budget=2s", "--jobs=1")
    assert ran.status == status and kept in ran.out and "Cut short: the run ended" in ran.out


def test_optimise_ends_and_claims_nothing(cli, write, stuck):
    ran = cli("optimise", write("a.garant", SPEC), "--vary=hours=[1 h, 2 h]", "--minimise=unit.cost", "--budget=2s")
    assert ran.status == 3 and "No choice was found to pass" in ran.out


@pytest.mark.parametrize("words", [["check", "b.garant"], ["report", "-o", "r.html"]])
def test_ctrl_c_keeps_the_verdicts_and_the_earlier_report(cli, write, stuck, monkeypatch, words):
    wait = IMPLEMENTATIONS["system.mtbf"].method
    replace_mtbf(monkeypatch, lambda system: setattr(CTRL_C, "is_requested", True) or wait(system))
    write("r.html", "earlier")
    write("b.garant", SPEC)
    ran = cli(words[0], write("a.garant", SPEC), *words[1:], "--budget=1h")
    assert ran.status == 130 and "PASS          first" in ran.out and "it was interrupted" in ran.out
    assert Path("r.html").read_text() == "earlier" and ("1 spec not checked" in ran.out) == (words[0] == "check")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_a_real_ctrl_c_ends_a_process_whose_solver_never_stops(write):
    code = f"""
import signal, sys
from garant.cli import main
from garant_runtime.indicators.system import System
from garant_runtime.indicators.registry import IMPLEMENTATIONS, Implementation
def forever(system):
    print("ready", file=sys.stderr, flush=True)
    while True: pass
IMPLEMENTATIONS["system.mtbf"] = Implementation(System, forever)
sys.argv[1:] = ["check", "{write("a.garant", SPEC)}", "--budget=1h"]
sys.exit(main())
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        assert run.stderr.readline() == "ready\n"
        run.send_signal(signal.SIGINT)
        out, _ = run.communicate()
    assert run.returncode == 130 and "1 pass, 1 inconclusive" in out


GRID = "channel line { mtbf: 990 h, mttr: 10 h }\n" + network_spec(nx.grid_2d_graph(4, 4))


def test_a_timeout_is_forgotten_by_the_next_call(monkeypatch):
    model, build = garant.loads(GRID), DiagramCache.build

    def too_slow(diagrams, *arguments):
        diagrams.budget.deadline -= 60
        return build(diagrams, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(DiagramCache, "build", too_slow)
        first = model.evaluate("net.connected.unavailability")
    second = model.evaluate("net.connected.unavailability")
    assert (first.certainty, second.certainty) == ("bounded", "exact") and "cut short" in first.remarks[0]
    assert first.low <= second.value <= first.high


def test_a_model_works_after_a_call_was_left_behind(stuck):
    model = garant.loads(SPEC, budget=2)
    with pytest.raises(garant.SpecError, match="ran out"):
        model.evaluate("unit.mtbf")
    assert model.evaluate("unit.availability").value == close(0.99)


def test_many_clauses_do_not_pile_up_in_memory(monkeypatch):
    pairs = itertools.combinations(range(16), 2)
    spec = GRID + "\n".join(f'require "{a}-{b}": net.between(n{a}, n{b}).availability >= 99.98 %' for a, b in pairs)
    roomy, tight = garant.loads(spec), garant.loads(spec)
    expected = roomy.check()
    monkeypatch.setattr(queries, "_LEAST_ROOM", 0)
    tight._run.budget.memory = 2**19
    assert [each.verdict for each in tight.check().requirements] == [each.verdict for each in expected.requirements]
    assert evaluator_of(tight).analysis.circuit_bytes < 2**18 < evaluator_of(roomy).analysis.circuit_bytes / 2


def test_a_hard_clause_leaves_time_for_those_after_it(monkeypatch):
    def endless(system):
        while True:
            system._analysis.budget.deadline -= 1
            system._analysis.budget.check_time()

    replace_mtbf(monkeypatch, endless)
    clauses = 'require "hard": line.mtbf > 1 h\nrequire "next": net.connected.availability >= 99.9 %'
    hard, following = garant.loads(GRID + clauses).check().requirements
    assert "its share of the budget" in hard.reason.message and following.comparisons[0].left.certainty == "exact"
