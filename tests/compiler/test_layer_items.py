"""`given` and `importance` name the items of any layer."""

import pytest

import garant
from support import close, refusal, value

SPEC = """channel span { availability: 0.99 }
channel port { availability: 0.9, capacity: 10 Gbit/s }
component duct { availability: 0.98 }
component site { availability: 0.97 }
component router { availability: 0.96 }
topology optical {
  node A, M, Far
  node B : site
  link A -- M -- B -- Far : span
  link direct = A -- B : span
  risk bridge : duct { A -- M }
}
topology ip {
  node A
  node B : router
  link long = A -- B : series(optical.path(A, M, B), port)
  link short = A -- B : series(optical.link(direct), port)
}
traffic peak on ip { routing: igp, demand A -> B : 1 Gbit/s }
service reach = ip.between(A, B)
"""


def availability(first=0.99, second=0.99, direct=0.99, bridge=0.98, site=0.97, router=0.96):
    return router * (1 - (1 - first * second * bridge * site * 0.9) * (1 - direct * 0.9))


HELD = [
    ("A -- M", "first"),
    ("optical.link(M -- B)", "second"),
    ('"optical/M -- B/span"', "second"),
    ("direct", "direct"),
    ("bridge", "bridge"),
    ("optical.node(B)", "site"),
    ("ip.node(B)", "router"),
]


@pytest.mark.parametrize("system", ["reach", "peak.carried()"])
@pytest.mark.parametrize(("written", "item"), HELD)
def test_an_item_of_either_layer_is_held_and_weighed(system, written, item):
    down, up = (availability(**{item: state}) for state in (0, 1))
    shown = f"{system}.given(down: [{written}]).availability", f"{system}.importance({written}).birnbaum"
    model = garant.loads(SPEC + "".join(f'show "{at}": {text}\n' for at, text in enumerate(shown)))
    assert [model.evaluate(text).value for text in shown] == [close(down), close(up - down)]
    assert not model.warnings


def test_a_span_that_nothing_rides_on_changes_nothing():
    assert value(SPEC, "reach.given(down: [B -- Far]).availability") == close(availability())
    row = value(SPEC, "reach.importance(B -- Far)")
    assert row == {
        "unavailability": close(0.01),
        "birnbaum": 0,
        "criticality": 0,
        "raw": 1,
        "rrw": 1,
        "fussell_vesely": 0,
    }


@pytest.mark.parametrize(
    ("written", "forms"),
    [
        ("B", "`ip.node(B)` or `optical.node(B)`"),
        ('"B"', "`ip.node(B)` or `optical.node(B)`"),
        ('each for each in ["B"]', "`ip.node(B)` or `optical.node(B)`"),
        ("A -- B", "`ip.link(A -- B)` or `optical.link(A -- B)`"),
    ],
)
def test_a_name_of_both_layers_is_the_upper_ones_with_a_warning(written, forms):
    spec = SPEC.replace("  link short = A -- B : series(optical.link(direct), port)\n", "")
    model = garant.loads(f'{spec}require "Down": reach.given(down: [{written}]).availability == 0')
    [warning] = model.warnings
    assert model.check() and forms in warning.hint
    assert not garant.loads(f'{spec}show "A": reach.given(down: [A, ip.link(A -- B)]).availability').warnings


def test_a_circuit_is_not_hit_by_work_on_what_it_avoids():
    spec = SPEC.replace("link direct = A -- B : span", "link direct = A -- B : series(span, trench(1))")
    spec += "part trench(id) : duct\nservice line = optical.path(A, M)"
    for written in ("direct", "M -- B", "B", "trench(1)"):
        assert value(spec, f"line.given(down: [{written}]).availability") == close(0.99 * 0.98)
    assert "no part of this system" in refusal(spec, "line.given(down: [trench(2)]).availability")


def test_a_route_that_only_overlaps_the_system_cannot_be_held():
    spec = SPEC.replace("series(optical.link(direct), port)", "series(optical.path(A, M), port)")
    assert "no part of" in refusal(spec, "ip.path(A, long, B).given(down: [optical.path(A, M)]).availability")


def test_a_loop_weighs_every_span():
    found = value(SPEC, "[reach.importance(each).birnbaum > 0 for each in optical.links]")
    assert found == [True, True, False, True]


@pytest.mark.parametrize(
    ("written", "said"),
    [("brige", "did you mean `bridge`"), ("A -- Far", "no link joins `A` and `Far` in `optical`"), ("A -- N", "`N`")],
)
def test_an_unknown_name_is_an_error(written, said):
    assert said in refusal(SPEC, f"peak.given(down: [{written}]).lost")


LAYERS = """channel span {{ availability: 0.9 }}
channel port {{ availability: 0.8 }}
topology optical {{
  node A, B, C, Far
  link A -- B -- C -- A : span
  link C -- Far : span
}}
topology ip {{
  node A, B, C
  link A -- B : series(optical.{0}(A, B), port)
  link A -- C -- B : port
}}
"""


def test_a_name_under_a_fixed_path_is_that_of_the_layer_that_reroutes_with_a_warning():
    for system, written, up in (("ip.path(A, B)", "A -- B", 0.8 * 0.81), ("ip.link(A -- B)", "A", 0)):
        model = garant.loads(LAYERS.format("between") + f"let up = {system}.given(down: [{written}]).availability")
        [warning] = model.warnings
        assert model.evaluate("up").value == close(up) and "of `optical`, and not that of `ip`" in warning.message
    assert value(LAYERS.format("between"), "ip.path(A, B).given(down: [ip.link(A -- B)]).availability") == 0


@pytest.mark.parametrize(
    ("upper", "lower"), [("between", "between"), ("between", "shortest"), ("disjoint", "shortest")]
)
def test_otherwise_the_top_layer_wins(upper, lower):
    spec, system = LAYERS.format(lower), f"ip.{upper}(A, B)"
    direct = 0.8 * (0.9 if lower == "shortest" else 1 - 0.1 * 0.19)
    expected = {"A -- B": 0.64, "C": direct, "C -- Far": 1 - (1 - direct) * 0.36}
    for written, up in expected.items():
        assert value(spec, f"{system}.given(down: [{written}]).availability") == close(up)


VARIANTS = """channel span { availability: 0.9 }
topology plan {
  node A, B, M
  link A -- M : span
  link M -- B
}
topology built extends plan {
  links: span
  node M : span
  remove A -- M
  link A -- M : span
}
topology flooded extends built { risk flood : span { M } }
topology ip {
  node A, B
  link A -- B : built.path(A, M, B)
}
service reach = ip.between(A, B)
"""


@pytest.mark.parametrize("written", ["A -- M", "M -- B", "M", "plan.link(M -- B)", "plan.node(M)"])
def test_a_lower_name_means_the_variant_that_is_ridden(written):
    assert value(VARIANTS, f"reach.given(down: [{written}]).availability") == 0


@pytest.mark.parametrize("written", ["flood", "plan.link(A -- M)"])
def test_what_only_another_variant_has_is_an_error(written):
    assert "no " in refusal(VARIANTS, f"reach.given(down: [{written}]).availability")


def test_a_link_that_two_lower_layers_have_is_ambiguous():
    spec = (
        LAYERS.format("shortest") + "topology top {\nnode A, B, X\nlink A -- X : ip.path(A, B)\nlink X -- B : port\n}"
    )
    said = refusal(spec, "top.between(A, B).given(down: [A -- B]).availability")
    assert "`optical.link(A -- B)` or `ip.link(A -- B)`" in said


@pytest.mark.parametrize("upper", ["between", "path"])
def test_a_text_names_a_lower_element_before_the_items_of_a_kind_of_that_name(upper):
    spec = LAYERS.format("between").replace("link C -- Far : span", "risk port : span { A -- B }")
    held = f"ip.{upper}(A, B).given(down: [{{}}]).availability"
    assert value(spec, held.format('"port"')) == close(value(spec, held.format("optical.link(A -- B)")))
