"""DOT files give the nodes and edges that Graphviz makes of them."""

import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from file_support import BY_LENGTH, DUCTS, ask, column, load, network_of, refused, warnings_of

pytestmark = pytest.mark.usefixtures("write")


def links(text):
    found = network_of("a.dot", text).links
    return " ".join(sorted(f"{''.join(sorted(link.ends))}{link.cells.get('km', '')}" for link in found))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("graph { subgraph s { edge [km=5]; a -- b } subgraph s { b -- c } c -- d }", "ab5 bc5 cd"),
        ("graph { edge [km=1]; subgraph s { a -- b } edge [km=2]; subgraph s { b -- c } }", "ab1 bc2"),
        ("graph { subgraph s { edge [km=5] } subgraph t { subgraph s { a -- b } } }", "ab"),
        ("graph { subgraph s { a { b } } subgraph s { c } -- d }", "ad bd cd"),
        ("graph { a -- { b -- c } [km=3] }", "ab3 ac3 bc"),
        ("strict graph { edge [km=1]; a -- b [km=5]; b -- a [color=red] }", "ab5"),
        ("strict graph { a -- b; edge [km=2]; a -- b; b -- c; c -- b [km=7] }", "ab bc7"),
        ("strict digraph { a -> b [km=1]; a -> b [dir=both, km=2] }", "ab2"),
        ("graph { a -- b [key=w, km=1]; b -- a [key=w, km=2]; a -- c [key=w]; a -- b }", "ab ab2 ac"),
        ("graph { edge [key=w]; a -- b; a -- b }", "ab ab"),
        ("digraph { a -> b [key=w]; a -> b [key=w]; b -> a }", "ab"),
        ("digraph { a -> b; a -> b [dir=back]; b -> c [arrowhead=none] }", "ab bc"),
        ('graph { a--b[km="2.5e3"] b--c[km=-.5] }', "ab2500 bc-1/2"),
    ],
)
def test_the_links_of_a_graph(text, expected):
    assert links(text) == expected


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("a -- b [km=2.5e3]", "`2.5e3` is neither"),
        ("a -- b [km=1e-3]", "`1e-3` is neither"),
        ("a -- b [km=2.5km]", "`2.5km` is neither"),
        ("10.0.0.1 -- b", "`10.0.0.1` is neither"),
        ("core-1 -- b", "`core-1` is neither"),
        ("a -- b [km=1,5]", "`5` stands among the attributes"),
        ("a -- b [ducts=d1, d2]", "`d2` stands among the attributes"),
        ("a -- b } graph { c -- d", "it holds a second graph"),
    ],
)
def test_a_value_is_not_cut_in_two(statement, words):
    assert f"line 2: {words}" in refused(load, "a.dot", f"graph {{\n{statement} }}")


def test_a_word_that_graphviz_would_split_is_read_whole_with_a_warning():
    model = load("a.dot", "graph { a -- b [km=1e3] }", BY_LENGTH)
    assert column(model, "km") == [1000] and "Graphviz splits it" in warnings_of(model)


def test_attributes_after_a_subgraph_apply_to_nothing():
    model = load("a.dot", "graph { { a -- b } [label=X, km=5] }")
    assert ask(model, "net.nodes") == ["a", "b"] and "applies to nothing" in warnings_of(model)


@pytest.mark.parametrize(
    ("node", "name"),
    [
        ("n [label=<R&amp;D>]", "R&D"),
        ('n [label="Z&uuml;rich &#1050;&#x438;"]', "Zürich Ки"),
        ('n [label="&amp;lt; &notes; R&D"]', "&lt; &notes; R&D"),
        ("n [label=<<b>K</b>yiv<br/>West>]", "Kyiv West"),
        (r'n [label="\G\n\N\\n"]', r"g n\n"),
        ('"R&amp;D"', "R&D"),
        ('n [label=""]', "n"),
    ],
)
def test_a_node_has_the_name_that_is_drawn(node, name):
    assert network_of("a.dot", f"graph g {{ {node}; a -- b }}").nodes[0].name == name


def test_entities_and_line_breaks_in_a_list():
    model = load("a.dot", r'graph { a -- b [ducts="R&amp;D\nd2"] }', DUCTS)
    assert ask(model, "split(net.links[0].row.ducts)") == ["R&D", "d2"]


@pytest.mark.parametrize("look", ["style=invis", 'style="bold,invisible"', "color=transparent", "penwidth=0"])
def test_an_invisible_edge_gets_a_warning(look):
    model = load("a.dot", f"graph {{ a -- b\n{{ edge [{look}]; b -- c }} }}")
    assert "line 2: it has 1 invisible edge" in warnings_of(model) and ask(model, "net.link_count") == 2


def test_an_invisible_node_gets_a_warning():
    assert "invisible node" in warnings_of(load("a.dot", "graph { a -- j -- b; j [style=invis] }"))


def graphs(keys):
    node = st.sampled_from("abcde")
    length = st.integers(1, 9).map("km={}".format)
    own = st.lists(length | st.sampled_from(["color=red", *keys]), max_size=2).map(lambda each: f"[{','.join(each)}]")

    def statements(body):
        subgraph = st.tuples(st.sampled_from(["", "subgraph s", "subgraph t"]), body).map(" ".join)
        chain = st.lists(node | subgraph, min_size=1, max_size=3).map(" -- ".join)
        default = st.tuples(st.sampled_from(["edge", "node"]), length).map(lambda pair: "{} [{}]".format(*pair))
        statement = default | st.tuples(chain, own).map(" ".join)
        return st.lists(statement, min_size=1, max_size=4).map(lambda each: f"{{ {'; '.join(each)} }}")

    return statements(statements(statements(st.just("{ a }")))).map(lambda body: f"graph {{ y -- z; {body[1:]}")


@pytest.mark.skipif(not shutil.which("gvpr"), reason="Graphviz is not installed")
@given(graphs(["key=k", "key=l"]) | graphs([]).map("strict {}".format))
def test_graphviz_makes_the_same_nodes_and_edges(text):
    script = 'N { print(name, aget($, "km")) } E [head != tail] { print(tail.name, head.name, aget($, "km")) }'
    lines = subprocess.run(
        ["gvpr", "-q", script], input=text, capture_output=True, text=True, check=True
    ).stdout.split()
    nodes = [line for line in lines if not line[1:2].isalpha()]
    edges = ["".join(sorted(line[:2])) + line[2:] for line in lines if line not in nodes]
    assert links(text) == " ".join(sorted(edges))
    assert sorted(f"{node.name}{node.cells.get('km', '')}" for node in network_of("a.dot", text).nodes) == sorted(nodes)
