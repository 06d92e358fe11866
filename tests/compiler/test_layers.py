"""Links that ride on another topology."""

import pytest

import garant
from support import close, refusal, value

LOWER = """channel span(c, t) { availability: 0.999, capacity: c * 1 Gbit/s, latency: t * 1 ms }
channel port(c) { availability: 0.999, capacity: c * 1 Gbit/s }
topology glass {
  node A, M, B
  link am = A -- M : span(4, 2)
  link mb = M -- B : span(2, 3)
  link ab = A -- B : span(8, 7)
}
service named = glass.path(A, M, B)
service chain = series(span(4, 2), span(2, 3))
part leased : named
topology middle {
  node A, B
  link A -- B : series(named, span(3, 1))
}
traffic lower on glass { demand A -> B : 1 Gbit/s }
"""


def upper(*kinds, traffic=""):
    links = "\n".join(f"link A -- B : {kind}" for kind in kinds)
    demand = f"packet: 1000 B, demand A -> B : 1 Gbit/s\n{traffic}"
    return f"{LOWER}topology ip {{ node A, B\n{links} }}\ntraffic t on ip {{ {demand} }}\n"


def warnings(spec):
    return {each.code: each.message for each in garant.loads(spec).warnings}


@pytest.mark.parametrize(
    ("kind", "capacity", "latency"),
    [
        ("glass.path(A, M, B)", 2, 5),
        ("series(glass.path(B, M, A), port(10))", 2, 5),
        ("series(glass.link(am), glass.link(mb), port(1.5))", 1.5, 5),
        ("glass.shortest(A, B, by: latency)", 2, 5),
        ("glass.shortest(A, B)", 8, 7),
        ("glass.disjoint(A, B)", 2, 7),
        ("series(glass.shortest(A, B), lag(3 * port(3)))", 8, 7),
        ("named", 2, 5),
        ("chain", 2, 5),
        ("leased", 2, 5),
        ("named.given(up: [am])", 2, 5),
        ("parallel(named, glass.link(ab))", 2, 7),
        ("2 of (glass.link(am), glass.link(mb), glass.link(ab))", 6, 7),
        ("series(middle.path(A, B), span(9, 4))", 2, 10),
        ("series(glass.between(A, B), port(2), latency: 7 ms)", 2, 7),
        ("series(named, latency: 0 ms)", 2, 0),
    ],
)
def test_a_lower_layer_brings_its_figures(kind, capacity, latency):
    queueing = 0.008 / (capacity - 1)
    assert value(upper(kind), "[t.level, t.delay in ms]") == close([capacity, queueing + latency])
    assert warnings(upper(kind)) == {}


@pytest.mark.parametrize(
    "service", ["glass.between(A, B)", "glass.connected", "glass.worst_pair", "lower.carried()", "middle.survivors"]
)
def test_a_service_that_reroutes_has_no_one_latency(service):
    spec = upper(f"parallel(series({service}, port(2)), port(2))")
    assert value(spec, "t.level") == close(2)
    for name in ("delay", "delay_bound", "max_utilisation"):
        assert "latency: 8 ms" in refusal(spec, f"t.{name}")
    limited = upper(f"series({service}, port(2))", traffic="max_mean_delay: 1 ms")
    for name in ("level", "level_bound", "carried().availability"):
        assert "no one latency" in refusal(limited, f"t.{name}")


def test_without_latencies_below_nothing_is_refused():
    spec = upper("series(glass.between(A, B), port(2))").replace(", latency: t * 1 ms", "")
    assert value(spec, "t.delay in us") == close(8)


def test_links_that_ask_too_much_of_a_lower_one_get_a_warning():
    assert warnings(upper("series(named, port(1))", "series(named, port(1))")) == {}
    crowded = warnings(upper("series(named, port(1))", "series(named, port(1.5))"))["oversubscribed"]
    assert "`mb`" in crowded and "`am`" not in crowded
    assert "`am` and `mb`" in warnings(upper("series(named, capacity: 5 Gbit/s)"))["oversubscribed"].replace(
        "`mb` and `am`", "`am` and `mb`"
    )
    assert "oversubscribed" in warnings(upper("series(named, capacity: 300000 packet/s)"))
    assert "`mb` is thinner" in warnings(upper("series(glass.between(A, B), port(3))"))["thinner-layer"]


def test_both_routes_of_a_pair_load_the_lower_layer():
    crowded = warnings(upper("glass.disjoint(A, B)", "glass.shortest(A, B)", "series(named, port(1))"))
    assert "`mb` and `ab`" in crowded["oversubscribed"].replace("`ab` and `mb`", "`mb` and `ab`")


def test_the_figures_of_a_node_are_not_dropped_in_silence():
    spec = upper("named").replace("node A, M, B", "node A, B\nnode M : span(1, 1)")
    assert "`M`" in warnings(spec)["unused-figure"]


def test_loads_add_up_across_a_vote_and_through_a_middle_layer():
    assert "`mb`" in warnings(upper("2 of (named, glass.link(mb))"))["oversubscribed"]
    assert "`mb`" in warnings(upper("middle.link(A -- B)", "named"))["oversubscribed"]


def test_a_node_of_either_layer_can_be_held():
    spec = upper("named", "glass.link(ab)") + "service s = ip.between(A, B)"
    held = "[s.given(down: x).availability for x in [glass.node(M), glass.node(B), ip.node(B)]]"
    assert value(spec, held) == close([0.999, 0.999, 0])
