"""Records, and `for` over computed tables."""

import math
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import garant
from support import close, refusal, value

SPEC = """
component block(q) { unavailability: q }
component psu { mtbf: 990 h, mttr: 10 h }
service s = series(block(0.001), 2 of (block(0.1), block(0.2), block(0.3)))
service p = parallel(2 * psu)
component wearing { failure_rate: 1 per year }
service ageing = series(wearing, block(0.5))
let copies = [record(k: k, down: parallel(k * block(0.1)).unavailability) for k in 1..4]
let figures = [record(name: x, up: x.availability, mtbf: x.mtbf in day) for x in [s, psu]]
topology net {
  node A, B, C
  link A -- B -- C : line
}
channel line { unavailability: 0.1, capacity: 10 Mbit/s }
traffic peak on net {
  packet: 1000 B
  demand A -> C : 2 Mbit/s
  demand B -> C : 3 Mbit/s
}
"""


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("copies[-1].down", 1e-4),
        ('copies[1]["k"]', 2),
        ("copies.down", [0.1, 0.01, 0.001, 1e-4]),
        ("series([r.k * block(0.5) for r in copies if r.k < 3]).availability", 0.125),
        ("record(kind: psu, n: 2).kind.mtbf", 990),
        ("[r.k for r in copies if r.down < 0.005]", [3, 4]),
        ("[r for r in copies if r.down < 0.005][0].k", 3),
        ("mean([r for r in copies if r.down < 0.005].down)", 5.5e-4),
        ("sum([c.probability for c in s.cuts if c.order == 2])", 0.11),
        ("count([n for c in s.cuts for n in c.items])", 7),
        ("[count([d for d in s.cuts if d.probability > c.probability]) for c in s.cuts]", [0, 1, 2, 3]),
        ("sum([a.order * b.order for a in s.cuts for b in s.cuts])", 49),
        ("[0, c.order for c in s.cuts if c.order < 2, 9]", [0, 1, 9]),
        ("[sum([c.order for c in x.cuts]) for x in [s, p]]", [7, 2]),
        ("[row[1] for row in [[c.order, c.order * 1 h] for c in s.cuts]][-1]", 1),
        ("sum([[c.order, 10] for c in s.cuts])", 47),
        ("max([c.order for c in s.cuts if c.order > 2], 0)", 0),
        ("sum([c.order for c in s.cuts if c.order > 2])", 0),
        ("[1 / (c.order - 1) for c in s.cuts if c.order > 1]", [1, 1, 1]),
        ("min([r.unavailability for r in s.importance if r.criticality > 0.5])", 0.2),
        ('sum([r.utilisation for r in peak.utilisation if r.to == "C" or r.from == "A"])', 0.7),
        ('[net.between("A", n).availability for n in [n for n in net.nodes if net.node(n).cost == 0]][2]', 0.81),
        ("[x.mtbf for x in [y for y in [s, psu] if y.availability > 0.98]]", [990]),  # that of `s` is not asked for
        ("sum([a for row in net.pair_availability for a in row])", 2 * (0.9 + 0.9 + 0.81)),
        ("[r.up for r in figures][1]", 0.99),
        ("count([r for r in figures if r.up < 1])", 2),
    ],
)
def test_values(expression, expected):
    assert value(SPEC, expression) == close(expected, 1e-7)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("record(1)", "each with a name"),
        ("record(a: 1, a: 2)", "given twice"),
        ("[record(a: 1), record(b: 1)]", "has `a`, and another has `b`"),
        ("[record(a: 1 h), record(a: 1 km)]", "the column `a` holds a time in one row, and a length"),
        ("[record(a: s.downtime), record(a: s.availability)]", "the column `a`"),
        ("[x for c in s.cuts for x in [c.order, 1 h]]", "a plain number in one row, and a time"),
        ("copies[0].dwn", "did you mean `down`"),
        ("copies.dwn", "did you mean `down`"),
        ("[c.ordr for c in s.cuts]", "did you mean `order`"),
        ("series([block(c.probability) for c in s.cuts]).availability", "computed indicator"),
        ("series([x for x in [s, p] if x.availability > 0.95]).availability", "computed indicator"),
        ("[s.importance(r.item) for r in s.importance]", "computed indicator"),
        ("[c for c in s.cuts if c.order]", "must be true or false"),
        ("[chance(c.order > 1) for c in s.cuts]", "cannot take a computed row"),
        ("mean([c.order for c in s.cuts if c.order > 2])", "has no value"),
        ("sum(figures.mtbf)", "only a probability"),
        ("[r for r in figures if r.up < 1][0].mtbf", "only a probability"),
        ("sum([r for r in figures if r.up < 1].mtbf)", "only a probability"),
        ("count([r for r in figures if r.mtbf > 0 h])", "only a probability"),
        ("sum([c.probability for c in ageing.cuts])", "has no value"),
    ],
)
def test_errors(expression, words):
    assert words in refusal(SPEC, expression)


@pytest.mark.parametrize(
    "line",
    [
        'require "R": c.order > 1 for c in s.cuts',
        'require "R": r.k > 1 for r in copies if r.down < 0.05',
        'show "S": c.order for c in s.cuts',
        "topology t {\n node r.item for r in s.importance\n}",
    ],
)
def test_a_line_cannot_be_repeated_over_computed_rows(line):
    assert "no clause, figure or structure is made from its rows" in refusal(SPEC + line)


def test_constant_fields_make_clauses():
    check = garant.loads(SPEC + 'require "{r.k}": r.down < 0.005 for r in copies if r.k > 1').check()
    assert [(each.clause, each.verdict) for each in check.requirements] == [("2", "fail"), ("3", "pass"), ("4", "pass")]


def test_a_refused_field_is_empty_and_an_undefined_one_is_no_error(cli, write):
    spec = write("s.garant", SPEC + 'require "R": min([r for r in figures if r.up < 1].mtbf) >= 1 h')
    ran = cli("eval", spec, "figures", "--format", "json")
    (result,), (fault,) = ran.json["results"], ran.json["diagnostics"]
    assert result["value"] == [
        {"name": "s", "up": close(0.901098), "mtbf": None},
        {"name": "psu", "up": close(0.99), "mtbf": close(41.25)},
    ]
    assert (result["unit"], result["units"]) == ("", {"name": "", "up": "", "mtbf": "day"})
    assert (ran.status, fault["severity"]) == (2, "error") and "so `mtbf` is empty" in fault["message"]
    assert cli("check", spec).status == 2
    ran = cli("eval", spec, "[record(p: c.probability) for c in ageing.cuts]", "--format", "json")
    assert (ran.status, ran.json["results"][0]["value"]) == (0, [{"p": 0.5}, {"p": "undefined"}])


def test_a_column_has_the_first_unit_that_is_asked_for():
    result = garant.loads("").evaluate('[record(t: 2 h, n: "a"), record(n: 7, t: 1 day in min)]')
    assert (result.value, result.units) == ([{"t": 120, "n": "a"}, {"t": 1440, "n": 7}], {"t": "min", "n": ""})


@given(st.lists(st.integers(1, 99), min_size=3, max_size=7), st.integers(1, 3), st.integers(1, 99))
def test_picking_cut_sets_agrees_with_listing_them(percents, size, limit):
    """A vote's minimal cut sets are all the sets of one size. Only 5 of them are listed here."""
    blocks = ", ".join(f"block({each} %)" for each in percents)
    spec = SPEC + f"service v = {len(percents) - size + 1} of ({blocks})\nlet cuts = v.cuts(3)"
    every = sorted((math.prod(cut) / 100**size for cut in combinations(percents, size)), reverse=True)
    picked = [each for each in every if each > (least := (limit + 0.5) / 100**size)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("garant_runtime.indicators.cuts.cut_table.__defaults__", (5,))
        listed, found, last, total = value(
            spec,
            f"[cuts, [c.probability for c in cuts if c.probability > {least}], cuts[-1], sum(cuts.probability)]",
        )
    assert len(listed) == min(len(every), 5)
    assert (found, last["probability"], total) == (close(picked), close(every[-1]), close(sum(every)))


def test_a_sum_is_over_more_cut_sets_than_are_listed_or_is_refused(cli, write):
    spec = write("s.garant", SPEC + "service v = 49 of (50 * block(0.1))\nservice huge = 50 of (100 * block(0.1))")
    assert value(spec.read_text(), "sum([c.probability for c in v.cuts])") == close(math.comb(50, 2) * 0.01)
    ran = cli("eval", spec, "count([c for c in huge.cuts(51)])")
    assert (ran.status, ran.out) == (2, "") and "memory" in ran.err


def test_a_system_that_is_always_down_passes_no_count_of_its_cut_sets():
    spec = SPEC + "let dead = s.given(down: [block])\n"
    spec += 'require "R": count([c for c in dead.cuts if c.order == 1]) == 0\n'
    spec += 'require "S": min([c.order for c in dead.cuts]) >= 2'
    assert [each.verdict for each in garant.loads(spec).check().requirements] == ["fail", "fail"]


def test_the_rows_of_a_file_can_be_picked_by_an_indicator(write):
    write("orders.csv", "id,a,z,sla,note\n7,A,B,85 %,\n7a,A,C,85 %,#N/A\n007,B,C,95 %,late\n")
    spec = SPEC + 'let short = [c for c in rows("orders.csv") if net.between(c.a, c.z).availability < c.sla]'
    assert value(spec, "[count(short), sum([c.sla for c in short])]") == close([2, 1.8])
    assert value(spec, "[record(id: c.id, up: net.between(c.a, c.z).availability) for c in short]") == [
        {"id": "7a", "up": close(0.81)},
        {"id": "007", "up": close(0.9)},
    ]
    assert value(spec, "short[-1]") == {"id": "007", "a": "B", "z": "C", "sla": "95 %", "note": "late"}
    assert value(spec, 'rows("orders.csv")')[0] == {"id": 7, "a": "A", "z": "B", "sla": "85 %", "note": ""}


def test_a_failed_clause_names_its_causes():
    spec = SPEC + 'require "Sum": sum([c.probability for c in s.cuts]) < 0.1\n'
    spec += 'require "Count": count([x for x in [p, psu] if x.availability < 99.9 %]) == 0'
    by_sum, by_count = garant.loads(spec).check().requirements
    assert (by_sum.causes[0].items, by_count.causes[0].items) == (("s/block[3]", "s/block[4]"), ("psu",))
    assert len(by_count.comparisons) == 1


def test_fields_may_rest_on_unknowns():
    spec = "let u = uncertain(uniform(2 h, 8 h))\nlet double(x) = 2 * x\nlet r = record(t: double(u), m: mean(u, 1 h))"
    assert value(spec, "[r]") == [{"t": 10, "m": 3}]
