"""Numbers that stand together are in one unit and one notation."""

import math
from dataclasses import replace

import pytest

from garant.core.notation import Notation
from garant.core.results import result_of
from garant.report.data.answers import Refused
from garant.report.languages.language import Language
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import Estimate, exact

MINUTE_A_YEAR = 1 / 525600


@pytest.fixture(scope="module")
def words():
    wording = Wording(Language("en"))
    wording.notation = replace(wording.notation, typeset=False)
    return wording


def test_a_column_has_one_unit_and_keeps_its_gaps(words):
    downtimes = [result_of("", exact(each * MINUTE_A_YEAR), shapes.DOWNTIME) for each in (0.5, 30, 600, 0)]
    cells = words.column([*downtimes, None, Refused("", "", (), False), result_of("", "text", shapes.TEXT)])
    assert cells == ["0.5 min/year", "30 min/year", "600 min/year", "0 min/year", "—", "—", "text"]


@pytest.mark.parametrize(
    ("numbers", "shape", "cells"),
    [
        ([0.5, 2.0, 3.0, math.inf, None], shapes.TIME, ["0.5 h", "2 h", "3 h", "inf h", "—"]),
        ([0.01, 2e-6], shapes.NUMBER, ["0.01", "0.000002"]),
        ([0.01, 2e-12, 0.0], shapes.NUMBER, ["1e-2", "2e-12", "0"]),
        ([120.0, 2e-12], shapes.NUMBER, ["120", "2e-12"]),
        ([0.999, 0.9], shapes.PROBABILITY, ["99.9 %", "90 %"]),
        ([0.999, 0.2], shapes.PROBABILITY, ["0.999", "0.2"]),
        ([], shapes.TIME, []),
    ],
)
def test_amounts_are_written_alike(words, numbers, shape, cells):
    assert words.amounts(numbers, shape) == cells


def test_a_span_has_one_unit_and_tells_its_ends_apart(words):
    length = shapes.Numeric(units.LENGTH)
    assert words.span(2.0, 30.0, length) == "2 … 30 km"
    assert words.span(0.5, 30.0, length) == "0.5 … 30 km"
    assert words.span(2.0, 2.0, length) == "2 km"
    assert words.span(2.00001, 2.00002, length) == "2.00001 … 2.00002 km"


@pytest.mark.parametrize(
    ("low", "high", "text"), [(-0.012, -1.5e-5, "-0.012 … -0.000015"), (1e-12, 0.03, "1e-12 … 3e-2")]
)
def test_bounds_have_one_notation(low, high, text):
    assert Notation().quantity(Estimate(low, low, high, "bounded"), shapes.NUMBER) == text
