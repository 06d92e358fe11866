"""The tables that the commands print have one unit in a column."""

import re

SPEC = """let q = 1e-9
component u { unavailability: q }
component v { unavailability: 1000 * q }
require "u": u.downtime <= 5 min/year
require "v": v.downtime <= 5 min/year
"""


def units_in(text):
    return re.findall(r"\d (\w+/year)", text)


def test_a_sweep_has_one_unit_in_a_column(cli, write):
    call = "sweep", write("a.garant", SPEC), "--vary", "q=[1e-8, 1e-5, 1e-4]"
    assert units_in(cli(*call, "u.downtime").out) == ["min/year"] * 3
    assert units_in(cli(*call).out) == ["min/year"] * 6


def test_a_diff_has_one_unit_for_an_indicator(cli, write):
    out = cli("diff", write("a.garant", SPEC), write("b.garant", SPEC.replace("1e-9", "4e-9"))).out
    found = units_in(out.partition("Indicators")[2])
    assert len(found) >= 4 and len(set(found)) == 1
