"""Structures and spares that are named in many places."""

from collections import Counter
from itertools import product

import pytest

import garant
from support import close, value

UNIT = "component unit { mtbf: 1000 h, mttr: 10 h }\npart spare : unit\n"


def test_a_ladder_of_shared_gates_is_not_expanded():
    lines = ["part p(i) { availability: 0.9, capacity: 1 Gbit/s }", "let x0 = p(0)", "let y0 = p(-100)"]
    chances = {(x, y): (0.9 if x else 0.1) * (0.9 if y else 0.1) for x, y in product((0, 1), repeat=2)}
    for k in range(1, 41):
        lines.append(f"redundancy x{k} = 2 of (x{k - 1}, y{k - 1}, p({k}), capacity: 2 Gbit/s)")
        lines.append(f"let y{k} = series(parallel(x{k - 1}, y{k - 1}), p({-k}))")
        following = Counter()
        for ((x, y), chance), a, b in product(chances.items(), (0, 1), (0, 1)):
            following[x + y + a >= 2, (x or y) and b] += chance * (0.9 if a else 0.1) * (0.9 if b else 0.1)
        chances = following
    lines += ["topology net { node A, B\nlink A -- B : x40 }", "traffic t on net { demand all : 1 Gbit/s }"]
    down = sum(chance for (x, _), chance in chances.items() if not x)
    assert value("\n".join(lines), "[x40.unavailability, t.level]") == close([down, 2])


def test_equal_structures_keep_both_their_names():
    spec = UNIT + "part other : unit\nredundancy a = parallel(spare, other)\nredundancy b = parallel(spare, other)"
    assert value(spec, "[series(a, b).given(down: a).availability, series(a, b).given(up: b).availability]") == [0, 1]


@pytest.mark.parametrize(
    ("system", "warns"),
    [
        ("redundancy s = series(4 * standby(unit, spare, dormancy: 1))", True),
        ("service s = series(2 * standby(unit, series(spare, unit), dormancy: 1))", True),
        ("topology net { node A, B, C\nlink A -- B -- C : standby(unit, spare, dormancy: 1) }", True),
        ("redundancy s = series(4 * standby(spare, unit, dormancy: 1))", False),
        ("redundancy s = series(2 * standby(series(spare, unit), series(spare, unit), dormancy: 1))", False),
        ("redundancy g = standby(unit, spare)\nservice a = g\nservice b = series(g, unit)", False),
    ],
)
def test_one_spare_behind_several_groups_gets_a_warning(system, warns):
    found = garant.loads(UNIT + system).warnings
    assert [(each.code, each.line >= 3, "4 of (5 * unit)" in each.hint) for each in found] == [
        ("shared-spare", True, True)
    ] * warns


PUMPS = """component pump(m) { mtbf: m * 1 h, mttr: 10 h }
component valve { availability: 0.9 }
redundancy usual = pump(1000)
"""


@pytest.mark.parametrize("held", ["pump", "pump(1000)", "usual"])
@pytest.mark.parametrize("group", ["parallel(2 * usual", "standby(2 * usual", "2 of (3 * usual, crews: 1"])
def test_a_kind_that_is_held_up_has_no_common_cause_either(group, held):
    system = f"series({group}, common_cause: 10 %), parallel(2 * valve, common_cause: 100 %))"
    assert value(PUMPS, f"{system}.given(up: [{held}]).availability") == close(0.9)


def test_two_common_causes_have_two_names():
    system = "series(2 * parallel(2 * valve, common_cause: 10 %))"
    assert sorted(value(PUMPS, f"{system}.single_points")) == ["common cause[1]", "common cause[2]"]


def test_parts_that_look_alike_get_a_warning():
    (found,) = garant.loads(UNIT + 'part duct(id) : unit\nservice s = parallel(duct("D1"), duct("d1"))').warnings
    assert "`D1` and `d1`" in found.message


@pytest.mark.parametrize(("cells", "warns"), [(("0", "1"), True), (("0", "yes"), False)])
def test_a_comparison_that_can_never_hold_gets_a_warning(write, cells, warns):
    write("a.csv", "source,target,retired\nA,B,{}\nB,C,{}\n".format(*cells))
    spec = UNIT + 'topology net { links from "a.csv" : if row.retired == "yes" then perfect else unit }'
    assert [each.code for each in garant.loads(spec).warnings] == ["never-equal"] * warns
