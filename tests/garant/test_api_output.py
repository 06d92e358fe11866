"""Results as frames, topologies as graphs, and what a notebook shows."""

import html
import io
import math
import pickle
import re
import runpy
import sys

import networkx as nx
import pandas as pd
import pytest

import garant
from support import ROOT, close

SPEC = """
channel fibre(km) { mtbf: 99000 h / km, mttr: 10 h, capacity: 10 Gbit/s, latency: km * 5 us, cost: km }
channel bare { availability: 0.9, capacity: 500 packet/s }
component router { mtbf: 999 h, mttr: 1 h }
component dig { mtbf: 90 h, mttr: 10 h, cost: 1000 }
topology net {
  links from "s.csv" : fibre(row.km)
  node C
  link radio = A -- C : bare
  endpoint D
  link C -- D : perfect
  nodes: router
  risk duct : dig { second }
}
require "4.1": net.between(A, B).availability >= 99 %
require "4.2": net.between(A, C).availability >= 99.999 %
"""
SPANS = [
    {"name": "first", "source": "A", "target": "B", "km": 100, "mtbf": 3, "owner": "us"},
    {"name": "second", "source": "A", "target": "B", "km": 50},
]
EVIL = "<img src=x onerror=alert(1)>$a$&"


@pytest.fixture(scope="module")
def model():
    return garant.loads(SPEC, data={"s.csv": SPANS})


def test_a_graph_has_the_figures_of_each_link(model):
    graph = model.graph("net")
    links = {own["name"]: own for _, _, own in graph.edges(data=True)}
    assert graph.number_of_edges("A", "B") == 2 and list(graph) == ["A", "B", "C", "D"]
    assert links["first"] == {
        "name": "first",
        "kind": "fibre(100)",
        "availability": close(0.99),
        "unavailability": close(0.01),
        "downtime": close(model.evaluate("fibre(100).downtime in min/year").value),
        "mtbf": close(990),
        "mttr": close(10),
        "cost": 100,
        "capacity": 1e10,
        "latency": 5e-4,
        "row_name": "first",
        "row_source": "A",
        "row_target": "B",
        "km": 100,
        "row_mtbf": 3,
        "owner": "us",
    }
    second, radio = links["second"], links["radio"]
    assert (second["availability"], second["cost"], second["risks"]) == (close(0.9 * 198 / 199), 50, "duct")
    assert radio["packet_capacity"] == 500 and not {"mtbf", "mttr", "capacity", "latency"} & radio.keys()
    assert links["C -- D"].keys().isdisjoint(["latency", "packet_capacity"])
    assert radio["notes"].startswith("mtbf, mttr: ") and links["C -- D"]["availability"] == 1
    assert graph.nodes["A"]["mtbf"] == close(999) and graph.nodes["D"]["transit"] is False
    nx.write_graphml(graph, io.BytesIO())
    assert len(nx.to_pandas_edgelist(graph)) == 4
    with pytest.raises(garant.SpecError, match="did you mean `net`"):
        model.graph("nets")


def test_what_is_not_exact_has_its_bounds():
    """A probability that is too small for a float is known only by its bounds."""
    model = garant.loads(
        "channel c { unavailability: 1e-9 }\ntopology net {\nnode A, B\nlink A -- B : parallel(40 * c)\n}"
    )
    link = model.graph("net")["A"]["B"][0]
    assert "unavailability" not in link and 0 == link["unavailability_low"] < link["unavailability_high"] < 1e-200
    result = model.evaluate("[record(n: 1, q: net.connected.unavailability)]")
    frame = result.to_frame()
    assert list(frame) == ["n", "q", "q low", "q high"] and frame["q low"][0] < frame["q high"][0]
    assert " … " in result._repr_html_() and "A range gives" in result._repr_html_()


@pytest.mark.parametrize(
    "expression",
    [
        "[record(link: l.name, down: l.downtime in h/year, n: 2, ok: l.availability > 0.95) for l in net.links]",
        "net.connected.importance",
        "[l.availability for l in net.links]",
        "[[1 h, 2 h], [3 h, 4 h]]",
        "record(a: 1 km, b: 2)",
    ],
)
def test_a_frame_is_the_csv(cli, write, model, expression):
    write("s.csv", pd.DataFrame(SPANS).to_csv(index=False))
    expected = pd.read_csv(io.StringIO(cli("eval", write("s.garant", SPEC), expression, "--format=csv").out))
    pd.testing.assert_frame_equal(model.evaluate(expression).to_frame(), expected, check_dtype=False)


def test_the_types_and_units_of_a_frame(model):
    result = model.evaluate('[record(name: "=1", t: x * 1 min in min, n: x, big: 10^20 + x) for x in 1..2]')
    frame = result.to_frame(units_in_headings=False)
    assert frame.attrs["units"] == {"name": "", "t": "min", "n": "", "big": ""} and frame["name"][0] == "=1"
    assert (frame["t"].sum(), frame["n"].dtype, frame["big"][1]) == (3, "int64", 10**20 + 2)
    matrix = model.evaluate("net.pair_availability").to_frame()
    assert matrix.loc["A", "B"] == close(model.evaluate("net.between(A, B).availability").value)
    assert list(matrix.index) == list(matrix.columns)
    assert model.evaluate("2 h").to_frame().to_dict("records") == [{"expression": "2 h", "value": 2, "unit": "h"}]
    assert model.evaluate("[]").to_frame().empty


def test_a_refused_field_is_missing_and_explained(model):
    result = model.evaluate("[record(mtbf: l.mtbf) for l in [net.link(first), net.link(radio)]]")
    with pytest.warns(UserWarning, match="`mtbf` is empty in 1 row"):
        column = result.to_frame()["mtbf (h)"]
    assert column[0] == close(990) and math.isnan(column[1])
    assert "is empty in 1 row" in repr(result) and "is empty in 1 row" in result._repr_html_()


def test_a_missing_pandas_is_explained(model, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"garant\[pandas\]"):
        model.evaluate("[1]").to_frame()


def test_a_check_is_still_plain_data(model):
    check, result = model.check(), model.evaluate("router.mtbf")
    clause = check.requirements[1]
    assert not check and check.verdict == "fail" and isinstance(check, garant.Check)
    assert isinstance(clause, garant.Clause) and isinstance(clause.comparisons[0].left, garant.Result)
    assert pickle.loads(pickle.dumps(result)) == result == model.evaluate("router.mtbf")
    with pytest.raises(AttributeError):
        result.value = math.pi
    assert repr(result) == "router.mtbf = 999 h" and repr(clause).startswith("<FAIL '4.2': net.between(A, C)")
    assert repr(check).endswith("2 requirements, 1 pass, 1 fail") and "2 requirements" in repr(model)


def test_long_outputs_are_cut(model):
    result = model.evaluate("[record(n: x) for x in 1..500]")
    assert result._repr_html_().count("<tr>") == 61 and "The first 60 of 500 rows" in result._repr_html_()
    assert len(repr(result).splitlines()) < 70 and repr(result).endswith("…")
    check = garant.loads('require "n{x}": x < 500 for x in 1..500').check()
    assert check._repr_html_().count("<tr>") < 10 and "n500" in check._repr_html_()


def test_text_stays_text_in_a_notebook():
    text = f'title "{EVIL}"\nlet t = rows("{EVIL}.csv")\nrequire "{EVIL}": "{EVIL}" == "a"'
    model = garant.loads(text, data={f"{EVIL}.csv": [{"x": EVIL, "n": 1}]})
    with pytest.raises(garant.SpecError) as raised:
        model.evaluate(f'"{EVIL}" + 1')
    results = map(model.evaluate, ["t[0].x", "[record(x: r.x) for r in t]", f'["{EVIL}", 1 h, 1 km]'])
    for shown in (model, model.check(), model.check().requirements[0], raised.value, *results):
        page = shown._repr_html_()
        assert "<img" not in page and EVIL in html.unescape(re.sub("<[^>]*>", "", page))
    assert pickle.loads(pickle.dumps(raised.value)).diagnostics[0].code == "wrong-type"


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # a shell replaces it
    sort = pytest.importorskip("IPython.core.interactiveshell").InteractiveShell
    yield sort.instance()
    sort.clear_instance()


def test_ipython_shows_an_error_without_a_traceback(shell, capsys):
    shell.run_cell('import garant\ngarant.loads("let x = 1\\nlet y = x + z")')
    shown = capsys.readouterr().out
    assert "2 | let y = x + z" in shown and "^" in shown and ".py" not in shown and len(shown.splitlines()) < 10


def test_each_cell_of_the_example_shows_itself(shell):
    cells = (ROOT / "specs" / "notebook.py").read_text(encoding="utf-8").split("\n# %%")[1:]
    shown = [shell.display_formatter.format(shell.run_cell("#" + cell).result)[0] for cell in cells]
    pages = [each.get("text/html", "") for each in shown]
    assert "4 nodes, 4 links" in pages[0] and "2 pass, 1 fail" in pages[1] and "3 pass" in pages[-1]


def test_the_example_runs_as_a_script():
    names = runpy.run_path(str(ROOT / "specs" / "notebook.py"))
    assert names["bridges"] == [("East", "Port")] and not names["model"].check() and names["better"].check()
    assert not names["better"].warnings


@pytest.mark.parametrize(
    "option",
    [{"budget": "150s"}, {"budget": None}, {"budget": float("nan")}, {"seed": -1}, {"seed": "1"}, {"set": "x=1"}],
)
def test_an_option_of_the_wrong_sort_is_refused_with_an_example(option):
    with pytest.raises(garant.SpecError, match=f"`{next(iter(option))}` is .*write it like"):
        garant.loads("let x = 1", **option)
