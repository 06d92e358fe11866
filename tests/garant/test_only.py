"""`--only` keeps some clauses and what they rest on, and `--without` leaves sections out."""

import json
import re
import zipfile
from itertools import combinations

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import garant
from garant.core.run import Run
from garant.core.selection.hidden_names import HiddenNames
from garant.report.sections.contents import SECTIONS
from garant_dsl.source import Source
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from support import ROOT

FILES = {
    "spans.csv": """id,source,target,km,ducts
S1,Alder,Birch,100,D1
S2,Birch,Cedar,120,D2
S3,Alder,Damson,90,D1
S4,Damson,Cedar,150,D4
S55,Cedar,Walnut,80,D2;D55
S66,Walnut,Yewtree,70,D66
S77,Yewtree,Cedar,60,D77
""",
    "orders.csv": """id,customer,a,z,sla
C016,Globex,Cedar,Yewtree,99.99
C017,Acme,Alder,Cedar,99.9999
C018,Initech,Alder,Cedar,99.5
""",
    "hooli.csv": "name,count\nzither,2\n",
    "a.garant": """
## Circuits of Acme, Globex and a secretive third.
title "Order book"
let repair = 12 h
let hooli_rate = uncertain(gamma(2, 1 per year))
let globex_bonus = 0.001 %
let grace(id) = if id == "C018" then 7.77 h else 1 h
## Dug as for Globex.
component trench { mtbf: 30 year, mttr: 1 day, source: "Survey of Walnut, 2020" }
## Single-mode.
channel fibre(length) {
  failure_rate: 2 per 1000 km per year * length, mttr: repair, capacity: 9 Gbit/s, latency: length * 5 us/km
}
component shelf { mtbf: 250000 h, mttr: 4 h }
component mast { failure_rate: hooli_rate, mttr: 4 h }
redundancy twin_masts = parallel(2 * mast)
redundancy kit = series([r.count * mast for r in rows("hooli.csv")])
part duct(id) : trench
## It reaches secretive places.
topology net {
  nodes: shelf
  links from "spans.csv" : series(fibre(row.km * 1 km), [duct(d) for d in split(row.ducts)])
  risk flood : trench { S2, S66 }
  risk quarry : trench { S77 }
}
topology westward extends net {
  node Quince
  link Birch -- Quince : twin_masts
}
traffic backhaul on net { demand all : 1 Mbit/s }
task billing { failure_probability: 1e-6 }
let circuit(number, a, z) = net.disjoint(a, z)
service initech_line = net.disjoint(Alder, Cedar)
require "First": initech_line.availability >= 9 % and circuit(918273, "Alder", "Cedar").availability >= 9 %
require "{o.id} is available": net.disjoint(o.a, o.z).availability >= o.sla * 1 % +
  (if o.customer == "Globex" then globex_bonus else 0) for o in rows("orders.csv")
require "{o.id} is mended": circuit(17, o.a, o.z).mttr <= 30 * grace(o.id) for o in rows("orders.csv")
require "{o.id} is fast": net.disjoint(o.a, o.z).protection.latency <= 9 ms for o in rows("orders.csv")
require "Rerouted": net.between(Alder, Cedar).unplanned.availability >= 99.9999 %
require "Hooli": series(kit, westward.between(Quince, Cedar)).availability >= 9 % and billing.failure_probability < 0.1
require "Umbrella": backhaul.carried().availability >= 9 %
show "Wayne": net.connected.availability
""",
}
OTHERS = (
    "C016 C018 Globex Initech Walnut Yewtree Quince S55 S66 S77 D55 D66 D77 quarry westward backhaul billing hooli "
    "zither mast Umbrella Wayne secretive 918273 7.77"
)


@pytest.fixture
def spec(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path / "a.garant"


def all_that_is_written(report):
    """The report with its figures, or each part of a Word file that is not a bitmap."""
    if report.suffix == ".docx":
        with zipfile.ZipFile(report) as parts:
            return " ".join(
                parts.read(each).decode() for each in parts.namelist() if not each.endswith((".png", ".jpeg"))
            )
    return " ".join(each.read_text(encoding="utf-8") for each in [report, *report.parent.glob("*-figures/*")])


def leaks(text, names=OTHERS):
    return [name for name in names.split() if re.search(rf"(?<![^\W_]|\.){re.escape(name)}(?![a-rt-z\d])", text, re.I)]


@pytest.mark.parametrize(("suffix", "lang"), [("html", "en"), ("md", "uk"), ("docx", "ru")])
@pytest.mark.parametrize("pattern", ["C017*", "Rerouted"])
def test_no_other_name_is_anywhere_in_the_file(spec, suffix, lang, pattern):
    garant.load(spec).report(report := spec.with_name(f"r.{suffix}"), only=pattern, lang=lang)
    text = all_that_is_written(report)
    assert leaks(text) == []
    for own in ("Alder", "Birch", "Cedar", "Damson", "S1", "S4", "duct(D1)", "flood", "shelf", "repair", "Single-mode"):
        assert own in text


def test_the_whole_report_has_all_those_names(spec):
    garant.load(spec).report(report := spec.with_name("r.md"))
    assert leaks(all_that_is_written(report)) == OTHERS.split()


def test_an_excerpt_says_so_and_can_be_reproduced(spec, cli):
    report = spec.with_name("r.md")
    assert cli("report", spec, "-o", report, "--only", "C017*", "--without", "conclusions")[0] == 0
    text = report.read_text(encoding="utf-8")
    assert "This is an excerpt" in text and "Met: 2. Not met: 1." in text
    assert "--only 'C017*' --without conclusions" in text and "are not listed: 1." in text
    assert "`orders.csv`" in text and "### `net.disjoint(Alder, Cedar)`" in text
    assert "## Traffic" not in text and "## Tasks" not in text
    assert "Survey of …, 2020" in text and "`grace(id)` | `…`" in text
    garant.load(spec).report(again := spec.with_name("r.md"), only=["C017*"], without="conclusions")
    assert again.read_text(encoding="utf-8") == text


def test_check_gives_the_same_clauses_as_a_run_on_all(spec, cli):
    def clauses(*options):
        status, out, _ = cli("check", spec, "--format", "json", *options)
        return status, json.loads(out)["requirements"], out

    _, every, _ = clauses()
    status, kept, out = clauses("--only", "C017 is ?ast", "--only", "C017*", "--only", "Rerouted")
    expected = json.dumps([each for each in every if each["clause"].startswith(("C017", "Rerouted"))])
    assert (status, kept) == (1, json.loads(expected.replace("Globex", "…").replace("globex_bonus", "…")))
    assert len(kept) == 4 and leaks(out, "C016 C018 Globex Walnut Yewtree Umbrella") == []
    assert clauses("--only", "C018*")[0] == 0


@pytest.mark.parametrize(
    ("pattern", "hint"),
    [("C017", 'write "C017*"'), ("mended", 'write "*mended*"'), ("Umbrela", 'mean "Umbrella"'), ("", "First")],
)
@pytest.mark.parametrize("name", ["check", "report"])
def test_a_pattern_that_matches_nothing_is_an_error(spec, cli, name, pattern, hint):
    output = ["-o", spec.with_name("r.md")] * (name == "report")
    status, out, errors = cli(name, spec, *output, "--only", "C018*", "--only", pattern)
    assert (status, out) == (2, "") and "no clause has a name that matches" in errors and hint in errors
    assert not spec.with_name("r.md").exists()


def test_among_several_specs_a_pattern_must_match_in_one(spec, cli):
    (other := spec.with_name("b.garant")).write_text('require "Lone": 1 < 2\nrequire "Wrong": 2 < 1')
    status, out, _ = cli("check", spec, other, "--only", "Lone")
    assert status == 0 and "1 requirement, 1 pass" in out
    assert cli("check", spec, other, "--only", "Lone", "--only", "C017*")[0] == 1
    assert cli("check", spec, other, "--only", "Lone", "--only", "None")[0] == 2


def test_a_repeated_clause_keeps_its_name_and_brackets_are_ordinary():
    model = garant.loads('require "Low": n < 2 for n in 1..3')
    assert [(each.name, each.verdict) for each in model.check(only="Low [n = 2]").requirements] == [
        ("Low [n = 2]", "fail")
    ]
    assert len(model.check(only="Low").requirements) == len(model.check().requirements) == 3


def test_warnings_with_other_names_are_counted(tmp_path, cli):
    (spec := tmp_path / "a.garant").write_text(
        "channel c { availability: 0.9 }\n"
        "topology net {\nnode Alder, Birch, Walnut\nlink Alder -- Birch : c\n link Birch -- Walnut\n }\n"
        'require "One": net.path(Alder, Birch).availability >= 0.5'
    )
    assert "Walnut" in cli("check", spec)[2]
    errors = cli("check", spec, "--only", "One")[2]
    assert "Walnut" not in errors and "leaves out 1 warning" in errors


def shown_of(text):
    run = Run(Source("a.garant", text), {}, Resources(Budget(3600))).only(["One"])
    (excerpt,) = run.selection.excerpts
    return {each.name for each in (*excerpt.topology.nodes, *excerpt.topology.links)}


@given(st.lists(st.sampled_from(list(combinations(range(7), 2))), min_size=1, max_size=11), st.data())
def test_a_connection_rests_on_the_routes_between_its_ends(links, data):
    nodes = sorted({end for link in links for end in link})
    ends = data.draw(st.lists(st.sampled_from(nodes), min_size=2, max_size=3, unique=True))
    graph = networkx.MultiGraph([(*link, f"L{at}") for at, link in enumerate(links)])
    steps = [
        step for pair in combinations(ends, 2) for path in networkx.all_simple_edge_paths(graph, *pair) for step in path
    ]
    expected = {f"N{end}" for end in ends} | {name for a, b, link in steps for name in (f"N{a}", f"N{b}", link)}
    lines = "\n".join(f"link L{at} = N{a} -- N{b} : c" for at, (a, b) in enumerate(links))
    lines = "".join(f"node N{each}\n" for each in nodes) + lines
    service = f"net.among({', '.join(f'N{end}' for end in ends)})"
    text = f"channel c {{ availability: 0.9 }}\ntopology net {{\n{lines}\n}}\n"
    assert shown_of(f'{text}require "One": {service}.availability > 0') == expected


@pytest.mark.parametrize(
    ("figure", "needs_the_spur"),
    [
        ("net.between(A, B).availability", False),
        ("net.between(A, B).given(down: Spur).availability", False),
        ("net.between(A, B).cost", True),
        ("series(net.between(A, B), crews: 1).availability", True),
        ("net.survivors.availability", True),
        ("net.reserve", True),
    ],
)
def test_an_element_on_no_route_is_shown_where_it_changes_the_figure(figure, needs_the_spur):
    text = "channel c { mtbf: 9 h, mttr: 1 h, cost: 1 }\ntopology net {\nnode A, B, Spur\nlink A -- B -- Spur : c\n}\n"
    assert ("B -- Spur" in shown_of(f'{text}require "One": {figure} > 0.5')) == needs_the_spur


def test_hidden_names_are_whole_words_and_never_figures_or_units():
    names = HiddenNames(["York", "7", "B", "C018", "limit", "Кам’янець"], ["New York"])
    assert names.masked_prose("New York, york, Yorkshire, 7 h, b, Кам'янець") == "New York, …, Yorkshire, 7 h, b, …"
    code = 'f(B, 7 B, "7", limit: x.limit, C018, C0180)'
    assert names.masked_code(code) == 'f(…, 7 B, "…", limit: x.limit, …, C0180)'


@pytest.mark.parametrize(
    "name",
    ["protection_levels", "control_system", "planning/backbone", "confidence/metro_tickets", "fault_trees/site_power"],
)
def test_the_first_and_the_last_clause_of_an_example_have_reports_of_their_own(tmp_path, name):
    model = garant.load(ROOT / "specs" / f"{name}.garant")
    first, *_, last = model.check().requirements
    for kept, other in ((first, last), (last, first)):
        model.report(report := tmp_path / "r.html", only=kept.name)
        text = report.read_text(encoding="utf-8").replace("&#39;", "'")
        assert kept.name in text and other.name not in text and "<code></code>" not in text


def test_each_section_can_be_left_out_and_leaves_no_dead_link(spec):
    def sections_and_links(without):
        garant.load(spec).report(report := spec.with_name("r.html"), only="C017*", without=without)
        text = report.read_text(encoding="utf-8")
        anchors = set(re.findall(r' id="([^"]+)"', text))
        assert set(re.findall(r'href="#([^"]+)"', text)) <= anchors and "C017 is fast" in text
        return anchors & SECTIONS.keys()

    every = sections_and_links([])
    assert sections_and_links(["results", "system"]) == every - {"results", "system"} != every
    assert sections_and_links(list(SECTIONS)[1:]) == {"verdicts"}


@pytest.mark.parametrize(
    ("name", "said"), [("weak_points", "`weak-points`"), ("verdicts", "always has"), ("xyz", "provenance")]
)
def test_a_section_that_cannot_be_left_out_is_an_error(spec, cli, name, said):
    status, _, errors = cli("report", spec, "-o", spec.with_name("r.md"), "--without", name)
    assert status == 2 and said in errors


def test_a_parts_list_has_only_its_own_rows_and_no_other_name_in_them(write):
    write("parts.csv", "part,rack,note\nFan,R1,Also cools R2\nLaser,R2,\n")
    spec = write(
        "a.garant",
        "component unit(name) { mtbf: 1 year, mttr: 1 h }\n"
        'require "{rack}": series([2 * unit(p.part) for p in rows("parts.csv") if p.rack == rack]).availability > 0.9'
        ' for rack in ["R1", "R2"]',
    )
    garant.load(spec).report(report := spec.with_name("r.md"), only="R1")
    text = all_that_is_written(report)
    assert "Also cools …" in text and leaks(text, "R2 Laser") == []


def test_a_battery_that_runs_out_is_not_named_at_a_site_on_a_spur(cli, write):
    spec = write(
        "a.garant",
        "part mains { mtbf: 1000 h, mttr: 5 h }\nchannel c { mtbf: 1e6 h, mttr: 1 h }\n"
        "topology net {\nnode Alder, Birch, Walnut : holdup(mains, 2 h)\nlink Alder -- Birch -- Walnut : c\n}\n"
        'require "One": net.between(Alder, Birch).availability >= 99.99 %',
    )
    assert "Walnut" in cli("check", spec).out
    for options in ([], ["--format", "json"]):
        out = cli("check", spec, "--only", "One", *options).out
        assert "Birch" in out and "Walnut" not in out
    garant.load(spec).report(report := spec.with_name("r.md"), only="One")
    assert "at `net/Alder`, `net/Birch`)" in (text := all_that_is_written(report)) and "net/…" not in text
