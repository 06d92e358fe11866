"""The text of a spec: its encodings, operators, units, keywords and continued lines."""

import unicodedata

import pytest

import garant
from support import close, refusal, value

SPEC = """## Опис
title "Мережа"
channel канал { availability: 99 % }   # коментар
topology мережа {
  node Кам'янець, "Новий Київ"
  link Кам'янець -- "Новий Київ" : канал
}
require "4.1": мережа.between(Кам'янець, "Новий Київ").availability >= 98 %
"""


@pytest.mark.parametrize(
    "data",
    [
        SPEC.encode("utf-8-sig"),
        SPEC.encode("utf-16"),
        b"\xfe\xff" + SPEC.encode("utf-16-be"),
        SPEC.replace("\n", "\r\n").encode(),
        SPEC.replace("\n", "\r").encode(),
        SPEC.rstrip().encode(),
        SPEC.replace(" %", "\u00a0%").replace(">=", "≥").replace("  ", "\t").encode(),
        SPEC.replace("'", "’", 1).encode(),
        unicodedata.normalize("NFD", SPEC).encode(),
    ],
)
def test_files_as_users_save_them(write, data):
    (clause,) = garant.load(write("a.garant", data)).check().requirements
    assert (clause.line, clause.comparisons[0].left.value) == (8, 0.99)


@pytest.mark.parametrize(("encoding", "cause"), [("cp1251", "legacy code page"), ("utf-16-le", "UTF-16")])
def test_other_encodings_are_named(write, encoding, cause):
    with pytest.raises(garant.SpecError, match=cause):
        garant.load(write("a.garant", SPEC.encode(encoding)))


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2^-1", 0.5),
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("10 - 3 - 2", 5),
        ("1..1 + 2", [1, 2, 3]),
        ("not 1 < 2 or true and false", False),
        ("if 1 > 2 then 1 h else 30 min in min", 30),
        ("[i * j for i in 1..2 for j in 1..3 if j != 2]", [1, 3, 2, 6]),
        ("[10, 20][1]", 20),
        ("count([]) + min(3, 1, 2) + max([4, 5]) + abs(-2)", 8),
        ("sqrt(4 h * 9 h)", 6),
        ("ln(exp(2))", 2),
        ("0.1 + 0.2 == 0.3", True),
        ('"a""b {{{1 + 1}}} {90 min}\\"', 'a"b {2} 90 min\\'),
        ('split(" a; 2,,b ")', ["a", 2, "b"]),
        ("10^30 + 1", 10**30 + 1),
    ],
)
def test_expressions(expression, expected):
    assert value("", expression) == expected


@pytest.mark.parametrize(
    ("expression", "number", "unit"),
    [
        ("90 min", 1.5, "h"),
        ("1e-4/h", 1e-4, "per h"),
        ("243 FIT/km * 10 km", 2.43e-6, "per h"),
        ("2 per 1000 km per year * 500 km in per year", 1, "per year"),
        ("(1 h/day in min/year)", 21900, "min/year"),
        ("5 min per year", 5, "min/year"),
        ("1 Гбит/с", 1e9, "bit/s"),
        ("2 Мбіт/с in kB/s", 250, "kB/s"),
        ("1 рік in сут", 365, "сут"),
        ("3 packet/s", 3, "packet/s"),
        ("0.999 in %", 99.9, "%"),
        ("90 min / 1 h", 1.5, ""),
        ("10/min(2, 5)", 5, ""),
    ],
)
def test_units(expression, number, unit):
    result = garant.loads("").evaluate(expression)
    assert (result.value, result.unit) == (close(number, 1e-15), unit)


def test_only_the_reserved_words_are_taken():
    spec = """
    let let = 1
    let min = 2
    component link { availability: 0.5 }
    topology topology { node node, from, both, links
      link node -- from -- both -- links : link }
    """
    assert value(spec, "topology.connected.availability * (let + min)") == 0.375
    assert "reserved" in refusal("let per = 1")


def test_lines_continue():
    spec = "let a =\n 1 +\n # note\n 2\nlet b = [1,\n 2\n ]\ncomponent c\n{ mtbf:\n 9 h,\n mttr: 1 h\n}"
    assert value(spec, "[a, b, c.availability]") == [3, [1, 2], 0.9]


def test_a_slash_and_a_name():
    assert value("let n = 4\nlet h = 2", "[8/n, 8 / h]") == [2, 4]
    assert "per the unit `h`" in refusal("let h = 2", "8/h")
    assert "per the unit `m`" in refusal("", "[8/m for m in 1..2]")
