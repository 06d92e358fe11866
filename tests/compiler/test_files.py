"""What holds for data files of every format: the same network, clear faults, limits, and `garant init`."""

import io
import json
import re
import zipfile
from pathlib import Path

import networkx as nx
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import garant
from garant_compiler.importers import read_network
from garant_compiler.importers.records import FileFault, Request
from garant_compiler.sources import limits
from support import close

LINKS = [("Київ", "Львів", 540.5), ("Львів", "Нова Одеса", 1210), ("Київ", "Львів", 30)]
CSV = "source,target,km\n" + "".join(f"{a},{b},{km}\n" for a, b, km in LINKS)


def by_networkx(writer):
    graph = nx.MultiGraph((a, b, {"km": float(km)}) for a, b, km in LINKS)
    return "\n".join(writer(graph)).replace("multigraph 1", "")


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


EXCEL = (
    "Перелік ліній;;\r\n;;\r\n Звідки ;Куди;KM\r\nКиїв ;Львів;540,5\r\n;;\r\nЛьвів;Нова\u00a0Одеса;1 "
    '210\r\n"Київ" ;Львів;30\r\n'
)
FILES = {
    "a.csv": CSV,
    "bom.csv": CSV.encode("utf-8-sig"),
    "excel.csv": EXCEL.encode("cp1251"),
    "marked.csv": "sep=|\n" + CSV.replace(",", "|"),
    "a.tsv": CSV.replace(",", "\t").replace(".", ","),
    "unicode.txt": CSV.replace(",", "\t").encode("utf-16"),
    "a.json": json.dumps({"links": [{"source": a, "target": b, "km": km} for a, b, km in LINKS]}),
    "a.graphml": by_networkx(nx.generate_graphml),
    "a.gml": by_networkx(nx.generate_gml),
    "a.dot": """/* c */ graph "g" { rankdir=LR; edge [km=30]
        k [label="Ки" + "їв"] // c
        subgraph cluster { edge [km=540.5]; k:p:n -- {Львів} }
        Львів -- "Нова Одеса" [km="1210", style=bold]; k -- Львів }""",
    "a.xlsx": workbook(
        Notes=[["Draft"]], Spans=[["Title"], [], [None, "Node A", "Node Z", "km"], *([None, *link] for link in LINKS)]
    ),
}
SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  A ( 0 0 ) # on the equator
  B ( 90 0 )
)
LINKS (
  L1 ( A B ) 40.00 0.00 0.00 0.00 ( 155.00 156.00 622.00 468.00 )
)
DEMANDS (
  D1 ( A B ) 1 19.5 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P1 ( L1 )
  )
)
"""
SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0"><networkStructure>
<nodes coordinatesType="geographical"><node id="A"><coordinates><x>0</x><y>0</y></coordinates></node>
<node id="B"><coordinates><x>90</x><y>0</y></coordinates></node></nodes>
<links><link id="L1"><source>A</source><target>B</target>
<preInstalledModule><capacity>40</capacity><cost>0</cost></preInstalledModule><additionalModules>
<addModule><capacity>155</capacity><cost>156</cost></addModule>
<addModule><capacity>622</capacity><cost>468</cost></addModule>
</additionalModules></link></links></networkStructure>
<demands><demand id="D1"><source>A</source><target>B</target>
<demandValue>19.5</demandValue></demand></demands></network>"""


def load(name, kind="line(row.km)", options="", rest=""):
    head = "channel line(km) { unavailability: km * 1e-4 }\n"
    return garant.loads(f'{head}topology net {{ links from "{name}" {options} : {kind} }}\n{rest}')


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_network(write, name):
    model = load(write(name, FILES[name]))
    assert model.evaluate("net.nodes").value == ["Київ", "Львів", "Нова Одеса"]
    assert model.evaluate("net.connected.availability").value == close((1 - 0.05405 * 0.003) * (1 - 0.121))
    assert ["Windows-1251" in each.message for each in model.warnings] == [True] * (name == "excel.csv")


@pytest.mark.parametrize(("name", "text"), [("a.txt", SNDLIB), ("a.xml", SNDLIB_XML)])
def test_sndlib(write, name, text):
    model = load(
        write(name, text), "perfect", rest=f'traffic t on net {{ demands from "{name}" both : row.value * 1 packet/s }}'
    )
    figures = "[t.total, r.pre_installed_capacity, r.module_capacities[1], r.great_circle]"
    assert model.evaluate(f"[{figures} for r in [net.link(L1).row]][0]").value == close([39, 40, 622, 10007.557], 1e-6)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.csv", "source;target;km\nA;B;1,500\nB;C;20", "line 2 .*thousands"),
        ("a.csv", "source;target;km\nA;B;1.500\nB;C;2,5", "line 2 .*thousands"),
        ("a.csv", "source,target,km\nA,B,1,5", "line 2: it has more cells"),
        ("a.csv", 'source,target,km\nA,B,"1,5"', "decimal comma"),
        ("a.csv", "source,target,km\nA,B,\n", r"`a.csv`, line 2 \(A -- B\) has no value for `km`"),
        ("a.csv", "source,target,km\nA,B,far\n", "line 2 .*text `far`"),
        ("a.csv", "source,target,km\nA,B,1\nC,,5", "line 3: one of its ends is missing"),
        ("a.csv", 'source,target,km\nA,"B,1\nC,D,2', "line 2: a quote"),
        ("a.csv", "x,y,km\nA,B,1", "columns"),
        ("a.csv", "source,target,kms\nA,B,1", "did you mean `kms`"),
        ("a.dot", "digraph { a -> b -> a -> c }", "from `a` to `c` is directed"),
        ("a.gml", "graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", "no node has the id `1`"),
        ("a.gml", "graph [ node [ id 0 ]", "cut short"),
        ("a.json", '{"nodes": [', "line 1, column 12"),
        ("a.xlsx", b"PK\x03\x04", "damaged"),
        ("a.xlsx", workbook(S=[["from", "to", "km"], ["A", "B", "=1+1"]]), "row 2 .*formula with no saved result"),
        ("a.xlsx", workbook(S=[["from", "to"], ["A", "B"]], T=[["from", "to"]]), "which sheet"),
        ("a.graphml", '<!DOCTYPE a [<!ENTITY b "bb">]><graphml>&b;</graphml>', "entities"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_faults_name_the_file_the_record_and_the_cause(write, name, content, words):
    with pytest.raises(garant.SpecError, match=words):
        load(write(name, content))


def test_nothing_changes_in_silence(write):
    text = "digraph { 1 [label=X]; 2 [label=X]; alone; edge [km=1]; 1 -> 2 -> 1 -> 1 }"
    model = load(write("a.dot", text))
    assert model.evaluate("[net.nodes, net.link_count]").value == [["X#1", "X#2", "alone"], 1]
    said = " ".join(each.message for each in model.warnings)
    assert all(word in said for word in ("share the label `X`", "self-loop", "merged", "`alone`"))


def test_a_table_of_links_may_use_the_ids_of_a_table_of_nodes(write):
    write("sites.csv", "id,name,lat,lon\n1,A,0,0\n2,B,1,0\n")
    write("spans.csv", "One;Two;ducts;km\n1;2;7,8;\n")
    model = garant.loads("""part duct(id) { availability: 0.5 }
    topology net { links from "spans.csv" columns "one", "two" : series([duct(d) for d in split(row.ducts)], duct(7))
      nodes from "sites.csv" }""")
    assert model.evaluate(
        "[net.between(A, B).availability, net.links[0].row.km ?? net.links[0].row.great_circle]"
    ).value == close([0.25, 111.195], 1e-5)


@pytest.mark.parametrize(
    "content", ["Matrix;;\nfrom\\to;A;B\nA;-;1,5\nB;2;0\n", "to,from,Mbit/s\nB,A,1\nA,B,2\nB,A,0.5\n"]
)
def test_demands_as_a_matrix_or_a_list(write, content):
    spec = (
        f"topology net {{ node A, B, C }}\ntraffic t on net "
        f'{{ demands from "{write("d.csv", content)}" : row.value * 1 packet/s }}'
    )
    assert sorted(garant.loads(spec)._run.model.traffics[0].demands) == [(0, 1, 1.5 * 3600), (1, 0, 2 * 3600)]


def test_a_zip_bomb_is_refused(write):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as member,
    ):
        for _ in range(limits.UNPACKED_BYTES // 2**20 + 2):
            member.write(bytes(2**20))
    with pytest.raises(garant.SpecError, match="unpacks to more"):
        load(write("a.xlsx", stream.getvalue()))


@pytest.mark.parametrize("name", FILES)
def test_init_writes_a_spec_that_passes_and_overwrites_nothing(cli, write, name):
    data = write(f"a {{b}}/{name}", FILES[name])
    spec = Path(data).with_suffix(".garant")
    assert (cli("init", data).status, cli("check", spec).status) == (0, 0)
    assert "PLACEHOLDER" in (text := spec.read_text(encoding="utf-8")) and re.search('row."km"', text, re.I)
    spec.write_text("mine")
    assert (cli("init", data).status, spec.read_text()) == (2, "mine")


SAMPLES = {
    name: data if isinstance(data, bytes) else data.encode()
    for name, data in (FILES | {"s.txt": SNDLIB, "s.xml": SNDLIB_XML}).items()
}


@given(
    st.sampled_from(sorted(SAMPLES)), st.sampled_from(["links", "nodes", "demands"]), st.randoms(use_true_random=True)
)
@settings(max_examples=15 * settings().max_examples)
def test_damaged_files_give_a_network_or_a_fault(name, what, dice):
    data = bytearray(SAMPLES[name])
    for _ in range(dice.randint(0, 4)):
        at, source = dice.randrange(len(data) + 1), dice.choice(list(SAMPLES.values()))
        start = dice.randrange(len(source))
        data[at : at + dice.randint(0, 12)] = dice.choice(
            [b"", dice.randbytes(1), source[start : start + dice.randint(1, 20)]]
        )
    try:
        network = read_network(bytes(data), Request(name, what))
    except FileFault as fault:
        assert fault.message and fault.hint
    else:
        assert {end for link in network.links for end in link.ends} <= {node.name for node in network.nodes}


@pytest.mark.parametrize("slip", ["PORT", "Port.", "Ｐort", "Рort", "Pórt"])
def test_a_slip_that_makes_a_new_node_gets_a_warning(write, slip):
    model = load(write("a.csv", f"from,to,km\nPort,r1-12,1\nr1-12,r11-2,1\nr11-2,{slip},1"))
    assert [f"`Port` and `{slip}` look like one" in each.message for each in model.warnings] == [True]


@pytest.mark.parametrize(
    ("name", "head", "line", "tail"), [("a.csv", "from,to\n", "a,b\n", ""), ("a.json", '{"nodes": [', "{},", "{}]}")]
)
def test_too_many_records_are_refused(write, monkeypatch, name, head, line, tail):
    for limit in ("RECORDS", "CELLS"):
        monkeypatch.setattr(limits, limit, getattr(limits, limit) // 100)
    with pytest.raises(garant.SpecError, match="past the limit"):
        load(write(name, head + line * 21_000 + tail))
