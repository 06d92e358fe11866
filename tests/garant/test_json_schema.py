"""The JSON of every command fits the published schema. UPDATE_SNAPSHOTS=1 rewrites the schema from the models."""

import json
import os
import shlex
from pathlib import Path

import networkx as nx
import pytest
from jsonschema import Draft202012Validator

from garant.core.results import result_of
from garant.output.findings import Findings
from garant.output.json_documents.findings import FindingsDocument, findings_json
from garant.output.json_documents.schema import DOCUMENT_BY_KEY, LATER_KEYS, output_schema
from garant_compiler.ir import shapes
from garant_dsl.diagnostics import Diagnostic
from garant_runtime.numbers.estimates import exact
from garant_runtime.resources.cancellation import CTRL_C
from support import ROOT, network_spec

PUBLISHED = ROOT / "docs" / "output.schema.json"
SPEC = """let repair = 1 h
let spares = 1
let spaced = true
component unit { mtbf: 999 h, mttr: repair, cost: 10 }
component fixed { availability: 0.99 }
service pool = parallel((1 + spares) * unit)
require "up": pool.availability >= 99.99 %
require "mended": unit.mttr <= 2 h and spaced
"""
WIDE = "let up = 0.9\nchannel line { availability: up, cost: 1 }\n" + network_spec(nx.complete_graph(20))
FILES = {
    "a.garant": SPEC,
    "b.garant": SPEC.replace("spares = 1", "spares = 0").replace('"mended"', '"renamed"'),
    "refused.garant": SPEC + 'require "no data": fixed.mtbf >= 1 h',
    "broken.garant": "let = 1",
    "wide.garant": WIDE + 'require "open": net.connected.unavailability <= 2e-18',
}
VALUES = "pool.mtbf perfect.mtbf -perfect.mtbf 'parallel(unit, perfect).importance'"
VALUES += " pool.cuts 3^200 1<2 '[[1, 2], [3]]'"
# For each case: the command, its exit status, a key of its document, and the code of a message that it must give.
CASES = {
    "check": ("check a.garant", 0, "requirements", None),
    "check that fails": ("check a.garant b.garant", 1, "requirements", None),
    "check with a refusal": ("check refused.garant", 2, "requirements", "refused"),
    "check of a broken spec": ("check broken.garant", 2, "diagnostics", "syntax"),
    "check cut short": ("check wide.garant --budget 1ms", 3, "requirements", "unfinished"),
    "eval": ("eval a.garant", 0, "results", None),
    "eval of every sort of value": (f"eval a.garant {VALUES}", 0, "results", None),
    "eval with a refusal": ("eval a.garant fixed.mtbf unit.mtbf", 2, "results", "refused"),
    "eval cut short": ("eval wide.garant net.connected.spectrum.z --budget 1ms", 2, "diagnostics", "unfinished"),
    "diff": ("diff a.garant b.garant", 1, "single_points", None),
    "diff with a refusal": ("diff a.garant refused.garant", 2, "verdicts", "refused"),
    "diff of a broken spec": ("diff a.garant broken.garant", 2, "old", "syntax"),
    "diff cut short": ("diff wide.garant wide.garant --budget 2s", 3, "indicators", "unfinished"),
    "sweep": ("sweep a.garant --vary spares=-3..1 --vary spaced=[true,false]", 0, "points", None),
    "sweep with a refusal": ("sweep a.garant fixed.mtbf perfect.mtbf --vary spares=0..1", 0, "points", None),
    "sweep cut short": ("sweep wide.garant --vary 'up=[0.9, 0.91]' --budget 1ms", 3, "points", "unfinished"),
    "margin": ("margin a.garant repair", 0, "margins", None),
    "margin of a count": ("margin a.garant spares --from=-3 --to 4", 0, "margins", None),
    "margin cut short": ("margin wide.garant up --budget 1ms", 3, "searched", "unfinished"),
    "optimise": ("optimise a.garant --vary spares=-3..3 --minimise pool.cost", 0, "best", "invalid-choice"),
    "optimise with no winner": ("optimise b.garant --vary spaced=[true,false] --minimise pool.cost", 1, "proof", None),
    "optimise cut short": (
        "optimise wide.garant --vary 'up=[0.9, 0.91]' --minimise net.cost --budget 1ms",
        3,
        "proof",
        None,
    ),
    "no such command": ("chek a.garant", 2, "diagnostics", "usage"),
    "no such option": ("sweep a.garant --vray spares=1", 2, "diagnostics", "usage"),
    "no such file": ("margin absent.garant repair", 2, "diagnostics", "file"),
}
MISSING = object()


@pytest.fixture(scope="module")
def validator():
    return Draft202012Validator(json.loads(PUBLISHED.read_text(encoding="utf-8")))


@pytest.fixture
def run(cli, write):
    for name, text in FILES.items():
        write(name, text)
    return lambda case, *more: cli(*shlex.split(CASES[case][0]), "--format", "json", *more)


def objects_in(value):
    """Every JSON object in a document."""
    if isinstance(value, dict):
        yield value
    for each in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from objects_in(each)


def test_the_published_schema_is_current():
    text = json.dumps(output_schema(), ensure_ascii=False, indent=1) + "\n"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        PUBLISHED.write_text(text, encoding="utf-8")
    assert PUBLISHED.read_text(encoding="utf-8") == text
    Draft202012Validator.check_schema(json.loads(text))


def test_a_result_that_the_first_release_saved_is_valid(validator, run):
    document = run("diff").json
    del document["worst_cases"]
    for clause in document["requirements"]:
        del clause["name"], clause["chance"]
    assert document["requirements"] and validator.is_valid(document)


def test_every_key_is_described_and_required(validator):
    for name, model in validator.schema["$defs"].items():
        optional = ("units", *LATER_KEYS.get(name, ()))  # only a table has units
        always = [key for key in model["properties"] if key not in optional]
        assert model["description"] and model["required"] == always, name
        assert all(each["description"] for each in model["properties"].values()), name


def test_the_key_that_tells_a_document_is_in_no_other():
    for key, own in DOCUMENT_BY_KEY.items():
        assert [each for each in (FindingsDocument, *DOCUMENT_BY_KEY.values()) if key in each.model_fields] == [own]


@pytest.mark.parametrize("case", CASES)
def test_real_output_fits_the_schema_also_with_more_keys(run, validator, case):
    _, status, key, code = CASES[case]
    ran = run(case)
    document = ran.json
    assert ran.status == status and document[key]
    assert code is None or code in [each["code"] for each in document["diagnostics"]]
    validator.validate(document)
    for each in list(objects_in(document)):
        each["added_later"] = "new"
    validator.validate(document)


def test_the_file_of_a_sweep_is_its_output(run):
    assert run("sweep", "-o", "table.json").out == Path("table.json").read_text(encoding="utf-8")


def test_an_interrupted_run_fits_the_schema(run, validator, monkeypatch):
    monkeypatch.setattr(CTRL_C, "is_requested", True)
    ran = run("check")
    assert (ran.status, ran.json["diagnostics"][0]["code"]) == (130, "interrupted")
    validator.validate(ran.json)


@pytest.mark.parametrize(
    ("case", "path", "wrong"),
    [
        ("check", ["schema"], 2),
        ("check", ["diagnostics"], MISSING),
        ("check", ["requirements", 0, "verdict"], "passed"),
        ("check", ["requirements", 0, "comparisons"], MISSING),
        ("check", ["requirements", 0, "comparisons", 0, "left", "low"], None),
        ("check that fails", ["requirements", 2, "causes", 0, "share"], "half"),
        ("eval", ["results", 0, "certainty"], "certain"),
        ("no such file", ["diagnostics", 0, "line"], "3"),
        ("diff", ["indicators", 0, "change"], "sideways"),
        ("diff", ["verdicts"], MISSING),
        ("sweep", ["points", 0, "set"], {"spares": 1}),
        ("sweep", ["variables", 0, "values"], MISSING),
        ("margin", ["margins", 0, "turns", 0, "holds"], "<"),
        ("margin", ["searched", "low"], MISSING),
        ("optimise", ["best", "options"], MISSING),
        ("optimise", ["proof", "computed"], 1.5),
    ],
)
def test_a_wrong_document_is_refused(run, validator, case, path, wrong):
    holder = document = run(case).json
    for step in path[:-1]:
        holder = holder[step]
    del holder[path[-1]]
    if wrong is not MISSING:
        holder[path[-1]] = wrong
    assert not validator.is_valid(document)


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (1, "1"),
        (1.0, "1.0"),
        (-0.0, "-0.0"),
        (1e-7, "1e-07"),
        (10**400, "1" + "0" * 400),
        (float("inf"), '"inf"'),
        (float("-inf"), '"-inf"'),
        (float("nan"), '"undefined"'),
    ],
    ids=lambda each: str(each)[:12],
)
def test_a_number_is_written_as_it_is_also_in_a_table(validator, number, text):
    table = shapes.Listed(shapes.Record((("cell", shapes.NUMBER),)))
    results = [result_of("x", exact(number), shapes.NUMBER), result_of("y", [{"cell": exact(number)}], table)]
    written = findings_json([Findings("a.garant", results)])
    assert f'"value": {text},\n' in written and f'"cell": {text}\n' in written
    validator.validate(json.loads(written))


def test_a_name_that_is_not_valid_unicode_is_still_written():
    fault = Diagnostic("file", "there is no file `\udcff`")
    document = json.loads(findings_json([Findings("a.garant", diagnostics=[fault])]))
    assert document["diagnostics"][0]["message"] == "there is no file `?`"
