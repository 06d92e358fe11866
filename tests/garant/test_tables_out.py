"""Results as tables: on the terminal, as CSV, as a workbook, in a sweep, a diff and a report."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import garant
from garant.core.plaintext import width
from garant.output.tables.workbook import sheet_names
from garant_runtime.numbers.estimates import bounded
from support import close

TEXTS = ["=1+1", "+7", "-x", "@a", "007", "1/1/10", "#N/A", "_x0041_", "Київ", "漢字", 'a,"b"', "a;=b"]
LISTED = ", ".join('"' + text.replace('"', '""') + '"' for text in TEXTS)
SPEC = f"""
let repair = 10 h
component psu {{ mtbf: 990 h, mttr: repair }}
component block {{ unavailability: 0.1 }}
topology net {{
  node A, B, C
  link A -- B -- C : block
}}
let names = [record(name: n, down: psu.downtime in h/year) for n in [{LISTED}]]
let kinds = [record(kind: k, up: k.availability, mtbf: k.mtbf, good: k.availability > 95 %) for k in [psu, block]]
"""


@pytest.fixture
def evaluate(cli, write):
    write("s.garant", SPEC)
    return lambda *words: cli("eval", "s.garant", *words)


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def cells_of(sheet):
    return [[cell.value for cell in row] for row in sheet.rows]


def test_a_table_on_the_terminal(evaluate):
    assert evaluate("kinds").out.splitlines() == [
        "kinds =",
        "  kind   up (%)  mtbf (h)  good",
        "  psu        99       990  true",
        "  block      90            false",
    ]
    lines = evaluate("names").out.splitlines()[1:]
    assert "down (h/year)" in lines[0] and len(set(map(width, lines))) == 1
    assert evaluate("net.pair_availability").out.splitlines()[2].split() == ["A", "0", "90", "81"]


def test_a_probability_with_too_many_nines_is_no_percentage(evaluate):
    lines = evaluate("[record(up: parallel(k * block).availability) for k in [1, 14]]").out.splitlines()
    assert [line.strip() for line in lines[1:]] == ["up", "0.9", "1 - 1e-14"]


@pytest.mark.parametrize(
    ("expressions", "expected"),
    [
        (["kinds[0]"], "kind,up,mtbf (h),good\npsu,0.99,990.0,true\n"),
        (["[record(a: 1 h, b: [1, 2])]"], "a (h),b\n1.0,1; 2\n"),
        (["[c for c in psu.cuts if c.order > 1]"], "items,order,probability\n"),
        (["[1 h, 2 h] in min"], "value (min)\n60.0\n120.0\n"),
        (["[[1, 2 km], [-3]]"], "0,1 (km)\n1,2.0\n-3,\n"),
        (["[1 h, 2 km]"], 'expression,value,unit\n"[1 h, 2 km][0]",1.0,h\n"[1 h, 2 km][1]",2.0,km\n'),
        (
            ["repair", "perfect.mttf", "1 > 2"],
            "expression,value,unit\nrepair,10.0,h\nperfect.mttf,inf,h\n1 > 2,false,\n",
        ),
        (["2", "[record(t: 1 h)]"], "expression,value,unit\n2,2,\n[record(t: 1 h)][0].t,1.0,h\n"),
    ],
)
def test_csv(evaluate, expressions, expected):
    ran = evaluate(*expressions, "--format", "csv")
    assert (ran.status, ran.out) == (0, expected)


def test_a_matrix_has_the_names_of_its_nodes(evaluate):
    header, first, *_ = rows_of(evaluate("net.pair_availability in %", "--format", "csv").out)
    assert header == ["node", "A (%)", "B (%)", "C (%)"] and first[0] == "A" and float(first[3]) == close(81)


def test_only_a_column_that_is_not_exact_has_bounds(evaluate, monkeypatch):
    monkeypatch.setattr("garant_runtime.queries.measure", lambda *_: bounded(2, 4, "test"))
    table = "[record(n: 1, t: psu.mttf, long: psu.mttf > 3 h), record(n: 2, t: 5 h, long: true)]"
    assert rows_of(evaluate(table, "--format", "csv").out) == [
        ["n", "t (h)", "t low (h)", "t high (h)", "long", "long low", "long high"],
        ["1", "3.0", "2", "4", "undecided", "false", "true"],
        ["2", "5.0", "5.0", "5.0", "true", "true", "true"],
    ]


def test_text_is_never_a_formula_in_csv(evaluate):
    assert evaluate("names", "-o", "out/n.csv").out == ""
    data = Path("out/n.csv").read_bytes()
    names = [row[0] for row in rows_of(data.decode("utf-8-sig"))[1:]]
    assert data.startswith(b"\xef\xbb\xbf") and names == [*("'" + each for each in TEXTS[:4]), *TEXTS[4:-1], "a;'=b"]


def test_a_workbook(evaluate):
    ran = evaluate("names", "repair", "kinds", "parallel(12 * block).availability", "10^20 + 1", "-o", "r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    assert (ran.status, book.sheetnames) == (2, ["names", "kinds", "Values"]) and "with gaps" in ran.err
    texts = [row[0] for row in book["names"].rows][1:]
    # openpyxl reads inline text without undoing its escapes.
    assert [cell.value.replace("_x005F_", "_") for cell in texts] == TEXTS
    assert {(cell.data_type, cell.number_format) for cell in texts} == {("s", "@")}
    assert cells_of(book["kinds"]) == [
        ["kind", "up", "mtbf (h)", "good"],
        ["psu", close(0.99), close(990), True],
        ["block", close(0.9), None, False],
    ]
    values = book["Values"]
    assert [row[1:] for row in cells_of(values)[1:]] == [[10, "h"], [close(1), None], [str(10**20 + 1), None]]
    assert values["B3"].number_format.count("0") > 12  # or it would be shown as 1
    assert {sheet.freeze_panes for sheet in book} == {"A2"} and 33 < values.column_dimensions["A"].width < 40


@given(st.lists(st.sampled_from(["History", "a", "A", "'", "x" * 40, "[a/b]?", "😀" * 20]) | st.text(), max_size=14))
def test_the_names_of_sheets_are_legal_and_distinct(titles):
    names = sheet_names(titles)
    assert len({name.lower() for name in names} - {"history"}) == len(titles)
    for name in names:
        assert 0 < len(name.encode("utf-16-le")) <= 62 and not set(name) & set("[]:*?/\\\0") and name == name.strip("'")


def test_a_table_that_is_cut_short_says_so(evaluate):
    cuts = "(49 of (50 * block)).cuts"
    assert "the 1000 most probable of 1225" in evaluate(cuts).out
    ran = evaluate(cuts, "-o", "c.xlsx")
    sheet = openpyxl.load_workbook("c.xlsx").active
    assert "1,000 of its 1,225 rows" in ran.err and sheet.max_row == 1001 and "1225" in sheet["A1"].comment.text
    ran = evaluate(f"[c for c in {cuts}]", "--format", "csv")
    assert (len(rows_of(ran.out)), ran.err) == (1226, "")


def test_no_input_and_no_earlier_file_is_lost(evaluate, write):
    data = write("in.csv", "name,n\na,1\nb,2\n")
    assert "is an input" in evaluate('count(rows("in.csv"))', "-o", "in.csv").err
    assert evaluate("block.mtbf", "-o", "in.csv").status == 2
    assert "cannot tell the format" in evaluate("1", "-o", "out.txt").err
    assert data.read_text() == "name,n\na,1\nb,2\n" and sorted(map(str, Path().iterdir())) == ["in.csv", "s.garant"]


def test_a_compact_sweep(cli, write):
    words = "sweep", write("s.garant", SPEC), "kinds", "psu.mttr", "--vary", "repair=[10 h, 110 h]", "--format", "csv"
    header, *rows = rows_of(cli(*words, "--compact").out)
    assert header == ["repair (h)", "kind", "up", "mtbf (h)", "good", "psu.mttr (h)", "note"]
    assert [(row[0], row[1], float(row[2]), row[3] == "") for row in rows] == [
        ("10", "psu", close(0.99), False),
        ("10", "block", close(0.9), True),
        ("110", "psu", close(0.9), False),
        ("110", "block", close(0.9), True),
    ]
    assert "so `mtbf` is empty" in rows[0][-1]
    assert rows_of(cli(*words).out)[0][5:9] == [
        "psu.mttr (h)",
        "psu.mttr low (h)",
        "psu.mttr high (h)",
        "psu.mttr certainty",
    ]
    assert "a form of CSV" in cli(*words[:-2], "--compact").err


def test_a_diff_sees_a_change_under_a_table(cli, write):
    spec = "component c { unavailability: 0.1 }\n"
    spec += 'show "T": [record(p: x.probability * r.k) for x in c.cuts for r in rows("k.csv")]'
    for folder, k in (("old", 2), ("new", 3)):
        write(f"{folder}/s.garant", spec)
        write(f"{folder}/k.csv", f"name,k\na,{k}\nb,1\n")
    assert cli("diff", "old/s.garant", "old/s.garant", "--format", "json").json["changes"] == []
    assert "figure T" in cli("diff", "old/s.garant", "new/s.garant").out


@pytest.mark.parametrize(
    ("lang", "header", "row"),
    [
        ("en", "| kind | up (%) | mtbf (h) | good |", "| block | 90 | — | false |"),
        ("ru", "| kind | up (%) | mtbf (ч) | good |", "| block | 90 | — | нет |"),
        ("uk", "| kind | up (%) | mtbf (год) | good |", "| block | 90 | — | ні |"),
    ],
)
def test_a_report(tmp_path, lang, header, row):
    shows = 'show "K": kinds\nshow "N": record(order: "<b>")\n'
    shows += 'show "P": [record(u: parallel(k * block).unavailability) for k in 1..3]'
    model = garant.loads(SPEC + shows)
    model.report(tmp_path / "r.md", lang=lang)
    text = (tmp_path / "r.md").read_text(encoding="utf-8")
    assert all(each in text for each in (header, row, "- `mtbf`: ", "| order |", "| k | u |"))
    model.report(tmp_path / "r.html", lang=lang)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page and "<svg" in page[page.index('id="figure-3"') :].partition("<table")[0]
