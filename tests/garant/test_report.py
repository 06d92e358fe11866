from pathlib import Path

import pytest

from support import SPECS

HOSTILE = "<script>alert(1)</script> | [x](http://e) *b* `c`"
SPEC = f"""## {HOSTILE}
title "{HOSTILE}"
channel line {{ availability: 0.99, source: "Fault log {HOSTILE}" }}
part feed : line
topology net {{
  node "{HOSTILE}", B : feed
  node Sure
  link "{HOSTILE}" -- B -- Sure : line
}}
require "{HOSTILE}": net.connected.availability >= 99.9 %
require "Needs rates": net.connected.mtbf >= 1 year
"""


@pytest.mark.parametrize("suffix", ["html", "md"])
def test_a_report_has_verdicts_sources_and_assumptions(cli, write, suffix):
    assert cli("report", write("a.garant", SPEC), "-o", f"out/r.{suffix}").status == 0
    text = Path(f"out/r.{suffix}").read_text(encoding="utf-8")
    for expected in ("not met", "97.03", "Fault log", "Rerouting is instant", "net/B", "Sure", "only a probability"):
        assert expected in text
    assert "<script" not in text and (suffix == "html" or "[x](" not in text)


@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)
def test_the_same_inputs_give_the_same_bytes(cli, spec):
    cli("report", spec, "-o", "a.html")
    cli("report", spec, "-o", "b/a.html")
    assert Path("a.html").read_bytes() == Path("b/a.html").read_bytes()


def test_a_failed_run_leaves_the_earlier_report(cli, write):
    earlier = write("r.html", "signed")
    assert cli("report", write("a.garant", "let = 1"), "-o", earlier).status == 2
    assert cli("report", write("a.garant", SPEC), "-o", "r.pdf").status == 2
    assert cli("report", "a.garant", "-o", "r.html/inside.html").status == 2
    assert earlier.read_text() == "signed"
    assert sorted(path.name for path in Path().iterdir()) == ["a.garant", "r.html"]
