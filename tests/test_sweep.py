"""`garant sweep`."""

import csv
import io
import json
from argparse import Namespace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import garant
from garant.explore import explorer
from garant.explore.point_computer import PointComputer
from garant.workers import processes
from garant_runtime.diagrams import cache
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.cancellation import CTRL_C
from support import close

SPEC = """
let m = 1
let repair = 4 h
let name = "a"
let kind = radio
channel radio { mtbf: 1000 h, mttr: repair }
channel guess { availability: 0.9 }
redundancy trunk = parallel((m + 1) * kind)
require "4.1": trunk.downtime <= 5 min/year
"""
MESH = """
import "lib/parts.garant"
let file = "a"
topology net { links from "{file}.json" : line }
require "4.1": net.connected.downtime <= 60 min/year
require "4.2": series(net.between(n0, n2), net.between(n1, n3)).downtime <= 60 min/year
"""


@pytest.fixture
def spec(write):
    return write("s.garant", SPEC)


@pytest.fixture
def mesh(write):
    write("lib/parts.garant", "let repair = 4 h\nchannel line { mtbf: 1000 h, mttr: repair }")
    for name, count in (("a", 4), ("b", 5)):
        links = [{"source": f"n{a}", "target": f"n{b}"} for a in range(count) for b in range(a)]
        write(f"{name}.json", json.dumps({"nodes": [{"id": f"n{at}"} for at in range(count)], "links": links}))
    return write("mesh.garant", MESH)


def test_each_combination_has_its_value(cli, spec):
    ran = cli("sweep", spec, "trunk.unavailability", "--vary=m=0..2", "--vary=repair=[2 h, 90 min]", "--format=json")
    points = ran.json["points"]
    assert ran.status == 0 and ran.json["schema"] == 1
    assert [each["values"] for each in points] == [{"m": m, "repair": r} for m in range(3) for r in (2, 1.5)]
    for each in points:
        (result,), m, repair = each["results"], *each["values"].values()
        assert result["value"] == close((repair / (1000 + repair)) ** (m + 1))
        assert (result["low"], result["high"], result["certainty"]) == (result["value"], result["value"], "exact")


def test_with_no_expression_it_shows_the_requirements(cli, spec):
    header, *rows = cli("sweep", spec, "--vary", "m=1..2").out.splitlines()
    assert header.split() == ["m", "trunk.downtime", "4.1"]
    assert [row.split() for row in rows] == [["1", "8.343", "min/year", "fail"], ["2", "0.03324", "min/year", "pass"]]


def test_invalid_and_refused_points_leave_notes(cli, spec):
    ran = cli("sweep", spec, "trunk.mtbf", "trunk.availability", "--vary=m=[0.5, 1]", "--vary=kind=[guess, radio]")
    rows = ran.out.splitlines()[1:]
    assert ran.status == 0 and "whole number" in rows[0] and "whole number" in rows[1]
    assert "only a probability" in rows[2] and "99 %" in rows[2] and "14.38 year" in rows[3]


@pytest.mark.parametrize(
    "values", ["[i / 3 * 1 h for i in 1..2]", "[repair * 2, 1e-9 h]", "[1 / (3 per day), sqrt(2) * 1 min]"]
)
def test_values_are_written_so_that_set_repeats_them(cli, spec, values):
    points = cli("sweep", spec, "repair in h", f"--vary=repair={values}", "--format=json").json["points"]
    expected = garant.loads(SPEC).evaluate(values).value
    assert [each["results"][0]["value"] for each in points] == close(expected, 1e-15)
    assert [garant.loads(SPEC, set=each["set"]).evaluate("repair").value for each in points] == close(expected, 1e-15)


def test_csv_has_units_and_no_formulas(cli, spec):
    names = '["=1+1", " @x", "a;+b", "{{q}} ""r"", s"]'
    ran = cli("sweep", spec, "-(repair)", "name", f"--vary=name={names}", "--vary=repair=[2 h]", "--format=csv")
    header, *rows = csv.reader(io.StringIO(ran.out))
    assert header[:4] == ["name", "repair (h)", "'-(repair) (h)", "'-(repair) low (h)"]
    assert [row[0] for row in rows] == [row[6] for row in rows] == ["'=1+1", "' @x", "a;'+b", '{q} "r", s']
    assert float(rows[0][2]) == -2


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_a_file_holds_what_would_be_printed(cli, spec, suffix):
    words = "sweep", spec, "--vary=m=0..2"
    assert cli(*words, "-o", f"out.{suffix}").out == ""
    assert Path(f"out.{suffix}").read_text() == cli(*words, "--format", suffix).out


def test_a_plot_has_a_line_for_each_other_value(cli, spec):
    assert cli("sweep", spec, "--vary=m=0..3", "--vary=repair=[2 h, 8 h]", "-o", "p.svg").status == 0
    text = " ".join(ElementTree.parse("p.svg").getroot().itertext())
    assert "repair = 2 h" in text and "repair = 8 h" in text and "min/year" in text
    refused = cli("sweep", spec, "trunk.mtbf", "trunk.downtime", "--vary=m=0..3", "-o", "q.svg")
    assert refused.status == 2 and "different units" in refused.err and not Path("q.svg").exists()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--vary=repiar=[1 h]"], "did you mean `repair`"),
        (["--vary=m=3"], "needs a list"),
        (["--vary=m=3..1"], "empty list"),
        (["--vary=m=1..2", "--vary=m=3..4"], "varied twice"),
        (["--vary=m=1..2", "--set=m=3"], "both set and varied"),
        (["--vary=m=1..999", "--vary=name=1..999"], "past the limit"),
        (["--vary=m=1..2", "trunk.mtbff"], "did you mean"),
        (["--vary=m=1..2", "guess.mtbf"], "only a probability"),
        (["--vary=m=1..2", "-o", "x.png"], ".svg"),
        (["--vary=m=1..2", "--scheduler", "nowhere"], "with a port"),
    ],
)
def test_a_faulty_call_is_explained(cli, spec, words, said):
    as_json, as_csv = (cli("sweep", spec, *words, "--format", each) for each in ("json", "csv"))
    assert as_json.status == as_csv.status == 2 and as_csv.out == ""
    assert said in str(as_json.json["diagnostics"]) and said in as_csv.err


def test_a_change_of_rates_builds_no_diagram(cli, mesh, monkeypatch):
    built, build = [], cache.network_diagram
    monkeypatch.setattr(cache, "network_diagram", lambda *arguments: built.append(1) or build(*arguments))
    cli("sweep", mesh, "--vary=repair=[1 h]", "--jobs=1")
    for_one = len(built)
    points = cli("sweep", mesh, "--vary=repair=[i * 1 h for i in 1..5]", "--jobs=1", "--format=json").json["points"]
    assert len(built) == 2 * for_one > 2
    fresh = garant.load(mesh, set={"repair": "5 h"})
    assert all(each["value"] == fresh.evaluate(each["expression"]).value for each in points[-1]["results"])


def test_a_network_that_proved_too_wide_goes_straight_to_bounds(cli, mesh, monkeypatch):
    words = "sweep", mesh, "net.connected.unavailability", "--vary=repair=[4 h, 8 h, 9 h]", "--jobs=1", "--format=json"
    exact, tries, build = cli(*words).json["points"], [], cache.DiagramCache.build

    def refuse(diagrams, *arguments):
        if diagrams.most_states < float("inf"):
            return build(diagrams, *arguments)
        tries.append(1)
        raise OutOfReach("it is too wide", "")

    monkeypatch.setattr(cache.DiagramCache, "build", refuse)
    for truth, point in zip(exact, cli(*words).json["points"], strict=True):
        (result,), value = point["results"], truth["results"][0]["value"]
        assert result["low"] * (1 - 1e-9) <= value <= result["high"] * (1 + 1e-9)
    assert len(tries) == 1


def test_processes_give_the_same_table(cli, mesh, monkeypatch):
    words = "sweep", mesh, '--vary=file=["a", "b", "none"]', "--vary=repair=[i * 1 h for i in 0..9]", "--format=json"
    alone, here, compute = cli(*words, "--jobs=1"), [], PointComputer.compute
    monkeypatch.setattr(explorer, "WORTH_A_POOL", 0)
    monkeypatch.setattr(PointComputer, "compute", lambda *arguments: here.append(1) or compute(*arguments))
    assert cli(*words, "--jobs=2", "--memory=64GiB").json == alone.json
    assert len(here) < 25


def test_an_interrupt_prints_what_is_known(cli, spec, monkeypatch):
    compute = PointComputer.compute

    def then_interrupt(computer, values, *rest):
        point = compute(computer, values, *rest)
        CTRL_C.is_requested = values["m"] == "2"
        return point

    monkeypatch.setattr(CTRL_C, "is_requested", False)
    monkeypatch.setattr(PointComputer, "compute", then_interrupt)
    ran = cli("sweep", spec, "--vary=m=1..4", "--jobs=1")
    assert ran.status == 130 and "after 2 points" in ran.err
    *rows, last = ran.out.splitlines()[1:]
    assert ["not computed" in row for row in rows] == [False, False, True, True] and last.startswith("Cut short")


def test_values_are_shown_as_decimals_and_rounds_by_name(cli, write):
    spec = write("a.garant", 'let x = 0\nrequire "Under": x < most for most in [0.5, 1]')
    header, *rows = cli("sweep", spec, "--vary", "x=[1 / 3, 1 - 1e-9 / 3]").out.splitlines()
    assert [row.split()[0] for row in rows] == ["0.3333333", "0.9999999996666667"]
    assert header.endswith("Under [most = 1]") and "Under [most = 0.5]" in header


@pytest.mark.parametrize(("platform", "width"), [("win32", 61), ("linux", 100)])
def test_windows_gets_no_more_workers_than_it_allows(monkeypatch, platform, width):
    asked = []
    monkeypatch.setattr(processes, "sys", Namespace(platform=platform))
    monkeypatch.setattr(processes, "ProcessPoolExecutor", lambda count, *_: asked.append(count))
    assert [processes.Processes(100).width()] == asked == [width]
