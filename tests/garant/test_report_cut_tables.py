"""What a report has no room for is said to be left out, and the worst is kept. Its terms are defined."""

import re
from pathlib import Path

import pytest

UNIT = "component u(q) { unavailability: q }\n"
# The worst is at 250, and the best at 251.
CHANCE = "(if k == 250 then 0.3 else if k == 251 then 1e-7 else 1e-3 + k * 1e-6)"


@pytest.fixture
def report(cli, write):
    def text_of(spec):
        ended = cli("report", write("a.garant", spec), "-o", "r.md")
        assert ended.status == 0, ended.err
        return Path("r.md").read_text(encoding="utf-8").replace("\u00a0", " ")

    return text_of


def first_cells(text):
    return [
        int(each) for each in re.findall(r"^\| (\d+) \|", text.partition("#### Long")[2].partition("\n### ")[0], re.M)
    ]


@pytest.mark.parametrize(
    ("element", "name"),
    [
        (f"u({CHANCE}).availability", "Value"),
        (f"u({CHANCE}).downtime in min/year", "Value"),
        (f"record(id: k, lost: u({CHANCE}).downtime)", "lost"),
    ],
)
def test_a_long_list_keeps_its_worst_rows(report, element, name):
    text = report(f'{UNIT}show "Long": [{element} for k in 1..300]')
    assert first_cells(text) == [k for k in range(100, 301) if k != 251]
    assert f"of 300 rows, it shows the 200 that are worst in “{name}”" in text


def test_a_list_with_no_worse_way_keeps_both_extremes(report):
    text = report(f'{UNIT}show "Long": [1 - u({CHANCE}).availability for k in 1..300]')
    assert first_cells(text) == [*range(1, 100), *range(200, 301)]
    assert "the 200 that are lowest or highest" in text


def test_an_indicator_s_table_keeps_its_first_rows_and_defines_its_fields(report):
    text = report(f'{UNIT}service s = series([u(k * 1e-6) for k in 1..210])\nshow "Long": s.importance')
    table = text.partition("#### Long")[2].partition("\n### ")[0]
    assert "the worst 200 of 210 rows" in table and "0.00021 " in table and "Risk achievement worth" in table


def test_a_wide_matrix_names_its_nodes_and_keeps_the_worst_column(report):
    ring = " -- ".join(f"n{at % 14}" for at in range(15))
    nodes = ", ".join(f"n{at}" for at in range(14))
    spec = f"{UNIT}topology net {{\n node {nodes}, zz\n link {ring} : u(1e-3)\n link n0 -- zz : u(0.1)\n}}\n"
    text = report(spec + 'show "Long": net.pair_availability')
    header = next(line for line in text.partition("#### Long")[2].splitlines() if line.startswith("|"))
    assert "zz" in header and "Of 15 columns, 12 are shown" in text


def test_plots_that_are_left_out_are_counted(report):
    total = " + ".join(f"c({m}).reliability(1 h)" for m in range(1, 7))
    text = report(f'component c(m) {{ mtbf: m * 1000 h, mttr: 1 h }}\nshow "R": {total}')
    assert text.count("![The chance that") == 4 and "the curves of 2 more systems" in text


def test_allowances_have_one_unit_and_their_chances_are_plotted_in_percent(report):
    clauses = (f'require "{level}": c.breach({level} %, over: 30 day) <= 50 %' for level in (99.95, 99.8, 99.5))
    text = report("component c { mtbf: 5000 h, mttr: 2 h }\n" + "\n".join(clauses))
    assert re.findall(r"^\| 99\.\d+ % \| ([\d.]+ \w+) \|", text, re.M) == ["0.36 h", "1.44 h", "3.6 h"]
    assert any("Chance of a longer down time, %" in each.read_text("utf-8") for each in Path("r-figures").iterdir())


@pytest.mark.parametrize(
    ("stated", "terms"),
    [
        ("observed(9, 1e6 h)", {"Gamma distribution", "Exposure"}),
        ("uncertain(1e-5 per h, error_factor: 3)", {"Lognormal distribution", "Error factor"}),
    ],
)
def test_only_the_distributions_in_use_are_defined(report, stated, terms):
    text = report(
        f'let r = {stated}\ncomponent c {{ failure_rate: r, mttr: 1 h }}\nrequire "1": c.availability >= 99 %'
    )
    all_terms = ("Gamma distribution", "Exposure", "Lognormal distribution", "Error factor", "Weibull distribution")
    assert {term for term in all_terms if term in text} == terms and "Sobol" in text


def test_designs_are_compared_on_their_worst_connections(report):
    text = report(
        """channel line { mtbf: 1000 h, mttr: 1 h }
topology net {
  node A, B, C, D, E, F
  link A -- B -- C -- D -- E -- F : line
}
topology ring extends net { link F -- A : line }
require "{n}": net.between(A, n).availability >= 99 % for n in net.nodes if n != "A"
"""
    )
    rows = re.findall(r'^\| Downtime: `between\("A", "(.)"\)` \| [\d.]+ (\S+) \| [\d.]+ (\S+) ', text, re.M)
    assert [row[0] for row in rows] == ["F", "E", "D"] and len({unit for row in rows for unit in row[1:]}) == 1
    assert "Of 6 connections, the 4 with the most downtime" in text
