"""Slips that a planner makes, each of which would otherwise let a clause pass."""

import pytest

import garant
from support import refusal

LOWER = """channel span { availability: 0.999, latency: 1 ms }
channel wave { availability: 0.999, capacity: 1 Gbit/s }
topology optical {
  node Aachen, Bonn, Celle, Hannover
  link Aachen -- Bonn -- Celle -- Hannover -- Aachen : span
}
service part_way = optical.path(Aachen, Bonn)
"""
SPEC = f"""{LOWER}
topology ip {{ node A, B
  link A -- B : wave }}
traffic peak on ip {{ routing: igp, packet: 1 kB, demand all : 3 Gbit/s }}
"""


def warnings(spec):
    return [f"{each.message}; {each.hint}" for each in garant.loads(spec).warnings]


def riding(kind, far="Celle"):
    return warnings(f"{LOWER}topology ip {{ node Aachen, {far}\nlink Aachen -- {far} : series({kind}, wave) }}")


@pytest.mark.parametrize(
    "kind",
    [
        "optical.path(Celle, Bonn, Aachen)",
        "optical.path(Aachen, Bonn), optical.path(Celle, Bonn)",
        "optical.disjoint(Aachen, Celle)",
        "optical.disjoint(Aachen, Bonn), optical.path(Bonn, Celle)",
        "optical.path(Aachen, Bonn, Celle), optical.path(Aachen, Hannover, Celle)",
        "parallel(optical.shortest(Aachen, Celle), span)",
        "optical.path(Aachen, Bonn), optical.link(Bonn -- Celle)",
        "optical.path(Aachen, Bonn), optical.between(Bonn, Celle)",
        "part_way, optical.path(Bonn, Celle)",
        "part_way",
    ],
)
def test_a_route_that_joins_its_links_ends_gets_no_warning(kind):
    assert riding(kind) == []


@pytest.mark.parametrize(
    ("kind", "said"),
    [
        ("optical.path(Aachen, Bonn)", "its route ends at `Aachen` and `Bonn`"),
        ("optical.path(Aachen, Bonn, Celle, Hannover)", "its route ends at `Aachen` and `Hannover`"),
        ("parallel(optical.shortest(Aachen, Celle), optical.path(Bonn, Celle))", "ends at `Bonn` and `Celle`"),
        ("optical.path(Aachen)", "its route leads nowhere"),
    ],
)
def test_a_stray_route_gets_a_warning(kind, said):
    [warning] = riding(kind)
    assert "`Aachen -- Celle` joins `Aachen` and `Celle`" in warning and said in warning


@pytest.mark.parametrize(("far", "count"), [("Hanover", 1), ("Office", 0), ("Hannover2", 0), ("HannoverPE", 0)])
def test_an_end_that_the_lower_layer_lacks_is_doubted_only_if_it_looks_misspelt(far, count):
    found = riding("optical.path(Aachen, Hannover)", far)
    assert len(found) == count and all("did you mean `Hannover`" in each for each in found)


@pytest.mark.parametrize(
    "share",
    [
        "peak.worst_utilisation(order: 2)",
        "peak.worst_case[0].utilisation",
        "max([row.max_utilisation for row in peak.failures if row.lost == 0])",
        "peak.given(down: [A]).lost",
    ],
)
def test_a_limit_with_no_percent_sign_is_an_error(share):
    assert "`80 %`" in refusal(f'{SPEC}require "Load": {share} <= 80')


def test_a_released_indicator_gets_a_warning_for_it_and_a_meant_limit_nothing():
    [warning] = warnings(f'{SPEC}require "Load": 80 > peak.max_utilisation')
    assert "`80` is 8000 %" in warning
    [warning] = warnings(f'{SPEC}require "Load": max(peak.max_utilisation, peak.mean_hops) <= 20')
    assert "`20` is 2000 %" in warning
    meant = "100 * peak.worst_utilisation <= 80", "peak.worst_utilisation <= 2000 %", "count(peak.failures) <= 80"
    assert warnings(SPEC + "".join(f'require "{at}": {each}\n' for at, each in enumerate(meant))) == []


@pytest.mark.parametrize(
    ("expression", "hint"),
    [
        ("optical.between(Aachen, Bonn, max_latency: 5)", "`5 ms`"),
        ("part_way.latency <= 5", "`5 ms`"),
        ("peak.delay <= 5", "`5 ms`"),
        ("part_way.mttr <= 5", "`5 h`"),
        ("optical.shortest(Frankfurt am Main, Bonn)", '`"Frankfurt am Main"`'),
        ("[1,1.4]", "put a space after the comma for two numbers"),
    ],
)
def test_a_hint_leads_to_what_was_meant(expression, hint):
    assert hint in refusal(SPEC, expression)
