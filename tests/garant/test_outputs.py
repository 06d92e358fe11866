"""No command writes over a file that it reads."""

import os
from pathlib import Path

import pytest

import garant
from garant.core.run import Run
from garant.explore.point_computer import PointComputer

SPEC = """import "kinds.md"
let repair = 1 h
let plan = "today"
let file = "{plan}.csv"
topology net { links from "{file}" : line }
require "1": net.connected.availability >= 99 %
"""
FILES = {
    "spec.html": SPEC,
    "kinds.md": "channel line { mtbf: 999 h, mttr: repair }",
    "today.csv": "source,target\nA,B\n",
    "later.csv": "source,target\nA,B\nB,C\n",
    "firm/report.html": '{% include "head.html" %}{% include "garant/report.html" %}',
    "firm/head.html": "Our firm",
    "firm/report.css": "p { color: red }",
}
SWEEP = "sweep", "spec.html", "--vary", "repair=[1 h, 2 h]"


@pytest.fixture(autouse=True)
def _inputs_stay(write):
    paths = {write(name, text).absolute(): text for name, text in FILES.items()}
    yield
    assert {path: path.read_text() for path in paths} == paths


@pytest.fixture
def refused(cli, monkeypatch):
    """Whether a call is refused for its output before anything is computed."""
    monkeypatch.delattr(Run, "verdicts")
    monkeypatch.delattr(PointComputer, "compute")
    return lambda *words: (ran := cli(*words)).status == 2 and "is left as it is" in ran.err


@pytest.mark.parametrize(
    "output", ["spec.html", "./kinds.md", "absent/../kinds.md", "firm/report.html", "firm/head.html"]
)
def test_a_report_is_not_written_over_an_input(refused, output):
    assert refused("report", "spec.html", "--template", "firm", "-o", output)


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("target", ["spec.html", "kinds.md", "today.csv"])
def test_nor_through_a_link(refused, link, target):
    for name in ("out.md", "out.svg"):
        link(target, name)
    assert refused("report", "spec.html", "-o", "out.md") and refused(*SWEEP, "-o", "out.svg")


def test_nor_through_a_linked_folder(refused):
    os.symlink(".", "here")
    assert refused(*SWEEP, "-o", "here/today.csv") and refused("init", "today.csv", "-o", "absent/../today.csv")


def test_a_report_cannot_become_the_next_runs_template(refused):
    assert refused("report", "spec.html", "--template", "firm", "-o", "firm/report.md")


def test_a_template_whose_name_is_computed(cli, write):
    write("firm/report.md", '{% include "head" ~ ".md" %}')
    head = write("firm/head.md", "Our firm")
    assert cli("report", "spec.html", "--template", "firm", "-o", head).status == 2
    assert head.read_text() == "Our firm"


def test_a_file_that_only_some_points_of_a_sweep_read(refused):
    assert refused(*SWEEP, "--vary", 'plan=["today", "later"]', "-o", "later.csv")


def test_an_earlier_output_is_replaced(cli, write):
    table, page = write("out.csv", "earlier"), write("firm/out.html", "earlier")
    assert cli(*SWEEP, "--vary", 'plan=["today", "later"]', "-o", table).status == 0
    assert cli("report", "spec.html", "--template", "firm", "-o", page).status == 0
    assert "pass" in table.read_text() and "Our firm" in page.read_text(encoding="utf-8")


def test_the_python_api_refuses_too(monkeypatch):
    models = garant.load("spec.html"), garant.loads(SPEC)
    monkeypatch.chdir("firm")
    for model in models:
        with pytest.raises(garant.SpecError, match="an input of this run"):
            model.report(Path("../kinds.md"))
