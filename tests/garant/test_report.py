import hashlib
import re
import shlex
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import networkx as nx
import pytest

import garant
from garant_compiler.sources.files import Files
from support import SPECS, network_spec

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
    # The promise holds only while no figure's share of the budget runs out, so the budget is ample.
    cli("report", spec, "-o", "a.html", "--budget=1h")
    cli("report", spec, "-o", "b/a.html", "--budget=1h")
    assert Path("a.html").read_bytes() == Path("b/a.html").read_bytes()


def test_a_failed_run_leaves_the_earlier_report(cli, write):
    earlier = write("r.html", "signed")
    assert cli("report", write("a.garant", "let = 1"), "-o", earlier).status == 2
    assert cli("report", write("a.garant", SPEC), "-o", "r.pdf").status == 2
    assert cli("report", "a.garant", "-o", "r.html/inside.html").status == 2
    assert earlier.read_text() == "signed"
    assert sorted(path.name for path in Path().iterdir()) == ["a.garant", "r.html"]


def test_markdown_has_its_figures_beside_it_and_drops_stale_ones(cli, write):
    mine = write("a b-figures/figure-mine.svg", "mine")
    for quality in ("0.99", "0.9"):
        spec = SPEC + f'show "{HOSTILE}": [{quality}^k for k in 1..5]'
        assert cli("report", write("a.garant", spec), "-o", "a b.md").status == 0
    linked = {
        unquote(each)
        for each in re.findall(r"^!?\[.*\]\((\S+svg)\)$", Path("a b.md").read_text(encoding="utf-8"), re.M)
    }
    assert len(linked) == 3  # the chart, the map, and its large copy with the long name in full
    assert {path.as_posix() for path in Path().glob("a b-figures/*")} == linked | {mine.as_posix()}
    assert all(not ElementTree.parse(each).findall(".//{*}script") for each in linked)


def test_a_company_template_replaces_a_block(cli, write):
    write(
        "firm/report.html",
        '{% extends "garant/report.html" %}{% block title_page %}Firm: {{ report.title }}{% endblock %}',
    )
    assert cli("report", write("a.garant", SPEC), "-o", "r.html", "--template", "firm").status == 0
    text = Path("r.html").read_text(encoding="utf-8")
    assert "Firm: &lt;script&gt;" in text and "Dependability report" not in text and "not met" in text


@pytest.mark.parametrize(
    ("template", "words"),
    [
        ("\n{% if %}", "line 2"),
        ("{{ report.__class__.__name__ }}", "unsafe"),
        ('{% include "../a.garant" %}', "no template"),
    ],
)
def test_a_faulty_template_is_an_error(cli, write, template, words):
    write("firm/report.html", template)
    ran = cli("report", write("a.garant", SPEC), "-o", "r.html", "--template", "firm")
    assert ran.status == 2 and words in ran.err and not Path("r.html").exists()


def test_a_large_network_stays_small(cli, write):
    spec = "channel line { mtbf: 1e5 h, mttr: 1 h }\n" + network_spec(nx.grid_2d_graph(250, 3))
    assert (
        cli("report", write("a.garant", spec + 'require "1": net.connected.mtbf >= 1 year'), "-o", "r.html").status == 0
    )
    text = Path("r.html").read_text(encoding="utf-8")
    assert text.count("<circle") >= 750 and len(text) < 1e6


def test_a_style_sheet_is_taken_as_it_is(cli, write):
    style = '@media print{#verdicts{color:red}}\nh1>a::after{content:"{{ lang }} {% x %} &"}\n'
    write("firm/report.css", "\ufeff" + style + "/* </style> */")
    assert cli("report", write("a.garant", SPEC), "-o", "r.html", "--template", "firm").status == 0
    text = Path("r.html").read_text(encoding="utf-8")
    assert f"<style>\n{style}" in text and text.count("</style>") == 1
    write("firm/report.css", "/* стиль */".encode("cp1251"))
    ran = cli("report", "a.garant", "-o", "r.html", "--template", "firm")
    assert ran.status == 2 and "`report.css` in `firm` is not UTF-8" in ran.err


def test_a_report_is_the_same_with_either_line_end(cli, write):
    files = {
        "a.garant": 'import "b.garant"\ntopology net { links from "c.csv" : line }\n',
        "b.garant": "channel line {\n  availability: 0.9\n}\n",
        "c.csv": "source,target\nA,B\n",
        "firm/report.css": "p {\n  color: red\n}\n",
    }
    for name, end in (("unix.html", "\n"), ("windows.html", "\r\n")):
        for path, text in files.items():
            write(path, text.replace("\n", end))
        assert cli("report", "a.garant", "-o", name, "--template", "firm").status == 0
    page = Path("windows.html").read_bytes()
    assert page == Path("unix.html").read_bytes()
    assert hashlib.sha256(files["c.csv"].encode()).hexdigest().encode() in page


def test_a_workbook_is_hashed_as_it_is(write):
    files, data = Files(), b"PK\3\4\0\r\n"
    files.read(write("a.xlsx", data), None, 100)
    assert files.digests(Path("a.garant"))[0].sha256 == hashlib.sha256(data).hexdigest()


@pytest.mark.parametrize("memory", ["0.5MiB", "500MB"])
def test_the_command_in_a_report_gives_it_again(cli, write, memory):
    cli("report", write("a.garant", SPEC), "-o", "first.md", "--memory", memory)
    first = Path("first.md").read_text(encoding="utf-8")
    assert cli(*shlex.split(re.search("`garant (report .*?)`", first)[1])).status == 0
    assert Path("report.md").read_text(encoding="utf-8") == first.replace("first-figures", "report-figures")


def row_of(start, spec, tmp_path):
    garant.loads(spec).report(tmp_path / "r.md")
    lines = (tmp_path / "r.md").read_text(encoding="utf-8").replace("\xa0", " ").splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line.startswith(start)]


def test_a_value_that_only_counts_as_equal_is_shown_as_it_is(tmp_path):
    spec = 'component u { unavailability: 8e-13 }\nrequire "Tight": u.availability >= 0.9999999999999'
    [row] = row_of("| [Tight]", spec, tmp_path)
    assert row[1:3] == ["≥ 1 − 1 × 10⁻¹³", "1 − 8 × 10⁻¹³"] and "count as equal" in row[0]


@pytest.mark.parametrize("share", ["0 %", "10 %", "100 %"])
@pytest.mark.parametrize(
    ("data", "shown"),
    [("mtbf: 999 h, mttr: 1 h", "0.001"), ("availability: 0.98", "0.02"), ("mtbf: 9 h", "not repaired")],
)
def test_a_kind_under_a_common_cause_is_shown_whole(tmp_path, share, data, shown):
    spec = f"component unit {{ {data} }}\nredundancy pair = parallel(2 * unit, common_cause: {share})"
    assert [row[-1] for row in row_of("| `unit` |", spec, tmp_path)] == ["not stated", shown]
    assert row_of("- These kinds never fail", spec, tmp_path) == []


def test_links_whose_labels_are_cut_alike_keep_their_own_figures(tmp_path):
    spec = "component a { availability: 1 }\ncomponent b { availability: 1 }\ncomponent c(q) { unavailability: q }\n"
    links = (f"link A -- {end} : series({'a, b, ' * 10}c({down}))\n" for end, down in (("B", 0.1), ("C", 0.2)))
    rows = row_of("| `A -- ", spec + f"topology net {{\nnode A, B, C\n{''.join(links)}}}", tmp_path)
    assert [(row[0], row[2]) for row in rows] == [("`A -- B`", "0.1"), ("`A -- C`", "0.2")]


def test_a_test_of_equality_has_no_safety_factor(cli, write):
    def report(sign):
        spec = f'component unit {{ availability: 0.999 }}\nrequire "A": unit.availability {sign} 0.9'
        cli("report", write("a.garant", spec), "-o", "r.md")
        return Path("r.md").read_text(encoding="utf-8")

    assert "100\u00a0times better" in report(">=") and "times better" not in report("!=")
