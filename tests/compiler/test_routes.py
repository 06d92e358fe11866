"""`shortest`, `disjoint` and the members of a path, in specs. Their errors are in bad_specs/routes.garant."""

import json
from itertools import permutations
from pathlib import Path

import networkx
import pytest

import garant
from garant_compiler.compile import Compilation
from garant_dsl.formatting import format_file
from garant_dsl.source import Source
from support import close, refusal, topohub_file, value

KINDS = """channel span(t) { mtbf: 990 h, mttr: 10 h, latency: t * 1 ms }
channel radio { availability: 0.9 }
component unit { availability: 0.999 }
"""
# The shortest route, S a b T, leaves no second one.
TRAP = f"""{KINDS}let slow = 3
topology net {{
  node S, a, b, T
  link S -- a -- b -- T : span(1)
  link S -- b : span(slow)
  link a -- T : span(4)
}}
service bank = net.disjoint(S, T, by: latency)
"""


def net(*lines):
    return KINDS + "topology net {\n" + "\n".join(lines) + "\n}\n"


def routes(spec):
    return {each.label: "".join(each.nodes) for each in Compilation(Source("spec", spec)).model.routes}


def warnings(spec):
    return [each.message for each in garant.loads(spec).warnings]


def test_routes_make_the_gates_of_written_paths():
    spec = TRAP + "service written = parallel(net.path(S, b, T), net.path(S, a, T))"
    model = Compilation(Source("spec", spec)).model
    gates = {each.name: each.gate for each in model.subjects}
    assert gates["bank"] == gates["written"]
    assert tuple(each.gate for each in model.routes) == model.gate(gates["bank"]).members
    assert value(spec, "bank.unavailability") == close((1 - 0.99**2) ** 2)
    assert value(spec, "bank.given(down: bank.working.links).availability") == close(0.99**2)


def test_the_model_lists_each_route_once_under_a_stable_label():
    more = (
        "let x = [net.shortest(T, S, by: metric), net.shortest(T, S), net.shortest(S, S)]\n"
        'let y = net.disjoint("S", T, by: "latency", apart: risks, crews: 1)'
    )
    assert routes(TRAP + more) == {
        "net.disjoint(S, T, by: latency).working": "SbT",
        "net.disjoint(S, T, by: latency).protection": "SaT",
        "net.shortest(T, S)": "TbS",
    }


def test_the_members_of_a_path_are_known_at_compile_time():
    spec = f"""{TRAP}
    let far = net.shortest(S, T, by: latency)
    require "{{n.name}}": net.shortest(S, n, by: latency).latency <= 2 ms for n in far.nodes if far.hops == 3
    service spares = parallel(bank.protection.hops * unit)
    """
    assert [(each.clause, each.verdict) for each in garant.loads(spec).check().requirements] == [
        *((name, "pass") for name in "Sab"),
        ("T", "fail"),
    ]
    assert value(spec, "spares.unavailability") == close(1e-6)
    assert value(spec, "[l.name for l in net.path(T, b, S).links]") == ["b -- T", "S -- b"]
    assert value(spec, "[net.shortest(a, a).hops, net.path(a).latency / 1 ms]") == [0, 0]
    assert value(
        net("node A, B, C", "link A -- B : span(0.1)", "link B -- C : span(0.2)"), "net.path(A, B, C).latency == 0.3 ms"
    )


@pytest.mark.parametrize(("excess", "via"), [(5e-10, "A"), (2e-9, "B")])
@pytest.mark.parametrize("by", ["metric", "latency"])
def test_lengths_within_a_billionth_are_equal(by, excess, via):
    longer = f"{1 + 2 * excess:.12f}"
    spec = net(
        "links: span(1), node S, A, B, T",
        f"link S -- A : span({longer}), metric: {longer}",
        "link A -- T -- B -- S",
    )
    found = routes(f"{spec}let x = [net.shortest(S, T, by: {by}), net.disjoint(S, T, by: {by})]")
    assert list(found.values())[:2] == [f"S{via}T"] * 2


def test_the_last_tie_reads_the_names_from_the_end_that_sorts_first():
    spec = net("links: radio", "node A, B, C, X, Y, Z", "link A -- B -- Y -- Z -- X -- C -- A")
    assert list(routes(spec + "let x = [net.shortest(A, Z), net.shortest(Z, A)]").values()) == ["ABYZ", "ZYBA"]


def test_parallel_rows_are_chosen_whatever_their_order(write):
    rows = ["A,B,0.9,1", "B,A,0.8,1", "A,B,0.7,1", "A,B,0.99,2"]
    spec = """channel line(up) { availability: up }
    topology net { links from "links.csv" : line(row.up), metric: row.cost }"""
    found = set()
    for order in permutations(rows):
        write("links.csv", "\n".join(["source,target,up,cost", *order]))
        found.add(
            tuple(
                value(spec, "[l.row.up for l in [net.shortest(A, B).links[0], net.disjoint(A, B).protection.links[0]]]")
            )
        )
    assert found == {(0.7, 0.8)}


def test_a_metric_that_differs_by_direction_is_not_merged_in_silence(write):
    write("links.csv", "source,target,type,cost\nA,B,Directed,1\nB,A,Directed,5\n")
    spec = net('links from "links.csv" : radio, metric: row.cost')
    assert any("cost" in each for each in warnings(spec))
    assert "rest on `A -- B`" in warnings(spec + "service s = net.disjoint(B, A)")[-1]


def test_an_endpoint_may_have_a_link_that_leads_nowhere():
    spec = net(
        "links: radio", "endpoint A", "node B, C, Island", "link A -- [B, Island]", "link A -- C -- B, metric: 3"
    )
    assert list(routes(spec + "service s = net.disjoint(A, B)").values()) == ["AB", "ACB"]


@pytest.mark.parametrize(
    ("kind", "extra"),
    [
        ("series(radio, bridge)", ""),
        ("nested", ""),
        ("parallel(radio, series(unit, bridge))", ""),
        ("lag(2 * series(radio, bridge))", ""),
        ("leased", ""),
        ("marker", ""),
        ("glass.shortest(X, Y)", ""),
        ("glass.between(X, Y)", ""),
        ("middle.link(X -- Y)", ""),
        ("glass.node(X)", ""),
        ("radio", "risk flood : unit { a, b }"),
        ("radio", "risk flood : perfect { a, b }"),
    ],
)
def test_what_two_links_share_is_seen_at_any_depth(kind, extra):
    spec = net(
        "node S, T",
        f"link a = S -- T : {kind}",
        f"link b = S -- T : {kind}",
        "link c = S -- T : radio, metric: 9",
        extra,
    )
    spec += """part bridge : unit
    part marker : perfect
    part nested : series(unit, bridge)
    service leased = series(2 * radio)
    topology glass { node X, Y : unit\nlink X -- Y : radio }
    topology middle { node X, Y\nlink X -- Y : glass.path(X, Y) }"""
    second = "net.disjoint(S, T, apart: {}).protection.links[0].name"
    assert [value(spec, second.format(apart)) for apart in ("nodes", "risks")] == ["b", "c"]


def test_what_is_in_or_over_an_end_may_be_shared():
    glass = "topology glass { node S, T, M : unit\nlink S -- T -- M -- S : radio }\nservice s = net.disjoint(S, T)"
    links = "link a = S -- T : glass.path(S, T)", "link b = S -- T : glass.path(S, M, T)"
    apart = net("node S, T", *links, "risk flood : unit { S, a, b }") + glass
    assert warnings(apart) == ["both routes between `S` and `T` in `net` rest on `glass/S` and `glass/T`"]
    assert warnings(apart.replace("node S, T\n", 'node n : glass.node(n) for n in ["S", "T"]\n')) == []


def test_a_route_avoids_what_is_always_down():
    spec = net("node S, M, T", "link S -- T : cut", "link S -- M -- T : radio") + "channel cut { availability: 0 }"
    assert value(spec, "net.shortest(S, T).availability") == close(0.81)


@pytest.mark.parametrize(
    ("kind", "latency"),
    [
        ("series(span(2), unit, parallel(2 * unit))", 2),
        ("parallel(span(2), span(3))", 3),
        ("glass.disjoint(X, Y, by: hops, latency: 7 ms)", 7),
        ("span(sqrt(2) * 0)", 0),
        ("radio", None),
        ("parallel(span(2), radio)", None),
        ("series(glass.link(silent), span(2))", None),
        ("series(glass.path(X, silent, Y), span(2))", None),
        ("series(glass.between(X, Y), span(2))", None),
    ],
)
def test_a_latency_that_is_not_stated_is_never_taken_for_0(kind, latency):
    spec = net("node S, T", f"link S -- T : {kind}")
    spec += "topology glass { node X, Y\nlink X -- Y : span(1)\nlink silent = X -- Y : radio }"
    if latency is None:
        assert "`S -- T`" in refusal(spec, "net.path(S, T).latency")
        assert "`S -- T`" in refusal(spec, "net.shortest(S, T, by: latency).hops")
        assert value(spec, "net.shortest(S, T).hops") == 1
    else:
        assert value(spec, "net.shortest(S, T, by: latency).latency in ms") == latency


def test_the_latency_of_a_node_is_not_dropped_in_silence():
    spec = net("node S, T : span(1)", "link S -- T : span(2)") + "let x = net.path(S, T).latency"
    assert warnings(spec) == ["`.latency` counts the latency of links only, not that of `S` and `T`"]


def test_a_sweep_finds_the_routes_again_for_each_value(cli, write):
    spec = TRAP.replace("mtbf: 990 h", "mtbf: slow * 330 h")
    ran = cli("sweep", write("a.garant", spec), "bank.working.latency / 1 ms", "--vary=slow=[1, 3, 9]", "--format=csv")
    assert [float(line.split(",")[1]) for line in ran.out.splitlines()[1:]] == [2, 4, 5]


def test_a_backbone_agrees_with_networkx():
    file = topohub_file("sndlib/germany50")
    data = json.loads(Path(file).read_text())
    names = {node["id"]: node["name"] for node in data["nodes"]}
    graph = networkx.DiGraph()
    for edge in data["edges"]:
        for a, b in permutations((names[edge["source"]], names[edge["target"]])):
            graph.add_edge(a, b, capacity=1, weight=round(100 * edge["dist"]))
    expected = []
    for name in list(names.values())[1:]:
        networkx.set_node_attributes(graph, dict.fromkeys(graph, 0) | {"Aachen": -2, name: 2}, "demand")
        expected.append(networkx.min_cost_flow_cost(graph) / 100)
    spec = net(f'links from "{file}" : span(row.dist)')
    spec += "let pairs = [net.disjoint(Aachen, n, apart: links, by: latency) for n in net.nodes]"
    assert value(spec, "[(p.working.latency + p.protection.latency) in ms for p in pairs]")[1:] == close(expected)


def test_the_layout_of_a_route():
    written = "service s=net . disjoint( A,B,apart:links,by :latency ) .working\n"
    laid_out = "service s = net.disjoint(A, B, apart: links, by: latency).working\n"
    assert format_file("spec", written.encode()).decode() == laid_out
