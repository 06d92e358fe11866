"""The planner's view of a report: loads under failures, what to build, circuits and layers."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from garant.core.run import Run
from garant.figures.svg import ALERT
from garant.report.collect.report import collect_report
from garant.report.document import Picture, Section
from garant.report.languages.language import Language
from garant.report.render.page import render
from garant.report.render.template_files import TemplateFiles
from garant.report.sections.contents import SECTIONS, document_of
from garant.report.sections.planning import circuits, layers, loads
from garant.report.sections.planning.utilisations import percent
from garant.report.sections.wording import Wording
from garant_dsl.source import Source
from garant_runtime.analyses.failure_sweep import FailureSweep
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources

# Intact, A -- B carries 90 of 200. Without its span, that goes round by C, over links of 100.
NETWORK = """
channel fibre(ms_) { unavailability: 0.001, latency: ms_ * 1 ms }
channel wave { unavailability: 0.01, capacity: 100 Gbit/s }
topology optical {
  node A, B, C, X
  link A -- B : fibre(1)
  link A -- X -- B : fibre(2)
  link X -- C : fibre(3)
}
topology ip {
  node A, B, C
  link A -- B : series(optical.shortest(A, B), lag(2 * wave)), metric: 1.5
  link A -- C : series(optical.shortest(A, C), wave)
  link B -- C : series(optical.shortest(B, C), wave)
}
traffic peak on ip { routing: igp, demand A -> B : 90 Gbit/s, demand A -> C : 20 Gbit/s }
"""
CLAUSE = 'require "N-1": peak.worst_utilisation(order: 1) <= 80 %\n'
LANGUAGES = {name: Language(name) for name in ("en", "ru", "uk")}
WORDS = Wording(LANGUAGES["en"])


def collected(spec):
    return collect_report(Run(Source("a.garant", spec), {}, Resources(Budget(3600))), Path("r.md"))


def written(data, lang="en", output_format="md"):
    language = LANGUAGES[lang]
    document = document_of(data, [lay_out(data, Wording(language)) for lay_out in SECTIONS.values()])
    return render(document, language, TemplateFiles(None), output_format, "")[0].replace("\u00a0", " ")


def report(spec):
    return written(collected(spec))


def part(text, heading):
    return text.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def pictures(section):
    for block in section.blocks:
        if isinstance(block, Section):
            yield from pictures(block)
        elif isinstance(block, Picture):
            yield ElementTree.fromstring(block.svg)


def links_by_stroke(svg):
    return {each.get("stroke"): len(paths) for each in svg.iterfind("{*}g") if (paths := each.findall("{*}path"))}


def texts(svg):
    return [re.sub(r"\s", " ", each.text) for each in svg.iterfind(".//{*}text")]


@pytest.fixture(scope="module")
def planned():
    return collected(
        NETWORK
        + CLAUSE
        + 'service bank = optical.disjoint(A, B, by: latency)\nrequire "Bank": bank.availability >= 99 %\n'
        + 'show "Build": peak.upgrades(limit: 80 %, step: 40 Gbit/s)\nshow "Cases": peak.worst_case()\n'
        + 'show "Worst": peak.worst_utilisation()\nshow "Own": [record(lost: f.lost) for f in peak.failures()]'
    )


def test_a_failed_clause_says_which_failure_overloads_which_link(planned):
    cause = "With `optical/A -- B/fibre` down, `A -- C` is loaded to 110 %, from A to C."
    for heading in ("Verdicts", "Conclusions"):
        assert f"{cause} [Links that go above 80 %: 3 of 3.](#worst-1)" in part(written(planned), heading)


def test_the_table_has_each_links_worst_failure_and_what_to_build(planned):
    text = part(written(planned), "Load under failures")
    for expected in (
        "| `A -- C`<br>A → C | `optical/A -- B/fibre` | 20 % | **✗ 110 %** | 110 / 100 |",
        "| `A -- B`<br>A → B | `ip/A -- B/wave[1]` | 45 % | **✗ 90 %** | 90 / 100 |",
        "| `B -- C`<br>C → B | `optical/A -- B/fibre` | 0 % | **✗ 90 %** | 90 / 100 |",
        "The limit of 80 % is that of the clause “N-1”.",
        # Four spans and four waves. Only the span to C cuts a demand off.
        "tried: 8. Those that load a link above 80 %: 3. Those that leave some demand with no path: 1.",
        "add 120 Gbit/s in all. Links to upgrade: 3.</b> Capacity is added in steps of 40 Gbit/s.",
        "| `A -- B` | 200 | <b>+40</b> | 240 |",
    ):
        assert expected in text


def test_the_map_has_a_legend_and_reads_without_colour(planned):
    [svg] = pictures(loads.section(planned, WORDS))
    assert links_by_stroke(svg)[ALERT] == 1 and sum(links_by_stroke(svg).values()) == 3
    bands = ["up to 40 %", "40–80 %", "80–100 %", "above 100 %"]
    assert texts(svg)[-7:] == ["node", *bands, "110 %", "highest utilisation"] and "110 %" in texts(svg)[:-7]
    widths = [float(key.get("stroke-width")) for key in svg.findall("{*}polyline")[-4:]]
    assert widths == sorted(set(widths))


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ("", ["asks for no failure sweep", "states no limit", "states no step", "| 100 | <b>+10</b> | 110 |"]),
        (CLAUSE, ["states no step", "| 100 | <b>+37.5</b> | 137.5 |"]),
        ('require "N-1": 70 % > peak.worst_utilisation()', ["70 % is that of the clause", "<b>+57.15</b> | 157.15"]),
        ('show "S": peak.carried(limit: 55 %).availability', ["55 % is that of `peak.carried(limit: 55 %)`"]),
        ('show "S": peak.upgrades(order: 2, limit: 2)', ["with up to 2 failures", "Nothing is needed"]),
        ('require "At least": peak.worst_utilisation() >= 5 %', ["states no limit"]),
    ],
)
def test_the_report_says_where_its_order_limit_and_step_come_from(asked, expected):
    text = part(report(NETWORK + asked), "Load under failures")
    assert [each for each in expected if each not in text] == [] and text.count("\n### ") == 1


def test_a_sweep_under_a_given_is_that_of_the_given_network():
    data = collected(NETWORK + 'show "S": peak.given(down: [ip.link(A -- C)]).worst_case()')
    text = part(written(data), "Load under failures")
    assert "`peak` with any one failure (held down: `ip/A -- C`)" in text
    assert "| `ip/A -- B/wave[1]` | 55 % | **✗ 110 %** |" in text and "| `A -- C`" not in text
    assert "down throughout" in texts(next(pictures(loads.section(data, WORDS))))


def test_a_sweep_that_is_cut_short_is_never_shown_as_complete(monkeypatch):
    visit = FailureSweep._visit

    def visit_only_single_failures(sweep, sets):
        if sets.shape[1] > 1:
            raise sweep._engine.budget.ran_out()
        visit(sweep, sets)

    monkeypatch.setattr(FailureSweep, "_visit", visit_only_single_failures)
    text = report(NETWORK + 'require "N-2": peak.worst_utilisation(order: 2) <= 200 %')
    section = part(text, "Load under failures")
    marked = [line for line in section.splitlines() if "Cut short.** Only sets of failures up to size 1" in line]
    assert len(marked) == 4  # the note, the map's text and caption, and the table's caption
    assert "110 %" in section and "No link goes above" not in text and "What to build" not in text


def test_a_sweep_that_is_refused_leaves_its_reason():
    text = part(report(NETWORK.replace("igp", "optimal") + CLAUSE), "Load under failures")
    assert "Not computed: a failure sweep needs" in text and "Cut short" not in text and "|" not in text


@pytest.mark.parametrize(
    ("utilisation", "text"),
    [(0.8, "80"), (0.8 + 1e-13, "80"), (0.80004, "80.004"), (0.7996, "79.96"), (1.002, "100.2"), (3e-4, "0.03")],
)
def test_rounding_keeps_a_utilisation_on_its_side_of_the_limit(utilisation, text):
    assert percent(WORDS, utilisation, 0.8) == f"{text}\u00a0%"


def test_shown_tables_have_percentages_and_items(planned):
    text = part(written(planned), "Results")
    assert "| link | from | to | utilisation (%) | load (Gbit/s) | failure |" in text
    assert (
        "| A -- C | A | C | 110 | 110 | `optical/A -- B/fibre` |" in text and "| A -- B | B | A | 0 | 0 | — |" in text
    )
    assert "| 110 % | exact" in text
    assert "| lost |" in text and "| 0.1818 |" in text  # the spec's own field may mean anything


def test_a_circuit_has_both_routes_in_the_table_and_on_the_map(planned):
    text = part(written(planned), "Circuits")
    assert (
        "| working | A – B | 1 | 1 ms |" in text
        and "| protection | A – X – B<br>" in text
        and " ms | 2 | 4 ms |" in text
    )
    assert "**✓ met** Bank |  |  | 99.9998 % |" in text and "unprotected" not in text
    [svg] = pictures(circuits.section(planned, WORDS))
    assert list(links_by_stroke(svg).values()) == [1, 1, 2]
    assert texts(svg)[-2:] == ["working, 1 ms", "protection, 4 ms"]


def test_circuits_name_what_they_share_and_make_up_no_latency():
    text = report("""
        channel line { mtbf: 9 h, mttr: 1 h }
        part bridge { mtbf: 99 h, mttr: 1 h }
        topology net {
          node A, B, Spur
          link A -- B : series(line, bridge)
          link A -- B : series(line, bridge)
          link B -- Spur : line
        }
        service far = net.disjoint(A, Spur)
        service near = net.disjoint(A, B, crews: 1)
        """)
    listed = part(text, "Circuits")
    assert "Both routes rest on `B`, `B -- Spur`, `bridge`." in listed and "Circuits: 2." in listed
    assert re.search(r"\| protection \| A – \\\[A -- B.*\\\] – B \| 1 \| — \|", listed)
    crewed = re.search(r"\| `near` \| `net.disjoint\(A, B, crews: 1\)`.* \| ([\d.]+ %) \|", listed)[1]
    assert f"| `near` | {crewed} |" in part(text, "Results")


def test_a_link_with_no_latency_leaves_only_its_own_route_without_one():
    spec = NETWORK.replace("A -- X -- B : fibre(2)", "A -- X -- B : wave") + "service s = optical.disjoint(A, B)"
    [circuit] = collected(spec).circuits.listed
    assert [each.latency for each in circuit.routes] == [pytest.approx(1 / 3.6e6), None]


def test_a_clause_on_a_routes_latency_stands_beside_its_circuit():
    data = collected(f"""{NETWORK}
        service pair = optical.disjoint(A, B)
        require "Fast": pair.protection.latency <= 3 ms and pair.availability > 0
        require "Short": optical.shortest(A, B).hops == 1
        require "Both": optical.shortest(A, B).hops < pair.protection.hops
        """)
    assert [each.clauses for each in data.circuits.listed] == [(("fail", "Fast"),), (("pass", "Short"),)]


def test_a_sweep_names_the_classes_that_it_counts_and_those_that_it_does_not():
    more = "traffic whole on ip { routing: igp, include: peak }\n" + CLAUSE
    text = part(report(NETWORK + more), "Load under failures")
    assert text.count("It includes `peak`.") == text.count("is not added to it: `whole`.") == 1


RING = """channel span { availability: 0.99, latency: 1 ms }
part duct : perfect
topology ring {
  node A, B, C
  link A -- [B, C] : series(span, duct)
  link B -- C : span
}
service bank = ring.disjoint(A, B, apart: links)
"""


def test_a_shared_part_is_named_even_with_no_failure_data():
    [circuit] = collected(RING).circuits.listed
    assert circuit.shared == ("duct",)


def test_a_circuit_has_the_clauses_on_its_routes_and_none_on_other_subjects():
    clauses = {
        "Protection": "bank.protection.availability >= 99 %",
        "Works": "bank.given(down: [A -- B]).availability >= 90 %",
        "Mixed": "bank.working.latency <= 1 ms and ring.reserve > 5",
    }
    data = collected(RING + "".join(f'require "{name}": {text}\n' for name, text in clauses.items()))
    assert data.circuits.listed[0].clauses == (("fail", "Protection"), ("pass", "Works"))


def test_a_met_clause_says_that_working_nodes_are_cut_off_even_if_a_site_loses_more():
    spec = NETWORK.replace("node A, B, C\n", "node B, C\nnode A : wave\n") + CLAUSE.replace("80 %", "200 %")
    first_screen = report(spec).partition("\n## Load under failures")[0]
    assert "are cut off, and left out: up to 18.18 %, with optical/X -- C/fibre down" in first_screen
    assert "count too, up to 100 % is left out, with ip/A/wave" in report(spec)
    assert "cut off" not in report(
        spec.replace(", demand A -> C : 20 Gbit/s", "").replace("optical.shortest(A, B), ", "")
    )


def test_a_duct_is_listed_with_the_upper_links_that_it_strikes():
    spec = NETWORK.replace("link X -- C : fibre(3)", "link X -- C : fibre(3)\nrisk duct : wave { A -- B, X -- B }")
    assert "| `optical/duct/wave` | `A -- B`, `B -- C` |" in part(report(spec), "Layers")


def test_a_named_link_to_upgrade_has_its_ends():
    text = report(NETWORK.replace("link A -- C :", "link L7 = A -- C :"))
    assert re.search(r"`L7`<br>.*A \u2013 C.* \| 100 \| <b>\+10</b>", text)


def test_an_order_book_lists_every_circuit_and_draws_the_failed_first():
    data = collected("""
        channel line { unavailability: 0.01 }
        topology net {
          node "N{i}" for i in 0..39
          link "N{i}" -- "N{if i < 39 then i + 1 else 0}" : line for i in 0..39
        }
        require "C{i}": net.disjoint("N0", "N{i}").availability >= (if i == 17 then 1 else 0) for i in 1..20
        require "All": min([net.disjoint("N0", "N{i}").availability for i in 1..20]) >= 1
        """)
    text = part(written(data), "Circuits")
    assert text.count("| working |") == 20 and re.findall(r"not met\*\* (\w+) \|", text) == ["C17"]
    overview, first, *others = pictures(circuits.section(data, WORDS))
    assert "N17" in first.get("aria-label") and len(others) == 5 and "20" in texts(overview)


def test_layers_give_each_upper_links_route_and_lie_over_each_other(planned):
    text = part(written(planned), "Layers")
    assert "| 2 | `A -- C` | A – X – C | 2 |" in text and "| `X -- C` | `A -- C`, `B -- C` |" in text
    assert "2, 3" in texts(list(pictures(layers.section(planned, WORDS)))[1])
    lower, upper = (each.points.tolist() for each in planned.topologies)
    assert upper == lower[:3]
    assert "| Metric |" in part(written(planned), "The system")


def test_layers_know_of_protected_and_rerouted_links_and_of_variants():
    text = part(
        report(
            NETWORK
            + """topology top {
              node A, B, C
              link A -- B : optical.disjoint(A, B)
              link B -- C : optical.between(B, C)
              link A -- C : ip.link(A -- C)
            }
            topology same extends ip { link A -- B : wave }"""
        ),
        "Layers",
    )
    assert re.findall("### (.*)", text) == ["`ip` over `optical`", "`top` over `optical`", "`top` over `ip`"]
    assert "| A – B<br>A – X – B | 1<br>2 |" in text and "any route of `optical.between(B, C)`" in text


def test_outages_and_stability_keep_a_services_own_options():
    data = collected("""
        channel line { unavailability: 0.1, capacity: 10 Gbit/s }
        component router { unavailability: 0.2 }
        topology net {
          node A : router
          node B, C
          link A -- B -- C -- A : line
        }
        traffic t on net { routing: ecmp, demand A -> B : 1 Gbit/s }
        show "1": t.carried(survivors: true).unavailability
        show "2": t.given(down: [net.link(A -- B)]).carried().unavailability
        show "3": t.given(down: [net.link(A -- B)]).delivered
        """)
    services = data.traffics[0].outages.found.services
    assert [each.from_disconnection.value for each in services] == pytest.approx([0.8 * 0.1 * 0.19, 1 - 0.8 * 0.81])
    assert [each.from_overload.value for each in services] == pytest.approx([0, 0], abs=1e-12)
    [(_, _, steps)] = data.stability.traffics
    assert steps.found.delivered_demand / steps.found.total_demand == pytest.approx(0.8 * 0.81)
    assert "### Stability under `t` (held down: `net/A -- B`)" in written(data)


@pytest.mark.parametrize("lang", ["ru", "uk"])
def test_the_view_is_translated(planned, lang):
    html = written(planned, lang, "html").partition('<section id="loads">')[2].partition('<section id="system">')[0]
    shown = re.sub(r"<code\b.*?</code>|<[^>]*>|&\w+;", " ", html)
    assert set(re.findall("[A-Za-z]{3,}", shown)) == {"Bank", "optical", "fibre"} and "18,18 %" in shown


def test_names_stay_text():
    name = "<script>|*x*"
    data = collected(re.sub(r"\bC\b", f'"{name}"', NETWORK) + CLAUSE + f'service s = optical.disjoint(A, "{name}")')
    assert "<script" not in written(data, output_format="html") and "&lt;script&gt;\\|\\*x\\*" in written(data)
    assert [each.latency for each in data.circuits.listed[0].routes] == pytest.approx([5 / 3.6e6, 6 / 3.6e6])
    assert name in texts(next(pictures(loads.section(data, WORDS))))


def test_a_spec_that_plans_nothing_gets_none_of_this():
    text = report("""
        channel line { unavailability: 0.1, capacity: 10 Gbit/s }
        topology net {
          node A, B, C
          link A -- B -- C -- A : line
        }
        traffic t on net { routing: ecmp, demand A -> B : 1 Gbit/s }
        service s = parallel(net.path(A, B), net.path(A, C, B))
        show "U": t.utilisation
        """)
    assert not {"Load under failures", "Circuits", "Layers"} & set(re.findall("\n## (.*)", text))
    assert "| A -- B | A | B | 0.1 |" in text and "Metric" not in text


RING_AND_SPUR = """
channel fibre(length) { mtbf: 1000 h, mttr: 1 h, latency: length * 5 us/km }
topology net {
  node A, B, C, Spur
  link A -- B : fibre(100 km)
  link B -- C : fibre(130 km)
  link A -- C : fibre(50 km)
  link C -- Spur : fibre(10 km)
}
service ring = net.disjoint(A, C)
service stub = net.disjoint(C, Spur)
require "1": ring.availability >= 99.99999 %
"""


def test_a_route_has_its_latency_link_by_link_and_one_route_twice_is_no_protection():
    text = part(report(RING_AND_SPUR), "Circuits").replace("\u00a0", " ")
    assert "Latency, link by link: 0.5 + 0.65 ms | 2 | 1.15 ms" in text
    assert "Circuits: 2. Those with two routes: 1." in text and "It is not protected" in text


def test_a_block_diagram_has_each_end_of_a_circuit_once():
    diagram = next(iter(pictures(SECTIONS["system"](collected(RING_AND_SPUR), WORDS))))
    assert texts(diagram) == ["A", "A -- C", "A -- B", "B", "B -- C", "C"]


def test_without_the_weak_points_a_map_marks_none():
    data = collected(RING_AND_SPUR)
    assert "weak point" in part(written(data), "The system")
    data = data._replace(weak_points=(), invocation=data.invocation._replace(without=("weak-points",)))
    assert "weak point" not in part(written(data), "The system").lower()
