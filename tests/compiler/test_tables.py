"""CSV files, and the handling of headers, totals and numbers that all tables share."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import garant
from file_support import BY_LENGTH, DUCTS, ask, column, load, load_demands, load_nodes, network_of, refused, warnings_of
from support import close

pytestmark = pytest.mark.usefixtures("write")


@pytest.mark.parametrize("separator", ",;\t|")
def test_a_stray_separator_is_never_silent(separator):
    def table(text):
        return text.replace(";", separator)

    assert "line 3: it has more cells" in refused(load, "a.csv", table("from;to;ducts;km\nB;C;2;9\nA;B;7;1;400"))
    assert "`400` has no heading" in warnings_of(load("a.csv", table("from;to;ducts;km;\nB;C;2;9;\nA;B;7;1;400")))
    assert "line 3: it has more cells" in warnings_of(load("a.csv", table("from;to;ducts;km\nB;C;2;9\nA;B;7;1;")))
    assert "no target above it" in refused(load_demands, "a.csv", table(";A;B\nA;-;1;5\nB;2;-"))
    assert not load("a.csv", table(";from;to;km\n0;A;B;7;\n1;B;C;8;")).warnings


def test_a_very_long_cell():
    usual_limit = csv.field_size_limit()
    model = load("a.csv", f'from,to,route,km\nA,B,"{"30.1 50.2, " * 40_000}",7\nB,C,,8', BY_LENGTH)
    assert column(model, "km") == [7, 8] and csv.field_size_limit() == usual_limit


@given(
    st.lists(st.text('ab ,;|\t"\n', max_size=6), min_size=1, max_size=4),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_text_comes_back_as_the_csv_module_was_given_it(texts, separator, quoting):
    notes, stream = [f"x{text}y" for text in texts], io.StringIO()
    rows = [["from", "note", "to"], *(["A", note, "B"] for note in notes)]
    csv.writer(stream, delimiter=separator, quoting=quoting).writerows(rows)
    assert [link.cells["note"] for link in network_of("a.csv", stream.getvalue()).links] == notes


@pytest.mark.parametrize(
    ("heading", "first", "second", "count"),
    [
        ("Type", "Directed", "directed", 1),
        ("Type", "Mutual", "Mutual", 1),
        ("Type", "Undirected", "Undirected", 2),
        ("Type", "Mixed", "Mixed", 2),
        ("Type", "fibre", "radio", 2),
        ("directed", "TRUE", "1", 1),
        ("directed", "false", "0", 2),
    ],
)
def test_a_column_may_give_each_link_a_direction(heading, first, second, count):
    model = load("a.csv", f"Source,Target,{heading}\nA,B,{first}\nB,A,{second}")
    assert ask(model, "net.link_count") == count and ("merged" if count == 1 else "other way round") in warnings_of(
        model
    )


def test_a_directed_row_needs_its_reverse_and_the_hint_doubles_no_link():
    assert "mark the file's links as undirected" in refused(load, "a.csv", "from,to,type\nA,B,Directed")
    text = refused(load, "a.csv", "from,to,type\nA,B,Directed\nB,A,Directed\nB,C,Directed")
    assert "line 4" in text and "add its reverse" in text and "undirected" not in text
    assert ask(load("a.csv", "from,to,type\nA,B,Mutual\nB,C,Undirected"), "net.link_count") == 2
    assert ask(load_demands("a.csv", "from,to,type,value\nA,B,Directed,1\nB,A,Directed,2"), "t.total") == close(3)


def test_the_data_of_a_reverse_is_not_lost_in_silence():
    model = load("a.csv", "from,to,type,km\nA,B,Directed,\nB,A,Directed,5\nB,C,Directed,1\nC,B,Directed,9", BY_LENGTH)
    assert column(model, "km") == [5, 1] and "line 4: its `km` differs from that of its reverse" in warnings_of(model)


def test_parallel_directed_links_pair_off_by_their_data():
    rows = "".join(f"{row},Directed\n" for row in ["A,B,d1", "B,A,d2", "B,A,d1", "A,B,d2"])
    assert column(load("a.csv", "from,to,ducts,type\n" + rows), "ducts") == ["d1", "d2"]


def test_a_row_that_is_listed_twice():
    assert "have the id `1`" in warnings_of(load("a.csv", "id,from,to\n1,A,B\n1,A,B"))
    assert not load("a.csv", "id,from,to\n1,A,B\n2,A,B\n1,B,C").warnings


@pytest.mark.parametrize(
    "row",
    [
        ";Total;;30",
        "Total;;;30",
        ";;TOTAL:;30",
        ";;;30",
        ";Total;-;30",
        ";Total;2;30",
        ";Итого по сети;x;7",
        "Усього;;;30",
    ],
)
def test_a_totals_row_among_links_or_demands(row):
    for loader in (load, load_demands):
        text = refused(loader, "a.csv", f"name;from;to;value\nx;A;B;10\ny;B;C;20\n{row}")
        assert "line 4: it is a totals row" in text


@pytest.mark.parametrize("row", [";Total;3", "Total;;3", ";Всего;", ";Разом;3", ";Total: 2 sites;"])
def test_a_totals_row_among_nodes(row):
    assert "line 4: it is a totals row" in refused(load_nodes, "a.csv", f"id;name;racks\n1;A;1\n2;B;2\n{row}")


def test_the_totals_of_a_matrix():
    assert "line 4: it is a totals row" in refused(load_demands, "a.csv", ";A;B\nA;-;1\nB;2;-\nИтого;2;1")
    assert "totals column" in refused(load_demands, "a.csv", ";A;B;Total\nA;-;1;1\nB;2;-;2")
    assert "totals column" in refused(load_demands, "a.csv", ";A;B;All\nA;-;1;1\nB;2;-;2")


def test_names_that_only_look_like_totals_units_or_numbering():
    for rows in ["A,B,5\nTotal,B,5\nTotal,A,10", "Total N,Total S,5\nTotal N,Total S,6", "m,s,5"]:
        assert not load("a.csv", f"from,to,km\n{rows}").warnings
    assert not load("a.csv", "from,to,km\n1,2,3\n2,3,4").warnings
    assert not load("a.csv", "from,to,km,unit\nA,B,3,km").warnings
    assert ask(load_nodes("a.csv", "id,name,owner\n1,,km\n2,B,x\n3,,Total"), "net.nodes") == ["1", "B", "3"]
    assert "looks like a totals row" in warnings_of(load_nodes("a.csv", "name,racks\nA,1\nB,2\nTotal,9"))


@pytest.mark.parametrize(
    "row", [";;km", ";;-", ";;versts", "-;-;(км)", "[name];[name];[Mbit/s]", ";;Мбіт/с", "text;text;h"]
)
def test_a_units_row(row):
    for loader in (load, load_demands, load_nodes):
        head = "name;role" if loader is load_nodes else "from;to"
        assert "line 2: it is a row of units" in refused(loader, "a.csv", f"{head};value\n{row}\nA;B;10")


def test_a_row_that_numbers_the_columns():
    assert "line 2: it numbers the columns" in refused(load, "a.csv", "откуда;куда;км\n1;2;3\nA;B;10")


def test_a_header_that_comes_again():
    model = load("a.csv", "from,to,km\nA,B,1\nFrom,To,km\nB,C,2")
    assert ask(model, "net.nodes") == ["A", "B", "C"] and "line 3: it repeats the header" in warnings_of(model)
    assert "another order" in refused(load, "a.csv", "from,to,km\nA,B,1\nkm,from,to\n2,B,C")


@pytest.mark.parametrize("cell", ["#N/A", "#Н/Д", "#ССЫЛКА!", "#DIV/0!", "Err:502"])
def test_a_spreadsheets_error_in_a_text_file(cell):
    for row in (f"A;{cell};d1", f"A;B;{cell}", f"A;B;d1, {cell}"):
        text = refused(load, "a.csv", f"from;to;ducts\n{row}", DUCTS)
        assert "line 2" in text and f"the error `{cell}`" in text


def test_a_dash_is_not_taken_for_a_name_in_silence():
    assert "leave the cell empty" in warnings_of(load("a.csv", "from,to,ducts\nA,B,-\nA,B,-", DUCTS))
    assert "unknown node" in warnings_of(load("a.csv", "from,to\nA,?\n?,B"))


@pytest.mark.parametrize(
    "cell", ["d1;d2", "d1\r\nd2", "d1\u2028d2", "['d1', 'd2']", '[""d1"",""d2""]', "('d1', 'd2',)"]
)
def test_lists_in_a_cell(cell):
    model = load("a.csv", f'from,to,ducts\nA,B,"{cell}"\nA,B,[]')
    assert ask(model, "split(net.links[0].row.ducts)") == ["d1", "d2"]
    assert ask(model, "count(split(net.links[1].row.ducts))") == 0


def test_a_list_that_looks_like_a_number_survives_a_parameter(write):
    write("a.csv", "from;to;ducts\nA;B;7,8\nA;B;8")
    model = garant.loads("""part duct(id) { unavailability: 0.1 }
    redundancy span(ducts) = series([duct(d) for d in split(ducts)])
    topology net { links from "a.csv" : span(row.ducts) }""")
    assert ask(model, "net.connected.unavailability") == close(0.1)


def test_two_spellings_of_one_number_are_one_part_with_a_warning():
    model = load("a.csv", "from,to,ducts\nA,B,1.1\nA,B,1.10", DUCTS)
    assert ask(model, "net.connected.unavailability") == close(0.1) and "`1.1` and `1.10`" in warnings_of(model)
    assert not load("a.csv", "from,to,ducts\nA,B,7.0\nA,B,7;8", DUCTS).warnings


def test_a_point_beside_decimal_commas_may_mark_thousands():
    assert "write `1500`" in warnings_of(load("a.csv", "from;to;km;loss\nA;B;1.500;0,25\nB;C;20;0,3", BY_LENGTH))
    assert not load("a.csv", "from;to;km;loss\nA;B;1.500;0,25\nB;C;2.5;0,3", BY_LENGTH).warnings
