"""The geometry of maps, read back from their SVG: labels, tooltips, squares and the legend."""

import math
import re
from functools import cache
from itertools import combinations
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import pytest
import topohub

from garant.figures.map_names import natural_order, short_names, untold_ends
from garant.figures.maps.drawing import draw_large_map, draw_map
from garant.figures.maps.labels import label_width
from garant.figures.maps.marks import GREY, LinkMark, MapContent, MapWords, NodeMark, Stroke, Tag
from garant.figures.maps.positions import positions
from garant.figures.svg import ALERT, RULE
from garant_compiler import ir

WORDS = MapWords("node", "endpoint", "leader", "grid")


def topology_of(places, ends, names=None):
    nodes = [
        ir.Node(name=name, kind="", own=0, gate=0, transit=True, position=place)
        for name, place in zip(names or (f"site {at}" for at in range(len(places))), places, strict=True)
    ]
    links = [ir.Link(name=f"L{at}", kind="", own=0, gate=0, ends=each) for at, each in enumerate(ends)]
    return ir.Topology(name="net", about="", parent=None, nodes=nodes, links=links, risks=())


@cache
def real(key):
    graph = topohub.get(key)
    at = {node["id"]: count for count, node in enumerate(graph["nodes"])}
    ends = [(at[link["source"]], at[link["target"]]) for link in graph["edges"]]
    names = [str(node.get("name", node["id"])) for node in graph["nodes"]]
    names = [name if names.count(name) == 1 else f"{name}#{count}" for count, name in enumerate(names)]
    return topology_of([tuple(node["pos"]) for node in graph["nodes"]], ends, names)


def plain(topology, **more):
    return MapContent("net", [LinkMark(Stroke(GREY, 1.4), "link", range(len(topology.links)))], **more)


def with_ids(topology):
    return plain(topology, link_tags={at: [Tag(each.name, "id")] for at, each in enumerate(topology.links)})


class Seen(NamedTuple):
    """What is in an SVG. Texts have their boxes."""

    size: tuple[float, float]
    dots: dict[str, tuple[float, float, float]]  # by tooltip
    links: list[str]  # their tooltips
    labels: list[tuple[str, tuple[float, ...]]]
    leaders: list[tuple[np.ndarray, np.ndarray]]
    edges: dict[str, tuple[float, float]]  # the names of the grid's columns and rows
    legend: list[tuple[str, tuple[float, ...]]]


def seen(svg):
    root = ElementTree.fromstring(svg)
    found = Seen(tuple(map(float, root.get("viewBox").split()[2:])), {}, [], [], [], {}, [])
    texts = found.labels

    def visit(node, inherited):
        nonlocal texts
        own, tag, tooltip = inherited | node.attrib, node.tag.partition("}")[2], node.findtext("{*}title")

        def numbers(*names):
            return [float(own[each]) for each in names]

        if own.get("stroke") == RULE:
            texts = found.legend
        elif tag == "circle" and tooltip:
            found.dots[tooltip] = tuple(numbers("cx", "cy", "r"))
        elif tag == "path" and tooltip:
            found.links.append(tooltip)
        elif tag == "line":
            found.leaders.append((np.array(numbers("x1", "y1")), np.array(numbers("x2", "y2"))))
        elif tag == "text" and own.get("font-style"):
            found.edges[node.text] = tuple(numbers("x", "y"))
        elif tag == "text":
            x, y, size = numbers("x", "y", "font-size")
            width = label_width(node.text, size)
            left = x - width * ("start", "middle", "end").index(own["text-anchor"]) / 2
            texts.append((node.text, (left, y - 0.85 * size, left + width, y + 0.2 * size)))
        for child in node:
            visit(child, own)

    visit(root, {})
    return found


def apart(box, x, y):
    return np.hypot(np.clip(x, box[0], box[2]) - x, np.clip(y, box[1], box[3]) - y)


def assert_readable(svg):
    """Returns the nodes that are named."""
    found = seen(svg)
    names = [re.sub(r" \([A-P]\d+\)$", "", each) for each in found.dots]
    x, y, r = np.array(list(found.dots.values())).T
    between = np.hypot(x[:, None] - x, y[:, None] - y) - r[:, None] - r
    assert (between[~np.eye(len(x), dtype=bool)] > 0).all(), "a dot covers another"
    boxes = np.array([box for _, box in (*found.labels, *found.legend)])
    assert (boxes[:, :2] >= 0).all() and (boxes[:, 2:] <= found.size).all()
    assert ((boxes[:, None, :2] < boxes[:, 2:]) & (boxes[:, :2] < boxes[:, None, 2:])).all(axis=2).sum() == len(boxes)
    for start, end in found.leaders:
        along = np.linspace(start, end, 40)[1:-1]
        assert apart(boxes.T[:, :, None], *along.T).min() > 0, "a leader crosses a label"
        assert (np.hypot(along[:, :1] - x, along[:, 1:] - y) > r - 0.1).all(), "a leader crosses a dot"
    named = set()
    for text, box in found.labels:
        gaps = apart(box, x, y) - r
        assert gaps.min() > 0, f"{text} covers a dot"
        if text in names:
            own = names.index(text)
            assert np.delete(gaps, own).min(initial=9) > 5.5, f"{text} could be another node's"
            assert gaps[own] < 4.5 or any(
                math.dist(start, (x[own], y[own])) < r[own] + 0.2 and apart(box, *end) < 3
                for start, end in found.leaders
            ), f"{text} is far from its node, and has no leader"
            named.add(text)
    return named


AWKWARD = {
    "one node": topology_of([None], []),
    "no links": topology_of([None] * 7, []),
    "in pieces": topology_of([None] * 9, [(0, 1), (1, 2), (4, 5)]),
    "one line": topology_of([(at, 50.0) for at in range(45)], [(at, at + 1) for at in range(44)]),
    "one town": topology_of([(30.5, 50.4)] * 24 + [(24.0, 49.8)], [(at, 24) for at in range(24)]),
    "complete": topology_of([None] * 20, list(combinations(range(20), 2))),
    "wide letters": topology_of([None] * 30, [(0, at) for at in range(1, 30)], [f"ШЖ東京WM{at}" for at in range(30)]),
}
REAL = ["sndlib/germany50", "sndlib/zib54", "sndlib/ta2", "topozoo/Uninett2010", "topozoo/Geant2012", "gabriel/100/0"]


@pytest.mark.parametrize("key", [*REAL, *AWKWARD])
def test_every_node_has_a_label_that_is_plainly_its_own(key):
    topology = AWKWARD.get(key) or real(key)
    content = plain(topology, nodes=[NodeMark(ALERT, 1.5, "weak", range(0, len(topology.nodes), 3))])
    drawn = draw_map(topology, positions(topology, {}), content, WORDS)
    assert assert_readable(drawn.svg) == {node.name for node in topology.nodes} and not drawn.unnamed


def test_tags_of_links_cover_no_name_and_are_counted_if_left_out():
    topology = AWKWARD["complete"]
    drawn = draw_map(topology, positions(topology, {}), with_ids(topology), WORDS, is_small=True)
    assert len(assert_readable(drawn.svg)) == 20
    assert len(seen(drawn.svg).labels) == 20 + 190 - drawn.untagged


@pytest.fixture(scope="module")
def large():
    """750 nodes, a third of them around three towns."""
    random = np.random.default_rng(1)
    places = random.uniform(0, 1000, (750, 2))
    places[:250] = places[-3:][np.arange(250) % 3] + random.normal(0, 15, (250, 2))
    nearest = np.hypot(*(places[:, None] - places).T).argsort(axis=1)
    ends = {tuple(sorted((at, int(other)))) for at in range(750) for other in nearest[at, 1:3]}
    topology = topology_of(list(map(tuple, places.tolist())), sorted(ends))
    return topology, positions(topology, {})


def test_a_large_map_counts_the_nodes_that_it_does_not_name_and_has_a_tooltip_for_all(large):
    topology, points = large
    drawn = draw_map(topology, points, plain(topology, named_first=[300, 400, 500]), WORDS)
    named, found = assert_readable(drawn.svg), seen(drawn.svg)
    assert {"site 300", "site 400", "site 500"} < named and drawn.unnamed == 750 - len(named) > 0
    assert sorted(each.partition(" (")[0] for each in found.dots) == sorted(each.name for each in topology.nodes)
    assert found.links == [
        f"L{at} (site {a}\u00a0– site {b})" for at, (a, b) in enumerate(x.ends for x in topology.links)
    ]
    assert len(drawn.svg) < 200_000


def test_the_large_copy_has_every_name_as_text(large):
    topology, points = large
    svg = draw_large_map(topology, points, with_ids(topology), WORDS)
    assert len(assert_readable(svg)) == 750 and len(svg) < 500_000
    assert {text for text, _ in seen(svg).labels} == {each.name for each in (*topology.nodes, *topology.links)}


@pytest.mark.parametrize("shown", [None, range(0, 50, 2)])
def test_a_nodes_square_is_where_the_edges_of_the_map_say(shown):
    topology = real("sndlib/germany50")
    svg = draw_map(topology, positions(topology, {}), plain(topology, shown=shown), WORDS).svg
    lines = re.search(r'd="(M[^"]*V[^"]*)"', svg)[1]
    xs, ys = (list(map(float, re.findall(each, lines))) for each in (r"M(\d+) 0V", r"M0 (\d+)H"))
    found = seen(svg)
    for tooltip, (x, y, _) in found.dots.items():
        column, row = re.search(r"\(([A-P])(\d+)\)$", tooltip).groups()
        for cuts, place, name in ((xs, x, found.edges[column][0]), (ys, y, found.edges[row][1])):
            assert not any(min(place, name) < each < max(place, name) for each in cuts)
    assert len(found.dots) == len(shown or topology.nodes) and len(xs) > 3 < len(ys)


def test_a_long_meaning_wraps_within_a_small_map():
    topology, meaning = AWKWARD["in pieces"], "слабое место невыполненного требования, под общим риском " * 2
    content = plain(topology, nodes=[NodeMark(ALERT, 1.5, meaning.strip(), [1])])
    svg = draw_map(topology, positions(topology, {}), content, WORDS, is_small=True).svg
    assert_readable(svg)
    assert " ".join(text for text, _ in seen(svg).legend) == f"node {meaning}link" and seen(svg).size[0] == 400


def test_a_map_has_only_what_a_word_processor_draws():
    topology = real("sndlib/germany50")
    root = ElementTree.fromstring(draw_map(topology, positions(topology, {}), with_ids(topology), WORDS).svg)
    shapes = {"svg", "g", "title", "rect", "circle", "path", "line", "polyline", "text"}
    assert {each.tag.partition("}")[2] for each in root.iter()} <= shapes
    assert not {name for each in root.iter() for name in each.attrib} & {"style", "class", "filter", "paint-order"}


def test_long_names_stay_apart_on_the_map_and_are_whole_on_the_large_copy():
    names = [f"The central exchange of the regional administration, building {at}, machine hall" for at in range(12)]
    topology = topology_of([None] * 12, [(0, at) for at in range(1, 12)], names)
    points = positions(topology, {})
    drawn = draw_map(topology, points, plain(topology), WORDS)
    labels = {text for text, _ in seen(drawn.svg).labels}
    assert drawn.has_cut_names and len(labels) == 12 and max(map(len, labels)) <= 26
    assert assert_readable(draw_large_map(topology, points, plain(topology), WORDS)) == set(names)


def test_a_name_is_left_whole_if_no_cut_tells_it_from_another():
    names = ["a" * 20 + middle + "b" * 20 + end for middle, end in ("11", "12", "21")]
    assert short_names([*names, "c" * 12], 10) == [*names[:2], "aaaa…aa2b…", "c" * 9 + "…"]


def test_names_are_sorted_by_their_numbers():
    names = ["a", "n2", "N3", "n007", "n10", "n10a", "n" + "9" * 5000, "Z"]
    assert sorted(names[4:] + names[:4], key=natural_order) == names


@pytest.mark.parametrize(("name", "told"), [("A -- B", True), ("B -- A #2", True), ("A -- B2", False), ("L7", False)])
def test_a_links_ends_are_given_unless_its_name_has_them(name, told):
    topology = topology_of([None] * 2, [(0, 1)], "AB")
    topology = topology.model_copy(update={"links": (topology.links[0].model_copy(update={"name": name}),)})
    assert untold_ends(topology, 0) == ("" if told else "A\u00a0– B")
