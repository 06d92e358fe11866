"""JSON, GML and GraphML, as networkx, D3, yEd and Gephi write them."""

import json
import pickle
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import garant
from file_support import BY_LENGTH, DUCTS, ask, column, load, network_of, refused, warnings_of
from support import close

pytestmark = pytest.mark.usefixtures("write")
WRITERS = {
    "a.json": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    "a.gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "a.graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
}
NAMES = st.sampled_from(["A", "R&D", 'The "Hub"', "Київ", "007", "1.10", "1.1", "a<b"])
DEGREE = 111.19508


def gml(body, head=""):
    return f'{head} graph [ node [ id 0 label "A" ] node [ id 1 label "B" ] {body} ]'


def graphml(body, default="undirected", keys=""):
    return f'<graphml>{keys}<graph edgedefault="{default}"><node id="A"/><node id="B"/>{body}</graph></graphml>'


def node_link(nodes, ends, **flags):
    return json.dumps({**flags, "nodes": nodes, "links": [{"source": a, "target": b} for a, b in ends]})


@given(
    st.sampled_from(sorted(WRITERS)),
    st.sampled_from([nx.Graph, nx.MultiGraph]),
    st.booleans(),
    st.lists(st.tuples(st.lists(NAMES, min_size=2, max_size=2, unique=True), st.floats(1e-9, 1e20), NAMES), min_size=1),
)
def test_what_networkx_writes_comes_back(name, sort, directed, records):
    graph = sort((a, b, {"km": km, "duct": duct}) for (a, b), km, duct in records)
    found = network_of(name, WRITERS[name](graph.to_directed() if directed else graph))
    assert [node.name for node in found.nodes] == list(graph)
    assert Counter(
        (frozenset(link.ends), float(link.cells["km"]), getattr(link.cells["duct"], "spelling", link.cells["duct"]))
        for link in found.links
    ) == Counter((frozenset((a, b)), data["km"], data["duct"]) for a, b, data in graph.edges(data=True))


@given(st.booleans(), st.lists(st.tuples(st.permutations("ABC"), st.sampled_from([0, 1, "w"])), min_size=1))
def test_json_has_the_links_that_networkx_reads_in_it(multigraph, records):
    edges = [{"source": a, "target": b, "key": key, "km": km} for km, ((a, b, _), key) in enumerate(records)]
    document = {"multigraph": multigraph, "nodes": [{"id": name} for name in "ABC"], "edges": edges}
    expected = nx.node_link_graph(document, edges="edges").edges(data="km")
    found = network_of("a.json", json.dumps(document)).links
    assert {link.cells["km"]: set(link.ends) for link in found} == {km: {a, b} for a, b, km in expected}


KM = '<key id="k" for="edge" attr.name="km" attr.type="int"/><key id="y" for="edge" attr.name="key"/>'


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.gml", gml("multigraph 0 edge [ source 0 target 1 km 1 ] edge [ source 1 target 0 km 2 ]")),
        ("a.gml", gml("edge [ source 0 target 1 key 0 km 1 ] edge [ source 1 target 0 key 0 km 2 ]")),
        *(
            (
                "a.graphml",
                graphml(
                    "".join(f'<edge source="A" target="B" {key}<data key="k">{km}</data></edge>' for km in (1, 2)),
                    keys=KM,
                ),
            )
            for key in ('id="e">', '><data key="y">0</data>')
        ),
    ],
)
def test_one_link_listed_twice_is_one(name, content):
    model = load(name, content, BY_LENGTH)
    assert (
        column(model, "km") == [2]
        and "1 repeated link merged" in warnings_of(model)
        and "another `km`" in warnings_of(model)
    )


def test_json_with_a_name_twice():
    assert "two lists" in refused(load, "a.json", '{"links": [{"source": "A", "target": "B"}], "links": []}')
    assert "two values for `km`" in warnings_of(
        load("a.json", '{"links": [{"source": 1, "target": 2, "km": 1, "km": 2}]}')
    )


@pytest.mark.parametrize(
    ("nodes", "ends", "expected"),
    [
        ([{"id": "A"}, {"id": "B"}, {"id": "C"}], [(0, 2)], ("A", "C")),
        ([{"name": "A"}, {"name": "B"}], [(1, 0)], ("B", "A")),
        ([{"id": 10}, {"id": 20}], [(0, 1)], ("10", "20")),
        ([{"id": "1"}, {"id": "2"}], [(0, 1)], ("1", "2")),
        ([{"id": 1}, {"id": 2}], [(1, 2)], ("1", "2")),
        ([{"id": "A"}, {"id": "B"}], [({"id": "B", "index": 1}, {"id": "A", "index": 0})], ("B", "A")),
    ],
)
def test_the_ends_of_d3(nodes, ends, expected):
    found = network_of("a.json", node_link(nodes, ends))
    assert [link.ends for link in found.links] == [expected] and not found.warnings


def test_ends_that_could_be_ids_or_positions():
    nodes = [{"id": 2}, {"id": 0}, {"id": 1}]
    assert "could be ids or positions" in warnings_of(load("a.json", node_link(nodes, [(0, 1), (1, 2)])))
    assert not load("a.json", node_link(nodes, [(0, 1), (1, 2)], multigraph=False)).warnings
    assert "no node has the id `0`" in refused(load, "a.json", node_link([{"id": 1}, {"id": 2}], [(0, 1)]))


@pytest.mark.parametrize("name", ["a.gml", "a.json"])
def test_the_lists_of_networkx(name):
    graph = nx.MultiGraph(("A", "B", {"ducts": ducts}) for ducts in (["d1"], ["d2"], ["d2", "d3"], [], ()))
    model = load(name, WRITERS[name](graph), DUCTS)
    assert ask(model, "[count(split(link.row.ducts)) for link in net.links]") == [1, 1, 2, 0, 0]


@pytest.mark.parametrize("name", WRITERS)
def test_a_missing_number_is_a_gap(name):
    model = load(name, WRITERS[name](nx.Graph([("A", "B", {"km": float("nan")})])))
    assert ask(model, "net.links[0].row.km ?? 4") == 4


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("kind", [DUCTS, "duct(row.ducts)", 'duct("{row.ducts}")'])
@pytest.mark.parametrize("codes", [("1.1", "1.10"), ("1e3", "1000"), ("+7", "7")])
def test_declared_text_keeps_its_spelling_as_a_name(name, kind, codes):
    model = load(name, WRITERS[name](nx.MultiGraph(("A", "B", {"ducts": code}) for code in codes)), kind)
    assert ask(model, "net.connected.unavailability") == close(0.01) and not model.warnings
    assert ask(model, f'[link.row.ducts == "{codes[1]}" for link in net.links]') == [False, True]
    assert ask(model, "net.links[0].row.ducts == net.links[1].row.ducts") is False


@pytest.mark.parametrize("name", WRITERS)
def test_declared_text_still_serves_as_a_number(name):
    model = load(name, WRITERS[name](nx.Graph([("A", "B", {"km": "2.50"})])), BY_LENGTH)
    assert ask(model, "net.connected.unavailability") == close(2.5e-6) and not model.warnings


def test_declared_text_keeps_its_spelling_in_a_list_a_parameter_and_a_worker(write):
    text = WRITERS["a.json"](
        nx.MultiGraph(("A", "B", {"duct": code, "ducts": f"x;{code}"}) for code in ("1.1", "1.10"))
    )
    assert ask(load("a.json", text, DUCTS), "net.connected.unavailability") == close(0.1 + 0.9 * 0.01)
    model = garant.loads("""part duct(id) { unavailability: 0.1 }
    redundancy span(id) = series(duct(id))
    topology net { links from "a.json" : span(row.duct) }""")
    assert ask(model, "net.connected.unavailability") == close(0.01)
    assert pickle.loads(pickle.dumps(network_of("a.json", text))).links[1].cells["duct"].spelling == "1.10"


def test_a_number_in_the_spec_beside_such_a_text_gets_a_warning():
    text = WRITERS["a.json"](nx.Graph([("A", "B", {"ducts": "1.10"})]))
    assert "two different `duct` parts" in warnings_of(load("a.json", text, DUCTS, "link A -- B : duct(1.10)"))
    model = load("a.json", text, DUCTS, 'link A -- B : duct("1.10")')
    assert ask(model, "net.connected.unavailability") == close(0.1) and not model.warnings


def test_the_declared_types_of_graphml():
    def edge(declared, text):
        key = f'<key id="k" for="edge" attr.name="km" attr.type="{declared}"/>'
        return graphml(f'<edge source="A" target="B"><data key="k">{text}</data></edge>', keys=key)

    assert column(load("a.graphml", edge("int", "007")), "km") == [7]
    assert column(load("a.graphml", edge("boolean", "True")), "km") == [True]
    assert "`maybe`" in refused(load, "a.graphml", edge("boolean", "maybe"), "if row.km then perfect else line(1)")


YED = 'Creator "yFiles"'


def yed_edge(source="none", target="none"):
    arrows = f'<y:PolyLineEdge><y:Arrows source="{source}" target="{target}"/></y:PolyLineEdge>'
    return f'<edge source="A" target="B"><data key="g">{arrows}</data></edge>'


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.gml", gml("edge [ source 0 target 1 directed 1 ] edge [ source 1 target 0 directed 1 ]")),
        ("a.gml", gml("directed 1 edge [ source 0 target 1 directed 0 ]")),
        ("a.gml", gml('directed 1 edge [ source 0 target 1 graphics [ fill "#000000" ] ]', YED)),
        ("a.txt", gml('directed 1 edge [ source 0 target 1 graphics [ arrow "both" ] ]', YED)),
        ("a.json", '{"directed": true, "links": [{"source": "A", "target": "B", "directed": false}]}'),
        ("a.json", node_link([], ["AB", "BA"], directed=1)),
        ("a.graphml", graphml('<edge source="A" target="B" directed="False"/>', "directed")),
        (
            "a.graphml",
            graphml('<edge source="A" target="B" directed="True"/><edge source="B" target="A" directed="1"/>'),
        ),
        ("a.graphml", graphml(yed_edge(), "directed")),
        ("a.graphml", graphml(yed_edge("standard", "standard"), "directed")),
        ("a.graphml", graphml(yed_edge(target="standard") + yed_edge(source="standard"), "directed")),
    ],
)
def test_each_edge_has_its_own_direction(name, content):
    assert ask(load(name, content), "net.link_count") == 1


def test_one_arrowhead_is_a_direction():
    assert "no reverse" in refused(load, "a.graphml", graphml(yed_edge(target="standard"), "directed"))
    text = gml('directed 1 edge [ source 0 target 1 graphics [ targetArrow "standard" ] ]', YED)
    assert "no reverse" in refused(load, "a.gml", text)


def test_an_empty_label_hides_no_other():
    labels = "<y:ShapeNode><y:NodeLabel> </y:NodeLabel><y:NodeLabel>C<y:LabelModel/></y:NodeLabel></y:ShapeNode>"
    body = f'<node id="n"><data key="label"/><data key="g">{labels}</data></node><edge source="A" target="n"/>'
    assert ask(load("a.graphml", graphml(body)), "net.nodes") == ["A", "B", "C"]


FRAMED = {
    "a.graphml": graphml(
        '<node id="Site"><graph><node id="C"/></graph></node>'
        '<edge source="A" target="B"/><edge source="B" target="END"/>'
    ),
    "a.gml": gml(
        'node [ id "Site" isGroup 1 ] node [ id "C" gid "Site" ] '
        'edge [ source 0 target 1 ] edge [ source 1 target "END" ]'
    ),
}


@pytest.mark.parametrize("name", FRAMED)
def test_a_group_frame_is_no_node(name):
    for more in ("", "remove Site", 'remove "Site"'):
        model = load(name, FRAMED[name].replace("END", "C"), more=more)
        assert ask(model, "net.nodes") == ["A", "B", "C"] and "1 group frame left out" in warnings_of(model)
    assert "links end at the group frame `Site`" in warnings_of(load(name, FRAMED[name].replace("END", "Site")))


def placed(name, *attributes):
    graph = nx.path_graph("ABC"[: len(attributes)])
    nx.set_node_attributes(graph, dict(zip("ABC", attributes, strict=False)))
    return name, WRITERS[name](graph)


FAR = "line((row.great_circle ?? 5 km) / 1 km)"
GEPHI = {"size": 10, "r": 0, "g": 0, "b": 0}
SNDLIB_PIXELS = "NODES (\nA ( 1 2 )\nB ( 3 4 )\nC ( 500 400 )\n)\nLINKS (\nL ( A B ) 0 0 0 0 ( )\n)"
SNDLIB_XML_PIXELS = (
    '<network><nodes coordinatesType="pixel"><node id="A"><x>1</x><y>2</y></node><node id="B"><x>3</x><y>4</y></node>'
    '</nodes><link id="L"><source>A</source><target>B</target></link></network>'
)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        placed("a.gml", {"graphics": {"x": 1, "y": 2}}, {"graphics": {"x": 3, "y": 4}}),
        placed("a.graphml", {"x": 1, "y": 2, **GEPHI}, {"x": 3, "y": 4, **GEPHI}),
        placed("a.json", {"x": 1, "y": 2, "vx": 0}, {"x": 3, "y": 4, "vx": 0}),
        placed("a.json", {"pos": [1, 2]}, {"pos": [3, 4]}, {"pos": [5, 400]}),
        ("a.dot", 'graph { A [pos="27,18"]; B [pos="27,90"]; A -- B }'),
        ("a.txt", SNDLIB_PIXELS),
        ("a.xml", SNDLIB_XML_PIXELS),
    ],
)
def test_positions_in_a_drawing_give_no_distance(name, content):
    assert "coordinates of `A` are not a longitude and a latitude" in refused(load, name, content, FAR)
    assert network_of(name, content).nodes[0].position  # the report's map still uses them


@pytest.mark.parametrize(
    ("name", "content", "is_assumed"),
    [
        (*placed("a.graphml", {"x": 0, "y": 0}, {"x": 1, "y": 0}), True),
        ("a.dot", 'graph { A [pos="0,0!"]; B [pos="1,0!"]; A -- B }', True),
        (*placed("a.gml", *({"lon": x, "lat": 0, "graphics": {"x": 9, "y": 9}} for x in (0, 1))), False),
    ],
)
def test_degrees_that_are_not_stated_get_a_warning(name, content, is_assumed):
    model = load(name, content, FAR)
    assert ask(model, "net.links[0].row.great_circle in km") == close(DEGREE, 1e-6)
    assert ("taken for degrees" in warnings_of(model)) == is_assumed


def test_a_node_without_degrees_does_not_borrow_its_pixels():
    model = load(*placed("a.json", {"lon": 0, "lat": 0, "x": 7, "y": 7}, {"x": 9, "y": 9}), FAR)
    assert ask(model, "net.connected.unavailability") == close(5e-6)


def test_a_coordinate_that_cannot_be_read_is_no_gap():
    text = refused(load, *placed("a.json", {"lon": 0, "lat": "50°27'N"}, {"lon": 1, "lat": 0}), FAR)
    assert "`50°27'N` is not a number" in text


def test_degrees_from_a_table_come_before_the_pixels_of_a_drawing(write):
    write("sites.csv", "name,lon,lat\nA,0,0\nB,1,0")
    name, content = placed("a.gml", {"graphics": {"x": 1, "y": 2}}, {"graphics": {"x": 3, "y": 4}})
    model = load(name, content, FAR, 'nodes from "sites.csv"')
    assert ask(model, "net.links[0].row.great_circle in km") == close(DEGREE, 1e-6)
