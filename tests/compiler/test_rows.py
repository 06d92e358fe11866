"""`rows`: tables with any columns, their headers, totals and notes, and where their files are."""

import csv
import hashlib
import io
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import garant
from file_support import ask, refused, warnings_of
from garant_compiler import importers
from garant_compiler.builtins import data_files
from garant_compiler.importers.records import FileFault, Request
from garant_compiler.sources import limits

PARTS = "part,quantity,fit\nR1,29,27.7\nC1,15,61\nK1,2,2.7\n"
TOTAL_FIT = "sum([r.quantity * r.fit for r in table])"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(write):
    pass


def table(text, name="t.csv", more=""):
    Path(name).write_text(text, encoding="utf-8")
    return garant.loads(f'let table = rows("{name}")\n{more}')


def workbook(sheets, merged=(), options=""):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for area in merged:
        sheet.merge_cells(area)
    book.save("t.xlsx")
    return garant.loads(f'let table = rows("t.xlsx"{options})')


@pytest.mark.parametrize(
    "text",
    [
        PARTS,
        PARTS.replace(",", "\t"),
        PARTS.replace(",", ";").replace(".", ","),
        "Parts of the board\n\n" + PARTS,
        "Parts, by quantity, with rates\n" + PARTS.replace(",", ";"),
        "Parts,,\nProject:,North,\nRevision:,3,\n,,\n" + PARTS,
        "\n\n," + PARTS.replace("\n", "\n,") + ",,\n",
    ],
)
def test_a_parts_list_as_people_save_it(text):
    model = table(text)
    assert ask(model, f"[count(table), {TOTAL_FIT}]") == pytest.approx([3, 1723.7])
    assert not model.warnings


@pytest.mark.parametrize(
    ("text", "values", "is_sure"),
    [
        ("x\n1\n2\n", [1, 2], True),
        ("x\n1,5\n2,25\n", [1.5, 2.25], True),
        ("x\nKyiv\nLviv\n", ["Kyiv", "Lviv"], True),
        ("x\nn/a\n2\n3\n", ["n/a", 2, 3], False),
        ("Rates\nx\n1\n2\n", [1, 2], False),
        ("x,y\nKyiv,Lviv\nOdesa,Rivne,a note\n".replace(",", ";").replace("x;y", "x;y;"), ["Kyiv", "Odesa"], False),
        ("Project,North\n\nx,y\nR1,2\nR2,5\n", ["R1", "R2"], False),
        ("Project,North\nRevision,3\nx,y,z\nR1,2,3\n", ["R1"], False),
        (",x,y\n0,R1,2\n1,R2,5\n", ["R1", "R2"], False),
        ("x,2024,2025\nR1,3,4\n", ["R1"], False),
        ("x,y\n", [], True),
        ("ticket,,\nx,Kyiv,cut\nT2,Lviv,cut\n", ["T2"], False),
        ("Tickets\n\nx,y,z\n", [], True),
    ],
)
def test_the_header_is_found_and_a_guess_is_named(text, values, is_sure):
    model = table(text)
    assert ask(model, "[r.x for r in table]") == values
    assert not (is_sure and model.warnings)
    assert model.warnings or is_sure or text.startswith(",")


def test_a_title_that_could_be_the_header_of_one_column_gets_a_warning():
    assert "`Sites` is taken for the header" in warnings_of(table("Sites\n\nsite\nKyiv\nLviv\n"))


@pytest.mark.parametrize(
    "text", ["R1,29,27.7\nC1,15,61\n", "T1,2025-03-14\nT2,2025-03-15\n", "1\n2\n", "R1,2020\nR2,2021\n"]
)
def test_a_table_with_no_header_is_refused(text):
    assert "line 1" in (message := refused(table, text)) and "not a header" in message


@pytest.mark.parametrize(
    ("tail", "cause"),
    [
        ("Total,46,91.4", "totals row"),
        ("Total,,1723.7", "totals row"),
        ("Итого,1,2", "totals row"),
        ("Board total,,5", "totals row"),
        ("Average,,30.5", "totals row"),
        (",Total:,1723.7", "totals row"),
        (",46,91.4", "totals row"),
        ("Subtotal,44,88.7\nY1,2,67", "totals row"),
        ("Note: at 40 C, ground benign", "a note"),
        ("* from the handbook", "a note"),
        ("\nAll rates are from the maker", "a note"),
        ("Prepared by:,the designer", "a note"),
        ("(3 rows)", "a note"),
    ],
)
def test_what_is_surely_no_record_is_refused(tail, cause):
    assert cause in refused(table, PARTS + tail)


@pytest.mark.parametrize(
    "tail", ["Gesamt,46,91.4", "Y1", "Power supply\nY1,2,67", "Total,1,5", "\nSigned,today", ",,1723.7"]
)
def test_what_may_be_no_record_is_read_with_a_warning(tail):
    model = table(PARTS + tail)
    assert ask(model, "count(table)") == 3 + len(tail.strip().splitlines())
    assert "is read as a record" in warnings_of(model)


@pytest.mark.parametrize("row", ["PSU,Total,5", "2025-01,Total,5", "Total board,all,5", "PSU,Subtotal,7"])
def test_a_subtotal_is_found_by_any_cell(row):
    text = f"board,part,hours\nPSU,fan,2\nPSU,cap,3\n{row}\nCPU,chip,4\nCPU,ram,9\n"
    assert "looks like a total" in warnings_of(table(text))
    assert "totals row" in refused(table, text.replace(row, "PSU,Subtotal,5"))
    assert not table(text.replace(row, "PSU,Total,8")).warnings


@pytest.mark.parametrize("row", [",pcs,FIT", "1,2,3"])
def test_a_row_of_units_or_of_column_numbers_is_refused(row):
    assert "line 2" in refused(table, PARTS.replace("\n", f"\n{row}\n", 1))


def test_real_rows_with_gaps_and_odd_words_are_kept_in_peace():
    log = (
        "cause,id,opened,closed\nTotal outage,T1,2025-03-01,2025-03-02\nSource of power,T2,2025-03-03,2025-03-04\n"
        "Cut,T3,2025-03-05,\n\nCut,T4,2025-03-07,2025-03-08\n"
    )
    model = table(log)
    assert ask(model, "count(table)") == 4 and not model.warnings


WORDS = st.sampled_from(["relay", "Kyiv", "Total", "fibre cut", "R1", "note", "n/a", ""])
ROWS = st.lists(st.tuples(WORDS, WORDS, st.just("") | st.integers(0, 3).map(str)), max_size=6)


@given(
    ROWS, st.sampled_from([[], [["A title"]], [["A title"], []], [["Date:", "2025-03-14"]]]), st.sampled_from(",;\t")
)
def test_no_row_is_lost_or_gained_in_silence(rows, title, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([*title, ("what", "where", "count"), *rows])
    try:
        read = importers.read_network(text.getvalue().encode(), Request("t.csv", "rows"))
    except FileFault as fault:
        assert fault.place and fault.hint
    else:
        assert read.warnings or len(read.rows) == sum(map(any, rows))


def test_an_empty_table_counts_and_sums_to_nothing():
    model = table("id,opened,closed\n", more="let lost = sum([t.closed - t.opened for t in table])")
    assert ask(model, "[count(table), lost in h, lost <= 4 h, (lost + 1 h) in h]") == [0, 0, True, 1]
    assert "plain number" in refused(ask, model, "0 in h")
    assert "empty" in refused(table, ",,\n")


@pytest.mark.parametrize(
    "expression",
    [
        TOTAL_FIT,
        "sum([r.fit for r in table])",
        "[r for r in table if r.fit > 1]",
        "[box(r.fit).cost for r in table]",
        '[r.fit + date("2025-03-14") for r in table]',
    ],
)
def test_a_bad_cell_is_named_by_its_file_row_and_column(expression):
    model = table("part,quantity,fit\nR1,29,about 5\nC1,1,2\n", more="component box(x) { cost: x }")
    assert "`t.csv`, line 2" in (text := refused(ask, model, expression)) and "fit` is" in text


@pytest.mark.parametrize(
    "line",
    [
        "redundancy board = series([r.quantity * box for r in table])",
        'require "{r.a}": net.between(r.a, r.z).availability > 0.9 for r in table',
        "topology more { node A, B\nlink r.a -- r.z for r in table }",
        "traffic t on net { demand r.a -> r.z : 1 Mbit/s for r in table }",
    ],
)
def test_an_error_in_a_loop_over_rows_names_the_row(line):
    spec = f"component box {{ availability: 0.9 }}\ntopology net {{ node A, B\nlink A -- B }}\n{line}"
    text = refused(table, "a,z,quantity\nA,B,2\nB,Lviv,1.5\n", more=spec)
    assert "`t.csv`, line 3: " in text and "line 2" not in text


def test_thousands_beside_a_fraction():
    assert ask(table('x,y\n"1,200.5",a\n"1.200,5",b\n'), "[r.x * 2 for r in table]") == [2401, 2401]
    for column in ("1.200,5;a\n15.000;b", "1,200.5;a\n15,000;b\n2,5;c"):
        assert "thousands or a decimal fraction" in refused(ask, table("x;y\n" + column), "table[1].x")
    model = table("x;y\n1.200,5;1.500\n")
    assert ask(model, "table[0].y") == 1.5 and "if it is thousands" in warnings_of(model)


def test_sheets():
    sheets = {"Notes": [["Read me"], ["Rates are typical"]], "2025": [["id", "km"], ["T1", 5]]}
    assert "from the sheet `2025`" in warnings_of(model := workbook(sheets))
    assert ask(model, "table[0].km") == 5
    sheets["2026"] = [["id", "km"]]
    assert 'sheet: "…"' in refused(workbook, sheets)
    assert ask(workbook(sheets, options=', sheet: "2026"'), "count(table)") == 0
    assert ask(workbook(sheets, options=", sheet: 2025"), "count(table)") == 1
    assert "no sheet `2024`" in refused(workbook, sheets, options=', sheet: "2024"')


def test_merged_cells():
    rows = [["Parts"], ["part", "rate", None], [None, "low", "high"], ["R1", 1, 2], [None, 3, 4]]
    model = workbook({"a": rows}, ["A1:C1", "A2:A3", "B2:C2", "A4:A5"])
    assert ask(model, '[[r.part, r["rate high"]] for r in table]') == [["R1", 2], ["R1", 4]] and not model.warnings
    groups = [["Name", None, "Figures", None], ["part", "maker", "quantity", "fit"], ["R1", "M", 2, 3]]
    assert ask(workbook({"a": groups}, ["A1:B1", "C1:D1"]), TOTAL_FIT) == 6
    assert "a heading or a note" in refused(workbook, {"a": [*groups[1:], ["Relays"], groups[2]]}, ["A3:D3"])


def test_a_network_file_is_not_a_table():
    assert "links from" in refused(table, '{"nodes": []}', "t.json")


def test_a_path_is_relative_to_the_file_that_holds_it(cli, write):
    for folder, count in (("spec", 1), ("spec/lib", 2), (".", 3)):
        Path(folder).mkdir(exist_ok=True)
        write(f"{folder}/t.csv", "x\n" + "7\n" * count)
    write("spec/lib/lib.garant", 'let size(file) = count(rows(file))\nlet own = "t.csv"\nlet inner = size("t.csv")')
    model = garant.load(write("spec/a.garant", 'import "lib/lib.garant"\nlet outer = size("t.csv")\nlet file = "none"'))
    assert ask(model, '[inner, outer, size(own), size("t.csv"), count(rows("t.csv"))]') == [2, 1, 2, 1, 1]
    assert cli("eval", "spec/a.garant", "size(file)", '--set=file="t.csv"').out.split()[-1] == "1"


def test_a_table_is_read_once(monkeypatch):
    reads = []
    monkeypatch.setattr(data_files, "read_network", lambda *given: reads.append(1) or importers.read_network(*given))
    model = table(PARTS, more='let n = sum([count(rows("t.csv")) for i in 1..50])')
    assert ask(model, 'n + count(rows("t.csv"))') == 153 and len(reads) == 1


def test_a_table_is_an_input_of_the_run(cli, write):
    write("t.csv", PARTS)
    write("t2.csv", PARTS + "Y1,2,67\n")
    spec = write("a.garant", 'let k = 2\nlet size(file) = count(rows(file))\nrequire "1": size("t.csv") > 1')
    cli("report", spec, "-o", "r.md")
    assert hashlib.sha256(PARTS.encode()).hexdigest() in Path("r.md").read_text(encoding="utf-8")
    for arguments in (
        ["eval", spec, "k", "-o", "t.csv"],
        ["eval", spec, 'size("t2.csv")', "-o", "t2.csv"],
        ["sweep", spec, 'size(if k > 2 then "t2.csv" else "t.csv")', "--vary=k=2..3", "-o", "t2.csv"],
    ):
        assert "an input of this run" in cli(*arguments).err
    assert Path("t.csv").read_text() == PARTS and Path("t2.csv").read_text().startswith(PARTS)


def test_a_traffic_raises_the_limits_for_its_pairs_of_nodes(monkeypatch):
    monkeypatch.setattr(limits, "REPETITIONS", 100)
    spec = """channel line { availability: 1, capacity: 1 Gbit/s }
    topology net { node Hub, (1..19)\nlink Hub -- (1..19) : line }
    traffic t on net { demand a -> b : 1 Mbit/s for a in net.nodes for b in net.nodes if a != b }"""
    assert ask(garant.loads(spec), "t.max_utilisation") == pytest.approx(0.019)


def test_records_raise_the_limits_that_stop_a_runaway_spec(monkeypatch):
    monkeypatch.setattr(limits, "REPETITIONS", 100)
    model = table("x\n" + "".join(f"{7 * at}\n" for at in range(200)))
    assert ask(model, "sum([r.x for i in 1..10 for r in table])") == 10 * 7 * sum(range(200))
    assert "past the limit of 4,100" in refused(ask, model, "[1 for a in table for b in table]")


@pytest.mark.parametrize(
    ("text", "said"),
    [("Fibre cut", "line 3: `fibre Cut`"), ("Pwoer", "line 4: `Power`"), ("Power", ""), ("Flood", ""), ("Site 12", "")],
)
def test_a_test_that_nearly_matches_a_cell(text, said):
    log = "n,cause\n1,Fibre cut\n2,fibre Cut\n9,Power\n4,Site 1\n"
    model = table(log, more=f'let picked = [t for t in table if t.cause == "{text}"]')
    assert said in warnings_of(model) and bool(model.warnings) == bool(said)


def test_a_column_of_a_file():
    assert ask(table(PARTS), "sum(table.quantity)") == 46
    assert "line 3" in refused(ask, table("n,x,y\n1,2,3\n4,,6\n"), "sum(table.x ?? 0)")


def test_a_percentage_that_is_divided_again():
    clause = 'component c { availability: 0.5 }\nrequire "1": c.availability >= table[0].sla'
    assert "just under 1 %" in warnings_of(table("id,sla\nC1,99.9 %\n", more=clause + " * 1 %"))
    assert not table("id,sla\nC1,99.9 %\n", more=clause).warnings
