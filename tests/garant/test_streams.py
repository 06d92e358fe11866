"""Standard output and standard error that are full, closed, or in a code page."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")

SPEC = """let repair = 1 h
component unit { mtbf: 999 h, mttr: repair, cost: 1 }
require "Готовність ≥": unit.availability >= 99.99 %
"""
VARY = '--vary "repair=[1 h, 1 s]"'
CALLS = [
    "--help",
    "--version",
    "check --help",
    *(f"check a.garant --format {form}" for form in ("text", "json", "junit", "github")),
    "check absent.garant --format json",
    "eval a.garant",
    "diff a.garant a.garant --format markdown",
    "fmt --check untidy.garant",
    f"sweep a.garant {VARY} --format csv",
    "margin a.garant repair",
    f"optimise a.garant {VARY} --minimise unit.cost",
]


@pytest.fixture
def shell(write):
    write("a.garant", SPEC)
    write("untidy.garant", "let a=1")

    def run(call, before="", stdout=subprocess.PIPE, **environment):
        usual = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
        command = f"{before} exec {shlex.quote(sys.executable)} -m garant {call}"
        return subprocess.run(
            command, shell=True, env=usual | environment, stdout=stdout, stderr=subprocess.PIPE, encoding="utf-8"
        )

    return run


@pytest.mark.parametrize("sink", [">/dev/full", ">&-"])
@pytest.mark.parametrize("call", CALLS)
def test_output_that_is_lost_is_status_2(shell, call, sink):
    ran = shell(f"{call} {sink}")
    assert ran.returncode == 2 and "standard output cannot be written" in ran.stderr
    assert "Traceback" not in ran.stderr and "Exception" not in ran.stderr


@pytest.mark.parametrize("sink", ["2>/dev/full", "2>&-", ">/dev/full 2>&1", "<&- >&- 2>&-"])
def test_messages_that_are_lost_are_status_2_and_the_work_is_kept(shell, sink):
    assert shell(f"report a.garant -o r.md {sink}").returncode == 2
    assert "not met" in Path("r.md").read_text(encoding="utf-8")
    ran = shell(f"check absent.garant {sink}")
    assert (ran.returncode, ran.stdout) == (2, "")


def test_a_stream_that_is_not_needed_may_be_closed(shell):
    assert shell("check a.garant 2>&-").returncode == 1
    assert shell("report a.garant -o r.md >&-").returncode == 0


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_disk_that_fills_in_the_middle_of_a_write(shell, unbuffered):
    call = 'sweep a.garant --vary "repair=[i * 1 h for i in 1..50]" --format csv >out.csv'
    ran = shell(call, "ulimit -f 1;", PYTHONUNBUFFERED=unbuffered, PYTHONDONTWRITEBYTECODE="1")
    assert ran.returncode == 2 and 0 < Path("out.csv").stat().st_size <= 1024


@pytest.mark.parametrize("call", ["check a.garant", "--help", "check absent.garant --format json"])
def test_a_reader_that_leaves_is_no_fault_and_no_verdict(shell, call):
    reader, writer = os.pipe()
    os.close(reader)
    ran = shell(call, stdout=writer)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (141, "")


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_pipes_carry_utf_8_whatever_the_code_page(shell, unbuffered):
    page = {"PYTHONIOENCODING": "cp1252", "PYTHONUNBUFFERED": unbuffered}
    assert "Готовність ≥" in shell("check a.garant", **page).stdout
    assert "`немає` is not declared" in shell("eval a.garant немає", **page).stderr
