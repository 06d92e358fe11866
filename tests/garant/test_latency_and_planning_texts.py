"""What the report and `diff` say of limits on latency, and the report's assumptions on traffic."""

from pathlib import Path

import pytest

SPEC = """
channel span(ms_) { mtbf: 990 h, mttr: 10 h, latency: ms_ * 1 ms }
topology net { links from "links.csv" : series(span(1), latency: row.ms * 1 ms) }
topology wider extends net { link S -- T : span(9) }
require "Fast": net.between(S, T, max_latency: 4.5 ms).availability >= 0.9
"""
LINKS = "source,target,ms\nS,M,1\nM,T,1\n"


def report(cli, write, spec, *options):
    write("links.csv", LINKS)
    assert cli("report", write("a.garant", spec), "-o", "r.md", *options).status == 0
    return Path("r.md").read_text(encoding="utf-8")


def test_the_report_keeps_the_limit_in_assumptions_and_alternatives(cli, write):
    text = report(cli, write, SPEC)
    assert "with a latency limit is up only" in text and "whatever its capacity and delay" not in text
    (row,) = (line for line in text.splitlines() if "Downtime: `between" in line and "max_latency: 4.5 ms" in line)
    base, wider = row.split("|")[2:4]
    assert base.strip() == wider.strip()  # the new link is too slow to help
    assert "Связь с пределом задержки" in report(cli, write, SPEC, "--lang=ru")


def test_a_link_with_another_metric_over_one_path_is_a_change(cli, write):
    layers = """
topology ip { node S, T\nlink up = S -- T : net.path(S, M, T), metric: 5 }
topology dearer extends ip { remove up\nlink again = S -- T : net.path(S, M, T), metric: 9 }
"""
    assert any(
        "added or changed" in line and "again" in line for line in report(cli, write, SPEC + layers).splitlines()
    )


TRAFFIC = """
channel wave { mtbf: 990 h, mttr: 10 h, capacity: 10 Gbit/s }
topology net { node A, B\nlink A -- B : %s }
traffic peak on net { routing: %s, demand all : 1 Gbit/s }
show "Asked": peak.%s
"""
PHRASES = {
    "igp": "Under IGP routing",
    "ecmp": "Under ECMP routing",
    "lag": "capacity of its members that are up",
    "limit": "Under a limit on utilisation",
    "survivors": "only surviving nodes count",
    "sweep": "however improbable",
    "upgrades": "Capacity that an upgrade adds",
}


@pytest.mark.parametrize(
    ("written", "made"),
    [
        (("wave", "optimal", "carried(limit: 80 %).availability"), {"limit"}),
        (("wave", "ecmp", "carried(survivors: true).availability"), {"ecmp", "survivors"}),
        (("wave", "igp", "max_utilisation"), {"igp", "sweep", "upgrades"}),  # the report adds a sweep
        (("lag(2 * wave)", "igp", "upgrades(order: 1)"), {"igp", "lag", "sweep", "upgrades"}),
    ],
)
def test_the_report_lists_just_the_assumptions_that_a_traffic_makes(cli, write, written, made):
    text = report(cli, write, TRAFFIC % written)
    assert {name for name, phrase in PHRASES.items() if phrase in text} == made


FROM_CELLS = """
topology plan { nodes from "sites.csv" }
channel span { availability: 0.99, latency: plan.node(P).row.latency * 1 ms }
topology net { node S, T\nlink S -- T : span }
require "Fast": net.between(S, T, max_latency: plan.node(P).row.limit * 1 ms).availability >= 0.9
"""


def test_diff_lists_a_latency_and_a_limit_that_change_with_data(cli, write):
    for folder, cells in {"old": "1,4", "new": "2,5"}.items():
        write(f"{folder}/a.garant", FROM_CELLS)
        write(f"{folder}/sites.csv", f"name,latency,limit\nP,{cells}\n")
    out = cli("diff", "old/a.garant", "new/a.garant").out
    assert "max_latency: 4 ms" in out and "max_latency: 5 ms" in out
    assert "link S -- T in net: latency 1 ms => 2 ms" in out
