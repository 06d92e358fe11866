"""What is printed of a comparison is enough to reach its verdict, and printed bounds hold the true ones."""

from decimal import Decimal

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import garant
from garant.core.labels import readable_label
from garant.core.notation import Notation
from garant.core.results import Comparison, result_of
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.estimates import bounded, exact, exact_probability, probability

FORMS = {
    "availability": (shapes.PROBABILITY, "%"),
    "fraction": (shapes.PROBABILITY, ""),
    "downtime": (shapes.DOWNTIME, "min/year"),
    "rate": (shapes.RATE, "FIT"),
}
# How far an end lies from the limit, as a share of it. Nearer than this, the sides would count as equal.
OFFSETS = st.builds(
    lambda figures, power: figures * 10.0**power, st.integers(-999, 999).filter(bool), st.integers(-7, -3)
)


def ends_of(text, unit):
    numbers = text.removesuffix(unit).split(" … ")
    assert len({"e" in each for each in numbers if not 1 <= abs(Decimal(each)) < 10 and Decimal(each)}) < 2
    return Decimal(numbers[0]), Decimal(numbers[-1])


def side_of(low, high):
    return "below" if high < 0 else "above" if low > 0 else "across"


@given(st.sampled_from(list(FORMS)), st.integers(1, 999), st.integers(4, 7), OFFSETS, OFFSETS)
@example("availability", 10, 4, 0.116, 1.5e-4)
def test_the_printed_sides_and_margin_give_the_verdict(form, figures, places, first, second):
    shape, unit = FORMS[form][0], units.unit(FORMS[form][1])
    lack = Decimal(figures).scaleb(-places)
    base = float(lack) if shape is shapes.PROBABILITY else float(lack * 1000) * float(unit.scale)
    value, limit = bounded(*sorted(base * (1 + each) for each in (first, second)), "test"), exact(base)
    if shape is shapes.PROBABILITY:
        value = probability(bounded(1 - value.high, 1 - value.low, "test"), value)
        limit = exact_probability(float(1 - lack), base)
    margin = result_of("margin", arithmetic.subtract(value, limit), shape)
    comparison = Comparison(">=", result_of("x", value, shape), result_of("1", limit, shape), margin, "pass", unit)

    (low, high), (shown_limit, _) = (ends_of(text, unit.text) for text in Notation().sides(comparison))
    truth = side_of(value.low - limit.value, value.high - limit.value)
    assert side_of(low - shown_limit, high - shown_limit) == truth
    assert side_of(*ends_of(Notation().margin(comparison), unit.text)) == truth
    if low < high:
        slack = 1e-14 * value.high / unit.scale
        assert low <= value.low / unit.scale + slack and value.high / unit.scale - slack <= high


@given(st.floats(1e-30, 1e30), st.floats(1e-9, 1e9), st.booleans())
def test_printed_bounds_hold_the_true_ones(low, width, is_negative):
    true = sorted((-1) ** is_negative * each for each in (low, low * (1 + width)))
    shown = list(map(float, ends_of(Notation().quantity(bounded(*true, "test"), shapes.NUMBER), "")))
    if shown[0] < shown[1]:
        assert shown[0] <= true[0] and true[1] <= shown[1]
    else:  # they agree in all the digits that are shown
        assert true == pytest.approx(shown, rel=6e-4)


def test_a_limit_from_a_workbook_is_shown_in_percent(cli, write):
    book = openpyxl.Workbook()
    book.active.append(["name", "sla"])
    book.active.append(["gold", 0.999])
    book.active["B2"].number_format = "0.0%"
    spec = "component u { availability: 0.9995 }\n"
    spec += 'require "{row.name}": u.availability >= row.sla for row in rows("a.xlsx")'
    path = write("a.garant", spec + '\nrequire "typed": u.availability >= 0.999')
    book.save("a.xlsx")
    out = cli("check", path).out
    assert "= 99.95 %, required" in out and "99.9 % (margin +0.05 %)" in out
    assert "= 0.9995, required >= 0.999 (margin +0.0005)" in out


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("[u(q).downtime for q in [1e-6, 1e-5, 1e-3]]", "[0.5256 min/year, 5.256 min/year, 525.6 min/year]"),
        ("[u(q).availability for q in [0.1, 0.8]]", "[0.9, 0.2]"),
        ("[4 h, 20 year, 30 year]", "[4 h, 175200 h, 262800 h]"),
        ("[30 min, 2 km]", "[30 min, 2 km]"),
    ],
)
def test_a_list_has_one_unit(expression, text):
    assert Notation().result(garant.loads("component u(q) { unavailability: q }").evaluate(expression)) == text


@pytest.mark.parametrize(
    ("label", "text"),
    [
        ("fibre(12 km, 1000000000 bit/s)", "fibre(12 km, 1 Gbit/s)"),
        ("hop([0.000277777777778 h, 2.28310502283e-05 per h])", "hop([1 s, 0.2 per year])"),
        ("card(250000 h, 1000000 h, 12.34567 km)", "card(250000 h, 1000000 h, 12.34567 km)"),
    ],
)
def test_a_label_reads_well(label, text):
    assert readable_label(label) == text
