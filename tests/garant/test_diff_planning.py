"""`garant diff` reports a changed route, metric or worst case."""

import pytest

from support import close

SPEC = """\
channel span(km) { availability: 0.999, latency: km * 5 us }
channel wave { availability: 0.9999, capacity: 100 Gbit/s }
topology optical { links from "spans.csv" : span(row.km) }
topology ip {
  links from "links.csv" :
    series(optical.shortest(row.source, row.target, by: latency), lag(row.waves * wave)), metric: row.metric
}
traffic peak on ip {
  routing: igp
  demand A -> B : 120 Gbit/s
}
service direct = optical.shortest(A, B, by: latency)
service bank = optical.disjoint(A, B, by: latency)
"""
FILES = {
    "spec.garant": SPEC,
    "spans.csv": "source,target,km\nA,M,10\nM,B,10\nA,N,15\nN,B,15\nA,C,20\nC,B,20\n",
    "links.csv": "source,target,metric,waves\nA,B,10,3\nA,C,10,2\nC,B,10,2\n",
}


@pytest.fixture
def diff(cli, tmp_path):
    def run(*edits, form="json", files=FILES):
        edited = dict(files)
        for name, old, new in edits:
            assert old in edited[name]
            edited[name] = edited[name].replace(old, new)
        for folder, texts in (("old", files), ("new", edited)):
            (tmp_path / folder).mkdir(exist_ok=True)
            for name, text in texts.items():
                (tmp_path / folder / name).write_text(text, encoding="utf-8")
        return cli("diff", *(str(tmp_path / each / "spec.garant") for each in ("old", "new")), "--format", form)

    return run


def changes(ran, *sorts):
    listed = (each for each in ran.json["changes"] if each["what"] in sorts)
    return [(each["name"], each["property"], each["before"], each["after"]) for each in listed]


def worst_cases(ran):
    return {
        (each["from"], each["to"]): (each["before"]["utilisation"], each["after"]["utilisation"])
        for each in ran.json["worst_cases"]
    }


def test_a_longer_span_moves_routes_and_each_is_listed_once(diff):
    ran = diff(("spans.csv", "A,M,10", "A,M,25"))
    assert changes(ran, "route", "service", "link") == [
        ("A -- M", "", "span(10)", "span(25)"),
        ("optical.shortest(A, B, by: latency)", "", "A -- M -- B", "A -- N -- B"),
        ("optical.disjoint(A, B, by: latency).working", "", "A -- M -- B", "A -- N -- B"),
        ("optical.disjoint(A, B, by: latency).protection", "", "A -- N -- B", "A -- M -- B"),
    ]


def test_a_route_is_followed_when_its_options_change(diff):
    files = FILES | {"spans.csv": FILES["spans.csv"] + "A,B,99\n"}
    ran = diff(("spec.garant", "disjoint(A, B, by: latency)", "disjoint(A, B, by: hops)"), files=files)
    assert ("optical.disjoint(A, B, by: hops).working", "", "A -- M -- B", "A -- B") in changes(ran, "route")


def test_a_move_to_a_parallel_link_names_the_links(diff):
    spec = """channel span { availability: 0.999 }
    topology net { node A, B
      link north = A -- B : span, metric: 1
      link south = A -- B : span, metric: 2 }
    service line = net.shortest(A, B)"""
    ran = diff(("spec.garant", "metric: 1", "metric: 3"), files={"spec.garant": spec})
    assert changes(ran, "route", "link", "service") == [
        ("north", "metric", None, "3"),
        ("net.shortest(A, B)", "", "north", "south"),
    ]


def test_the_order_of_rows_and_of_ends_is_no_change(diff):
    ran = diff(("spans.csv", "A,M,10\nM,B,10\n", "B,M,10\nM,A,10\n"), ("links.csv", "A,C,10,2\nC,B", "C,B,10,2\nA,C"))
    assert ran.json["changes"] == ran.json["worst_cases"] == []


def test_a_metric_moves_the_worst_case(diff):
    """The demand now goes by C even with a wave down, and takes the direct link only when that route is cut."""
    ran = diff(("links.csv", "A,B,10,3", "A,B,30,3"))
    assert changes(ran, "link") == [("A -- B", "metric", "10", "30")]
    assert worst_cases(ran) == {
        ("A", "C"): (close(0.6), close(1.2)),
        ("C", "B"): (close(0.6), close(1.2)),
        ("A", "B"): (close(0.6), close(0.4)),
    }
    moved = {each["expression"]: each["change"] for each in ran.json["indicators"]}
    assert moved["peak.worst_utilisation(order: 1)"] == "up"


@pytest.mark.parametrize("form", ["text", "markdown"])
def test_a_new_wave_is_shown_with_its_worst_case(diff, form):
    ran = diff(("links.csv", "A,B,10,3", "A,B,10,4"), form=form)
    line = next(each for each in ran.out.splitlines() if "A -> B" in each)
    assert "Worst cases" in ran.out and all(text in line for text in ("60 %", "40 %", "wave[1]"))


def test_a_routes_latency_is_not_listed_as_a_limit(diff):
    files = FILES | {"spec.garant": SPEC + 'require "Fast": direct.latency <= 1 ms'}
    ran = diff(("spans.csv", "A,M,10", "A,M,12"), files=files)
    assert changes(ran, "requirement") == [("Fast", "compares", "0.1 ms, 1 ms", "0.11 ms, 1 ms")]
