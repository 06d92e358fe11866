"""`garant.load(data=…)`, against the same data in files."""

import dataclasses
import datetime as dt
import json
import pickle
import re
import subprocess
import sys
import uuid
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import garant
from garant.api.supplied_files import SuppliedFiles
from garant.workers.file_copies import CopiedFiles
from garant_compiler.compile import Compilation
from garant_dsl.source import Source
from support import close

NET = """
channel c(km) { mtbf: 100000 h / km, mttr: 9 h, capacity: 1 Gbit/s }
topology net { links from "FILE" : c(row.km ?? 77) }
"""
CSV = NET.replace("FILE", "s.csv")
TRAFFIC = CSV + 'traffic t on net { demands from "d.csv" : row.value * 1 Mbit/s }'
SPANS = [{"source": a, "target": b, "km": km} for a, b, km in [(0, 1, 10), (1, 2, 20), (2, 0, 30)]]


def facts(model):
    asked = "net.connected.unavailability", "[l.name for l in net.links]", "[n.name for n in net.nodes]"
    return [model.evaluate(each).value for each in asked], len(model.warnings)


def cell(value, expression="r.x"):
    """Evaluates an expression over the one row of a table, which is a list unless `value` is a column."""
    table = pd.DataFrame({"name": "a", "x": value}) if isinstance(value, pd.Series) else [{"name": "a", "x": value}]
    return garant.loads('let r = rows("t.csv")[0]', data={"t.csv": table}).evaluate(expression).value


def refusal(text, data, expression="1"):
    with pytest.raises(garant.SpecError) as raised:
        garant.loads(text, data=data).evaluate(expression)
    return str(raised.value)


LINKS = st.lists(
    st.tuples(st.integers(0, 4), st.integers(5, 7), st.none() | st.integers(1, 999).map(lambda x: x / 10)),
    min_size=1,
    max_size=7,
)


@settings(max_examples=25)
@given(LINKS, st.sampled_from(["float64", "float32", "Float32", "Float64", "object", "category"]), st.integers(0, 2))
def test_a_table_gives_what_its_file_gives(write, links, dtype, levels):
    write("s.csv", "source,target,km\n" + "".join(f"{a},{b},{km or ''}\n" for a, b, km in links))
    frame = pd.DataFrame(links, columns=["source", "target", "km"], dtype=float).astype(dtype)
    records, expected = frame.astype(object).to_dict("records"), facts(garant.loads(CSV))
    Path("s.csv").unlink()
    if levels and dtype != "Float32":
        frame = frame.set_index(["target", "source"][:levels])
    assert facts(garant.loads(CSV, data={"s.csv": frame})) == expected
    assert "32" in dtype or facts(garant.loads(CSV, data={"s.csv": records})) == expected


@settings(max_examples=25)
@given(LINKS, st.sampled_from([nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph]), st.booleans())
def test_a_graph_gives_what_its_file_gives(write, links, sort, with_reverses):
    graph = sort()
    for a, b, km in links:
        graph.add_edges_from([(a, b, {"km": km}), (b, a, {"km": km})][: 1 + with_reverses])
    graph.add_node(links[0][0], label="Hub")
    write("s.json", json.dumps(nx.node_link_data(graph)))

    def outcome(**data):
        try:
            return facts(garant.loads(NET.replace("FILE", "s.json"), **data))
        except garant.SpecError as fault:
            return re.sub(r"(link|edge) [0-9]+( of the graph)?", "", str(fault))

    assert outcome(data={"s.json": graph}) == outcome()


def test_a_graph_serves_as_nodes_links_and_rows():
    graph = nx.MultiGraph([((0, 0), (0, 1), "main", {"km": np.int64(5)}), ((0, 0), (0, 1), "spare", {"km": 6})])
    nx.set_node_attributes(graph, 0.5, "up")
    text = 'component r(a) { availability: a }\ntopology net {\nnodes from "g.csv" : r(row.up)\n'
    model = garant.loads(text + 'links from "g.csv" columns "A", "Z" : perfect\n}', data={"g.csv": graph})
    assert facts(model) == ([0.75, ["main", "spare"], ["(0, 0)", "(0, 1)"]], 0)
    assert model.evaluate('sum([r.km for r in rows("g.csv")])').value == 11


@pytest.mark.parametrize(
    "gap", [None, np.nan, np.float32("nan"), pd.NA, pd.NaT, np.datetime64("NaT", "s"), Decimal("NaN"), "", np.ma.masked]
)
def test_every_missing_value_is_a_gap(gap):
    assert cell(gap, "r.x ?? 5") == 5
    said = refusal('let x = rows("t.csv")[0].x + 1', {"t.csv": [{"name": "a", "x": gap}]})
    assert "`t.csv`, row [0] of the list has no value for `x`" in said


@pytest.mark.parametrize(
    ("value", "expression", "expected"),
    [
        (np.int8(7), "r.x", 7),
        (7.0, '"id{r.x}"', "id7"),
        (2**70 + 1, "r.x", 2**70 + 1),
        (np.float32(0.1), "r.x == 0.1", True),
        (pd.Series([0.1], dtype="float32"), "r.x == 0.1", True),
        (pd.Series([0.1], dtype="float32").astype("category"), "r.x == 0.1", True),
        (pd.Series([2**60 + 1], dtype="Int64"), "r.x", 2**60 + 1),
        (pd.Series([True], dtype="boolean"), "r.x", True),
        (pd.Series(["b"], dtype="category"), "r.x", "b"),
        (np.True_, "not r.x", False),
        (Decimal("0.1"), "r.x * 10", 1),
        (Fraction(1, 3), "r.x * 3", 1),
        (np.str_("1.10"), '"{r.x}"', "1.10"),
        ("12,5", "r.x", 12.5),
        ("99.5 %", "r.x * 1000", 995),
        (uuid.UUID(int=1), "r.x", str(uuid.UUID(int=1))),
        (np.array([1.0, np.nan, 2.0]), "sum(r.x)", 3),
        ({"b", "a"}, "r.x", ["a", "b"]),
        (dt.date(2025, 3, 2), 'r.x - date("2025-03-01")', 24),
        (pd.Timestamp("2025-03-01 01:30"), 'r.x - date("2025-03-01")', 1.5),
        (pd.Series(pd.to_datetime(["2025-03-01 03:00+02:00"])), 'r.x - date("2025-03-01T00:00Z")', 1),
        (np.datetime64("2025-03-01T02:00:00.000000001"), 'r.x - date("2025-03-01")', 2),
        (pd.Series(pd.to_timedelta(["90min"])), "r.x + 1 h", 2.5),
        (np.timedelta64(2, "D"), "r.x in day", 2),
    ],
)
def test_the_value_of_a_cell(value, expression, expected):
    assert cell(value, expression) == expected


@pytest.mark.parametrize(
    "bad", [object(), {"a": 1}, b"1", np.inf, 10**5000, np.timedelta64(1, "M"), "ten", "#N/A", 1j], ids=type
)
def test_a_bad_cell_is_named_only_if_it_is_read(bad):
    frame = pd.DataFrame(SPANS, index=["x", "y", "z"]).astype(object)
    frame.at["y", "km"] = bad
    said = refusal(CSV, {"s.csv": frame})
    assert "`s.csv`, row y of the DataFrame" in said and "km" in said
    assert not garant.loads('topology net { links from "s.csv" : perfect }', data={"s.csv": frame}).warnings


def test_headings_that_are_repeated_or_not_text():
    frame = pd.DataFrame([[1, 2, 3, 4], [5, 6, 7, 8]], columns=["km", "km", 0, 2025.0])
    model = garant.loads('let r = rows("t.csv")[1]', data={"t.csv": frame})
    assert model.evaluate('[r["0"], r["2025"], r.km]').value == [7, 8, 5]
    assert [each.code for each in model.warnings] == ["repeated-column"]
    totals = pd.DataFrame({"site": list("aab"), "km": [1, 2, 4]}).groupby("site").agg({"km": ["sum"]})
    model = garant.loads("let x = 1", data={"t.csv": totals, "u.csv": totals["km"]["sum"], "v.csv": []})
    assert model.evaluate('["{r.site}{r["km sum"]}" for r in rows("t.csv")]').value == ["a3", "b4"]
    assert model.evaluate('[rows("u.csv")[1].sum, count(rows("v.csv"))]').value == [4, 0]


def test_rows_may_be_dataclasses_or_named_tuples():
    span = dataclasses.make_dataclass("Span", list(SPANS[0]))
    expected = facts(garant.loads(CSV, data={"s.csv": SPANS}))
    for table in ([span(**each) for each in SPANS], pd.DataFrame(SPANS).itertuples(index=False)):
        assert facts(garant.loads(CSV, data={"s.csv": table})) == expected


def test_demands_in_each_form(write):
    listed = pd.DataFrame({"source": [0, 0, 2], "target": [1, 2, 1], "value": [100.0, 300.0, 50.0]})
    pivot = listed.pivot(index="source", columns="target", values="value")
    write("d.csv", listed.to_csv(index=False))
    asked = "t.utilisation"
    expected = garant.loads(TRAFFIC, data={"s.csv": SPANS}).evaluate(asked).value
    holder = nx.Graph(demands={0: {1: 100, 2: 300}, 2: {1: 50}})
    square = pd.DataFrame(np.array([[0, 100, 300], [0, 0, 0], [0, 50, 0]]))
    edges = nx.from_pandas_edgelist(listed, edge_attr=True, create_using=nx.DiGraph)
    forms = listed, listed.set_index(["source", "target"])["value"], pivot, square, square.reset_index(), holder, edges
    for form in (*forms, pivot.loc[[0, 2]].rename(index=str).rename_axis(None), pivot.reset_index()):
        assert garant.loads(TRAFFIC, data={"s.csv": SPANS, "d.csv": form}).evaluate(asked).value == expected
    assert "undirected" in refusal(TRAFFIC, {"s.csv": SPANS, "d.csv": edges.to_undirected()})
    with_totals = listed.pivot_table("value", "source", "target", "sum", margins=True)
    assert "total" in refusal(TRAFFIC, {"s.csv": SPANS, "d.csv": with_totals})


def test_one_table_never_stands_for_two_sheets():
    text = 'let a = rows("t.xlsx", sheet: "2024")\nlet b = rows("t.xlsx", sheet: "2025")'
    assert "a table for each sheet" in refusal(text, {"t.xlsx": SPANS})
    model = garant.loads(text, data={"t.xlsx": {2024: SPANS, "2025": pd.DataFrame(SPANS[:1])}})
    assert model.evaluate("[count(a), count(b)]").value == [3, 1]
    assert "no sheet `2025`" in refusal(text, {"t.xlsx": {2024: SPANS}})


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (pd.DataFrame(SPANS), "not a dict"),
        ({"s.csv": "other.csv"}, "`str`, not a table"),
        ({"s.csv": None}, "not a table"),
        ({"s.csv": [(0, 1, 5)]}, '`data["s.csv"][0]` is of the type `tuple`'),
        ({"s.csv": {"source": [0], "target": [1]}}, "dict of columns"),
        ({"s.csv": []}, "it is empty"),
        ({"s.csv": nx.Graph()}, "holds no links"),
        ({"s.csv": [{"a": 1, "b": 2}]}, "no row has the columns"),
        ({"s.csv": SPANS, "./s.csv": SPANS}, "name one file"),
        ({3: SPANS}, "names no data file"),
        ({"lib.garant": SPANS}, "names no data file"),
        ({"spans.csv": SPANS}, "`data` has `spans.csv`"),
    ],
)
def test_faulty_data_is_explained(write, data, said):
    assert said in refusal(CSV, data)


def test_a_mistyped_key_is_not_silent(write):
    write("s.csv", "source,target,km\na,b,1\n")
    with pytest.warns(UserWarning, match="has read `s.csv` from the disk") as caught:
        model = garant.loads(CSV, data={"ss.csv": SPANS})
    assert [each.code for each in model.warnings] == ["unused-data"] and caught[0].filename == __file__


def test_a_key_may_wait_for_an_expression(write, monkeypatch):
    write("other/t.csv", "km\n1\n")
    with warnings.catch_warnings(action="error"):
        model = garant.loads('require "A": 1 < 2', data={"t.csv": SPANS, "u.csv": SPANS})
        monkeypatch.chdir("other")
        assert model.evaluate('count(rows("t.csv"))').value == 3 and len(model.warnings) == 1
    with pytest.warns(UserWarning, match="u.csv"):
        model.check()


def test_keys_are_paths_from_the_spec(write):
    write("a/lib/net.garant", CSV)
    model = garant.load(write("a/s.garant", 'import "lib/net.garant"'), data={Path("lib/s.csv"): SPANS})
    assert model.evaluate("net.link_count").value == 3 and not model.warnings


@pytest.mark.parametrize(("lang", "said"), [("en", "from memory"), ("ru", "из памяти"), ("uk", "з пам'яті")])
def test_data_is_copied_and_the_report_has_its_checksum(write, lang, said):
    def checksum(model):
        model.report("r.md", lang=lang)
        line = next(each for each in Path("r.md").read_text("utf-8").splitlines() if each.startswith("| `s.csv`"))
        assert said in line
        return re.search("[0-9a-f]{64}", line)[0]

    frame = pd.DataFrame(SPANS)
    first, again = (garant.loads(CSV, data={"s.csv": frame}) for _ in range(2))
    frame.loc[0, "km"] = 11
    assert first.evaluate('rows("s.csv")[0].km').value == 10
    assert checksum(first) == checksum(again) != checksum(garant.loads(CSV, data={"s.csv": frame}))


def test_data_travels_to_a_worker_like_a_file():
    files, copied = SuppliedFiles(Path("<spec>"), {"s.csv": SPANS}), CopiedFiles()
    source = Source("<spec>", CSV)
    here = Compilation(source, files=files).model
    copies = {name: (name, files.read(Path(name), None, 0)) for name in ["s.csv"]}
    copied.copies = pickle.loads(pickle.dumps(copies | {"<spec>": ("<spec>", b"")}))
    there = Compilation(source, files=copied).model
    assert there.topologies == here.topologies and there.files == here.files


def test_neither_library_is_loaded_until_it_is_needed():
    code = f"import garant, sys; model = garant.loads({CSV!r}, data={{'s.csv': {SPANS!r}}})\n"
    code += "result = model.evaluate('net.connected.availability'); result._repr_html_()\n"
    code += "print(result.value, {'pandas', 'networkx', 'openpyxl'} & set(sys.modules))"
    value, loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    a, b, c = (1 / (1 + 9 * km / 1e5) for km in (10, 20, 30))
    assert (float(value), loaded) == (close(a * b + b * c + a * c - 2 * a * b * c), "set()")
