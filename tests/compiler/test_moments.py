"""Cells that are dates, times and percentages, and the places where they stay text."""

import csv
import io
from datetime import date, datetime, time, timedelta, timezone
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import garant
from file_support import ask, load, refused, warnings_of
from garant_compiler.importers.moments import day_order, read_moment

SPAN = "[(r.b - r.a) in h for r in table]"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(write):
    pass


def text_table(*rows, spec=""):
    text = io.StringIO()
    csv.writer(text).writerows([("id", "a", "b"), *((f"T{at}", *row) for at, row in enumerate(rows))])
    Path("t.csv").write_text(text.getvalue(), encoding="utf-8")
    return garant.loads(f'let table = rows("t.csv")\n{spec}')


def sheet_table(*rows, spec="", formats=(), epoch=CALENDAR_WINDOWS_1900):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for row in [("id", "a", "b"), *((f"T{at}", *row) for at, row in enumerate(rows))]:
        book.active.append(row)
    for place, form in dict(formats).items():
        book.active[place].number_format = form
    book.save("t.xlsx")
    return garant.loads(f'let table = rows("t.xlsx")\n{spec}')


FORMS = [
    "%Y-%m-%dT%H:%M:%S",
    "%Y-%m-%d %H:%M:%S.%f",
    "%Y/%m/%d %H:%M:%S",
    "%d.%m.%Y %H:%M:%S",
    "%d.%m.%Y, %I:%M:%S %p",
    "%d/%m/%Y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%d-%m-%Y %H:%M:%S",
    "%d-%b-%Y %H:%M:%S",
    "%B %d, %Y %I:%M:%S%p",
]


@given(
    st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1)),
    st.sampled_from(FORMS),
    st.none() | st.integers(-48, 56),
)
def test_a_moment_is_read_as_it_was_written(moment, form, quarters):
    moment = moment if "%f" in form else moment.replace(microsecond=0)
    if quarters is not None:
        moment, form = moment.replace(tzinfo=timezone(timedelta(minutes=15 * quarters))), form + " %z"
    column = [moment.strftime(form), moment.replace(day=25).strftime(form)]
    assert read_moment(column[0], day_order(column)) == moment


@pytest.mark.parametrize(
    ("a", "b", "hours"),
    [
        ("2024-02-28", "2024-03-01", 48),
        ("2025-03-14T09:30", "2025-03-14 10:00:36", 0.51),
        ("2025-03-14T09:30Z", "2025-03-14T12:30+02:00", 1),
        ("2025-03-14 09:30 UTC", "2025-03-14 09:30 GMT-3", 3),
        ("1.2.2025 9:00", "02.02.2025 24:00", 39),
        ("3/14/2025 12:15 AM", "3/14/2025 12:45 pm", 12.5),
        ("03/03/2025", "13/03/2025 2 PM", 254),
    ],
)
def test_the_difference_of_two_moments_is_a_time(a, b, hours):
    assert ask(text_table((a, b)), SPAN) == [pytest.approx(hours)]


def test_each_column_shows_its_own_day():
    model = text_table(("03/04/2025", "04/05/2025"), ("13/04/2025", "04/14/2025"))
    assert ask(model, SPAN) == [48, 24] and "the month first in another" in model.warnings[0].message


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("03/04/2025", "15/04/2025")], "which number is the day"),
        ([("03/04/2025", "2025-05-01"), ("13/04/2025", "2025-05-01"), ("04/14/2025", "2025-05-01")], "day first and"),
        ([("03.04.2025", "2025-05-01"), ("04.14.2025", "2025-05-01")], "day first and"),
        ([("03.04.25", "2025-05-01")], "four digits"),
        ([("2025-02-30", "2025-05-01")], "does not exist"),
        ([("2025-02-03 13:00 PM", "2025-05-01")], "does not exist"),
        ([("2025-02-03 13:00 CST", "2025-05-01")], "offset"),
        ([("2025-02-03 13:00", "2025-05-01T00:00Z")], "no time zone"),
        ([("soon", "2025-05-01")], "not a date"),
        ([("09:30", "2025-05-01")], "time of day"),
    ],
)
def test_a_date_that_is_in_doubt_is_an_error_at_its_cell(rows, cause):
    text = refused(ask, text_table(*rows), SPAN)
    assert "`t.csv`, line 2: `r.a`" in text and cause in text


def test_moments_compare_move_and_show_as_iso():
    model = text_table(("14.03.2025 09:30", "15.03.2025"), ("01.12.2024 23:00", "02.12.2024"))
    assert ask(model, '[r.id for r in table if r.a >= date("2025-01-01")]') == ["T0"]
    assert ask(model, '[r.id for r in table if r.b == date("2024-12-02T00:00")]') == ["T1"]
    assert ask(model, "[r.a < r.b for r in table]") == [True, True]
    assert ask(model, "min([r.a for r in table])") == "2024-12-01T23:00:00"
    assert ask(model, 'max([r.b for r in table], date("2025-01-01"))') == "2025-03-15"
    assert ask(model, "[table[0].a + 90 min, 1 day + table[0].b, table[0].b - 1 s]") == [
        "2025-03-14T11:00:00",
        "2025-03-16",
        "2025-03-14T23:59:59",
    ]
    assert ask(model, '"from {date("14.03.2025")}"') == "from 2025-03-14"


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("table[0].a + table[0].b", "adds two moments"),
        ("table[0].a + 1", "1 h"),
        ("1 h - table[0].a", "must be a moment"),
        ('table[0].a > "2025-01-01"', 'date("'),
        ("table[0].a > 2025-11-11", 'date("'),
        ("table[0].a * 2", "line 2"),
        ('sum([date("2025-01-01")])', "a moment, not a number"),
        ('date("2025-01-01") + 9000 year', "outside the years"),
        ('date("03/04/2025")', "day"),
        ('date("yesterday")', "not a date"),
        ("date(2025)", "text"),
    ],
)
def test_what_a_moment_cannot_do(expression, cause):
    assert cause in refused(ask, text_table(("2025-03-14", "2025-03-15")), expression)


def test_a_cell_stays_text_as_a_name_and_beside_text():
    spec = "part duct(id) { unavailability: 0.1 }"
    model = text_table(("1.2.2020", "01.02.2020"), ("1/1/10", "1/1/10"), ("5%", "5 %"), spec=spec)
    assert ask(model, "[r.a == r.b for r in table]") == [False, True, False]
    assert ask(model, '["{r.a}" for r in table if r.a != 7]') == ["1.2.2020", "1/1/10", "5%"]
    assert ask(model, 'parallel(duct(table[0].a), duct("1.2.2020")).unavailability') == pytest.approx(0.1)
    assert ask(model, "parallel(duct(table[0].a), duct(table[0].b)).unavailability") == pytest.approx(0.01)


def test_a_kind_reads_one_text_as_each_column_means_it():
    spec = 'component box(since) { mtbf: date("2025-06-01") - since, mttr: 1 h }'
    model = text_table(("03/04/2025", "03/04/2025"), ("13/04/2025", "04/14/2025"), spec=spec)
    assert ask(model, "[box(table[0].a).mtbf in day, box(table[0].b).mtbf in day]") == pytest.approx([59, 89])


@pytest.mark.parametrize("cell", ["99.9 %", "99,9%", "99.9\u00a0%"])
def test_a_percentage_is_a_number_where_one_is_needed(cell):
    model = text_table((cell, "99.99%"), spec="component box(a) { availability: a }\nlet r = table[0]")
    assert ask(model, "[1 - r.a, min(r.a, r.b), box(r.a).availability]") == pytest.approx([0.001, 0.999, 0.999])
    assert ask(model, "[r.a == 99.9 %, r.a < r.b, box(0.9995).availability >= r.a]") == [True] * 3
    assert ask(model, "if box(0.5).availability > 0.1 then r.a else 0") == pytest.approx(0.999)
    assert not model.warnings


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_dates_of_a_workbook(epoch):
    model = sheet_table((date(2025, 3, 14), datetime(2025, 3, 15, 11, 43)), epoch=epoch)
    assert ask(model, SPAN) == [pytest.approx(35 + 43 / 60)]
    assert ask(model, '[table[0].b, table[0].a == date("14.03.2025")]') == ["2025-03-15T11:43:00", True]
    assert ask(model, 'table[0].a == "open"') is False


def test_durations_and_times_of_day():
    model = sheet_table((timedelta(hours=26, minutes=30), time(9, 30)), (date(2025, 3, 14), time(0, 15)))
    assert ask(model, "table[0].a in h") == 26.5
    assert ask(model, "table[1].a + table[1].b") == "2025-03-14T00:15:00"
    assert "[h]:mm" in refused(ask, model, "table[1].b - table[0].b")
    assert "before 1905" in refused(ask, sheet_table((1.1, 1), formats={"B2": "h:mm"}), "table[0].a")
    assert "hours, minutes" in refused(ask, text_table(("1:30", 1)), "table[0].a * 1 h")
    assert ask(text_table(("14.03.2025", "2:30 PM")), "table[0].a + table[0].b") == "2025-03-14T14:30:00"


def test_a_date_of_a_workbook_names_no_part():
    model = sheet_table((date(2020, 2, 1), 1), spec="part duct(id) { unavailability: 0.1 }")
    text = refused(ask, model, "duct(table[0].a).availability")
    assert "row 2" in text and "format the cell as text" in text


def test_a_workbook_that_read_only_some_dates_gets_a_warning():
    model = sheet_table((date(2025, 3, 4), date(2025, 6, 1)), ("13/04/2025", date(2025, 6, 1)))
    ask(model, SPAN)
    assert "day and month" in warnings_of(model)


def test_percent_formats_of_a_workbook():
    model = sheet_table((0.999, 0.5), formats={"B2": "0.0%", "C2": '0.0"%"'})
    assert ask(model, "table[0].a") == 0.999 and not model.warnings
    assert ask(model, "table[0].b") == 0.5 and "not 0.5 %" in warnings_of(model)


def test_the_rows_of_a_network_have_moments_and_percentages_too():
    model = load("a.csv", "from,to,laid,share\nA,B,14/03/2020,50%\nB,C,01/02/2021,25%", "line(row.share * 100)")
    assert ask(model, '[link.row.laid > date("2021-01-15") for link in net.links]') == [False, True]
    assert ask(model, "net.link(A -- B).unavailability") == pytest.approx(50e-6)


def test_a_sweep_varies_a_moment(cli, write):
    text_table(("2025-03-14", 1), ("2025-05-14", 1))
    spec = 'let since = date("2025-01-01")\nlet n = count([r for r in rows("t.csv") if r.a >= since])'
    vary = '--vary=since=[date("2025-01-01"), date("2025-04-01")]'
    out = cli("sweep", write("a.garant", spec), "n", vary, "--format=csv").out
    assert [row[:2] for row in csv.reader(out.splitlines()[1:])] == [["2025-01-01", "2"], ["2025-04-01", "1"]]
