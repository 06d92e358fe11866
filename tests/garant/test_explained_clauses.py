"""Each clause explains its own verdict: its factor, its parts, its figures, and the values of its repetition."""

import re

import pytest

import garant
from garant.core.factors import Factor
from garant.core.notation import Notation
from garant.core.repeats import tightness
from garant.output.text import clause_details
from garant.report.languages.language import Language
from garant.report.sections.verdicts.meanings import meanings
from garant_compiler.ir.indicators import TABLE

# `a` is down 1 % of the time, and `b` 10 %.
PARTS = "part a { mtbf: 99 h, mttr: 1 h }\npart b { mtbf: 9 h, mttr: 1 h }\n"
STAR = """channel line(u) { availability: 1 - u, capacity: 1 Mbit/s }
topology net {
  node Hub, A, "Old Town", B
  link Hub -- A : line(0.01)
  link Hub -- "Old Town" : line(0.03)
  link Hub -- B : line(0.02)
}
let others = [n for n in net.nodes if n != "Hub"]
"""
TRAFFIC = """traffic peak on net {
  packet: 1000 B
  demand A -> Hub : 300 kbit/s
  demand Hub -> B : 800 kbit/s
}
"""
TASK = """task lookup { rate: 100 per h, failure_probability: 1e-5 }
protection guarded of lookup {
  level monitor { failure_probability: 2e-7, adaptation: 90 % }
  level watchdog { failure_probability: 4e-7, adaptation: 50 % }
}
"""


def clauses(spec):
    return garant.loads(spec).check().requirements


def details(spec):
    return [line.strip() for line in clause_details(clauses(spec)[0])]


@pytest.fixture
def report(cli, write):
    def run(spec, *options):
        cli("report", write("a.garant", spec), "-o", path := write("r.md", ""), *options)
        return path.read_text(encoding="utf-8").replace("\u00a0", " ")

    return run


@pytest.mark.parametrize(
    ("condition", "line"),
    [
        ("a.availability >= 99.99 %", "100: the unavailability is 100 times what is allowed"),
        ("99.99 % <= a.availability", "100: the unavailability is 100 times what is allowed"),
        ("a.downtime <= 0.01 h/h / 63", "63: the downtime is 63 times what is allowed"),
        ("a.mtbf >= 297 h", "3: the MTBF would have to be 3 times as large"),
        ("a.mttr <= 0.9996 h", "1.0004: the MTTR is 1.0004 times what is allowed"),
        ("a.availability * b.availability >= 99 %", "11: what the value lacks of 100 % is 11 times what is allowed"),
    ],
)
def test_a_failure_gives_its_factor(condition, line):
    assert f"misses by a factor of {line}" in details(f'{PARTS}require "x": {condition}')


@pytest.mark.parametrize("condition", ["a.mttr < 1 h", "a.tolerance >= 1", "a.mttr == 2 h", "a.availability >= 100 %"])
def test_there_is_no_factor_where_a_ratio_means_nothing(condition):
    (clause,) = clauses(f'{PARTS}require "x": {condition}')
    assert clause.verdict == "fail" and "factor" not in "".join(clause_details(clause))


@pytest.mark.parametrize(
    ("low", "high", "written"),
    [
        (62.9, 63.1, ("63", False)),
        (62.9, 70, ("62", True)),
        (1.00019, 1.2, ("1.00019", True)),
        (1.999, 3, ("1.9", True)),
    ],
)
def test_a_bound_on_a_factor_is_rounded_down(low, high, written):
    assert Factor(low, high, True, False, "").written(Notation()) == written


def test_a_met_or_shows_its_unmet_part_without_a_factor():
    assert details(f'{PARTS}require "x": a.mtbf >= 50 h or b.mtbf >= 50 h') == [
        "one of these 2 must hold, and 1 does",
        "holds: a.mtbf = 99 h, required >= 50 h (margin +49 h)",
        "does not hold: b.mtbf = 9 h, required >= 50 h (margin -41 h)",
    ]


def test_nested_parts_on_the_first_screen(report):
    text = report(f'{PARTS}let tier = "b"\nrequire "x": (a.mtbf >= 198 h or tier == "a") and not b.mtbf > 50 h')
    rows = [line.split(" | ") for line in text.partition("\n## System")[0].splitlines() if line.startswith("| Part")]
    assert [(row[0].partition("<br>")[0], *row[1:3], row[4]) for row in rows[:5]] == [
        ('| Part 1: `a.mtbf >= 198 h or tier == "a"`', "any one part", "0 of 2", "does not hold |"),
        ("| Part 1.1: `a.mtbf >= 198 h`", "≥ 198 h", "99 h", "does not hold |"),
        ('| Part 1.2: `tier == "a"`', "true", "false", "does not hold |"),
        ("| Part 2: `not b.mtbf > 50 h`", "its part must not hold", "does not hold", "holds |"),
        ("| Part 2.1: `b.mtbf > 50 h`", "&gt; 50 h", "9 h", "does not hold |"),
    ]
    assert "The verdict turns on `a.mtbf >= 198 h`. It misses by a factor of 2:" in text
    assert "[x](#clause-1)" in text and 'id="clause-1"' in text


def test_of_many_parts_the_worst_are_listed(report):
    text = report(f'{PARTS}require "x": ' + " and ".join(f"a.mtbf > {hours} h" for hours in range(90, 150)))
    first_screen, _, rest = text.partition("\n## Results")
    assert re.findall(r"\| Part (\d+)", first_screen) == ["55", "56", "57", "58", "59", "60"]
    assert "6 of its 60 parts are listed" in first_screen and "50 of its 60 parts are listed" in rest


def test_a_part_that_was_not_needed_is_not_an_error():
    spec = f'{PARTS}part z {{ availability: 0.9 }}\nrequire "x": a.mtbf > 1 h or z.mtbf > 1 h'
    assert details(spec)[2:] == ["not needed: z.mtbf > 1 h"]


def test_a_minimum_names_its_least_element(report):
    spec = f'{STAR}require "x": min([net.between(Hub, n).availability for n in others]) >= 98.5 %'
    assert details(spec)[1:4] == [
        "misses by a factor of 2: the unavailability is 2 times what is allowed",
        'the least of 3 is net.between(Hub, "Old Town").availability = 97 % (2 of them miss the limit)',
        "where net.between(Hub, B).availability = 98 %",
    ]
    text = report(spec)
    assert 'The least of 3 is `net.between(Hub, "Old Town").availability`.' in text
    assert "| where `net.between(Hub, A).availability` | 99 % |" in text


def test_an_element_that_is_filtered_out_is_not_the_least():
    listed = "[s.mtbf for s in [a, b] if s.mtbf > 10 h]"
    assert details(f'{PARTS}require "x": min({listed}) >= 1 h')[1] == "the least of 1 is a.mtbf = 99 h"


def test_a_maximum_of_constants_or_of_a_column_names_its_row(write):
    write("s.csv", "km\n5\n30\n12\n")
    assert details('require "x": max([r.km for r in rows("s.csv")]) <= 40')[1] == (
        "the greatest of 3 is r.km (s.csv, line 3) = 30"
    )
    assert "this is the value for Hub -- B (Hub → B)" in details(
        f'{STAR}{TRAFFIC}require "x": max(peak.utilisation.utilisation) <= 50 %'
    )


def test_each_figure_of_a_side_and_of_a_computed_limit_is_given():
    spec = f'{PARTS}let base = 30 h\nlet limit = 2 * base\nrequire "x": a.mtbf - b.mtbf >= limit'
    assert details(spec)[1:] == [
        "where a.mtbf = 99 h",
        "where b.mtbf = 9 h",
        "where limit = 2 * base",
        "where base = 30 h",
    ]


def test_a_level_that_does_not_pay_gives_its_figures():
    assert details(f'{TASK}require "x": guarded.watchdog.worthwhile') == [
        "guarded.watchdog.worthwhile is false, required to be true",
        "watchdog fails with a probability of 4e-7, and pays for itself only below 1e-7: what it guards fails with a "
        "probability of 2e-7, and it recovers from 50 % of those failures",
    ]


def test_a_task_names_the_level_that_lets_most_through():
    # The three ways to fail weigh 1e-6, 1e-7 and 4e-7.
    assert details(f'{TASK}require "x": guarded.mttf >= 5 year')[2:] == [
        "one request fails with a probability of 1.5e-6, and they come at 100 per h",
        "failures of lookup that monitor does not recover from are 66.67 % of all",
    ]


@pytest.mark.parametrize(
    ("condition", "reason"),
    [
        ("peak.delay <= 1 ms", "the busiest link is Hub -- B, from Hub to B, at 80 % of its capacity"),
        ("peak.max_utilisation <= 50 %", "the busiest link is Hub -- B, from Hub to B, at 80 % of its capacity"),
        (
            "peak.level >= 2",
            "with everything up, the load is 80 % of what the network carries; the bottleneck is Hub -- B",
        ),
        ("net.worst_pair.availability >= 90 %", "the worst pair is Old Town – B"),
        # 800 × 2 % against 300 × 1 %
        (
            "peak.delivered >= 99 %",
            "the pair Hub – B, with an availability of 98 %, weighs most: 84.21 % of all that is lost",
        ),
        ("count(net.between(Hub, A).single_points) == 0", "it counts net/Hub -- A/line"),
    ],
)
def test_a_clause_on_a_network_names_its_link_or_pair(condition, reason):
    assert reason in details(f'{STAR}{TRAFFIC}require "x": {condition}')


@pytest.mark.parametrize(
    ("written", "loop", "condition"),
    [
        ("net.between(Hub, n).availability", "n in others", 'net.between(Hub, "Old Town").availability'),
        ("n.availability", "n in net.links", 'net.link(Hub -- "Old Town").availability'),
        ('net.between(Hub, "Old {n}").availability', 'n in ["Town"]', 'net.between(Hub, "Old Town").availability'),
        ('net.between(o.a, o["Far end"]).availability', 'o in rows("o.csv")', 'net.between("A", "B").availability'),
        ("circuit(o).availability", 'o in rows("o.csv")', 'net.between("A", "B").availability'),
        ("net.connected.availability * (o.k ?? 2)", 'o in rows("o.csv")', "net.connected.availability * (2)"),
        ("x", "x in [net.connected.availability]", "net.connected.availability"),
        ("net.connected.availability ^ n", "n in [-1]", "net.connected.availability ^ (-1)"),
        ("n * min([n.availability for n in net.links])", "n in [2]", "2 * min([n.availability for n in net.links])"),
        ("availability * net.connected.availability", "availability in [2]", "2 * net.connected.availability"),
    ],
)
def test_a_repeated_clause_shows_its_own_values(written, loop, condition, write):
    write("o.csv", "a,Far end,k\nHub,A,3\nA,B,\n")
    spec = f'{STAR}let circuit(c) = net.between(c.a, c["Far end"])\nrequire "x": {written} > 0 for {loop}'
    (clause,) = (each for each in clauses(spec) if each.condition == f"{condition} > 0")
    assert clause_details(clause)[0].startswith(f"{condition} = ")
    assert clause.expression == f"{written} > 0" and clause.comparisons[0].left.expression == written


def test_no_loop_variable_is_left_in_a_report(report):
    text = report(
        f'{STAR}require "{{site}}": net.connected.given(up: site).availability > 0.99 for site in others\n'
        'show "{site}": net.between(Hub, site).availability for site in others'
    )
    assert "site" not in text.partition("## Results")[2] and "`net.connected.given(up: B)`" in text


def test_json_keeps_the_expression_and_adds_the_condition_and_the_groups(cli, write):
    spec = write("a.garant", f'{STAR}require "x": net.between(Hub, n).availability > 0.999 for n in others')
    first = cli("check", spec, "--format", "json").json["requirements"][0]
    assert first["expression"] == "net.between(Hub, n).availability > 0.999"
    assert first["condition"] == "net.between(Hub, A).availability > 0.999"
    assert [each["items"] for each in first["cause_groups"]] == [["net/Hub -- A/line"]]


def test_the_worst_clause_is_the_one_that_misses_by_most():
    conditions = [
        "a.availability >= 99.99 %",  # 100 times, though its margin is the smaller
        "b.availability >= 99 %",  # 10 times
        "b.mtbf >= 900 h or a.mtbf >= 198 h",  # twice, by its better part
        "not a.mtbf >= 100 h",
        "300 h >= a.mtbf",
    ]
    found = clauses(PARTS + "".join(f'require "{at}": {each}\n' for at, each in reversed(list(enumerate(conditions)))))
    assert [each.name for each in sorted(found, key=tightness)] == list("01234")


def test_a_cut_table_of_steady_states_keeps_the_worst(report):
    spec = 'part p(i) { mtbf: 1000 h, mttr: i * 1 h }\nrequire "P{i}": p(i).mttr <= 35 h for i in 1..40'
    table = report(spec).partition("### Steady-state indicators")[2].partition("\n## ")[0]
    assert re.findall(r"^\| `p\((\d+)\)`", table, re.M) == [str(i) for i in range(40, 15, -1)]
    assert "it shows 25 of 40 services and structures" in table


def test_a_long_loop_is_headed_by_its_worst_clause(cli, write):
    spec = write("a.garant", f'{PARTS}require "Site {{i}}": a.mtbf >= i * 1 h for i in 1..20')
    assert cli("check", spec).out.startswith("PASS  Site 20 and 19 more like it: 20 requirements, 20 pass; the worst 3")


def test_every_indicator_has_a_meaning_and_a_report_gives_it_once(report):
    assert {row.key for row in TABLE if not isinstance(row.gives, str)} <= meanings(Language("en")).keys()
    text = report(f'{PARTS}require "x": a.availability >= 99.9 %\nrequire "y": a.tolerance >= 0')
    for term in ("Margin:", "Factor:", "(`unavailability`):", "(`availability`):", "(`mttr`):", "`tolerance`:"):
        assert text.count(term) == 1, term


def test_a_branch_that_is_not_taken_gives_no_figure_and_in_a_loop_no_text(cli, write):
    spec = write(
        "a.garant",
        "component c { availability: 0.9 }\nlet gold = 99 %\nlet plain = 80 %\nlet is_gold = false\n"
        "let limit = if is_gold then gold else plain\n"
        'require "{n}": c.availability >= 0.5 * (if n == 1 then gold else plain) for n in [2]\n'
        'require "Named": c.availability >= limit',
    )
    out = cli("check", spec).out
    assert "required >= 0.5 * plain = 0.4" in out and out.count("where plain = 80 %") == 2
    assert "where gold" not in out


@pytest.mark.parametrize(
    ("condition", "rule", "constant"),
    [
        ("false or a.availability >= 99.9 %", "one of these 2 must hold, and none does", "does not hold: false"),
        ("not spare and a.availability >= 99.9 %", "all of these 2 must hold, and 1 does", "holds: not spare"),
        (
            'c != "gold" or a.availability >= 99.9 % for c in ["gold"]',
            "one of these 2 must hold, and none does",
            'does not hold: "gold" != "gold"',
        ),
    ],
)
def test_a_constant_that_decides_nothing_is_still_a_part(condition, rule, constant):
    assert details(f'{PARTS}let spare = false\nrequire "1": {condition}')[:4] == [
        rule,
        constant,
        "does not hold: a.availability = 99 %, required >= 99.9 % (margin -0.9 %)",
        "misses by a factor of 10: the unavailability is 10 times what is allowed",
    ]


@pytest.mark.parametrize(
    ("condition", "blamed"),
    [
        ("(b.availability >= 95 % or a.availability >= 95 %) and a.mtbf >= 500 h", ["a"]),
        ("not (b.availability >= 95 % or a.availability >= 95 %)", []),
        ("not (not (b.availability >= 95 %))", ["b"]),
        ("if b.availability >= 95 % then b.mtbf >= 500 h else a.mtbf >= 500 h", ["a"]),
        ("b.availability >= 95 % or a.mtbf >= 500 h", ["a", "b"]),
    ],
)
def test_only_what_the_verdict_rests_on_is_blamed(condition, blamed):
    (clause,) = clauses(f'{PARTS}require "1": {condition}')
    assert clause.verdict == "fail"
    assert sorted(item for group in clause.explanation.groups for item in group.items) == blamed


@pytest.mark.parametrize(
    ("condition", "value", "said"),
    [
        ("a.mttr * -k >= 9 h", "-2", "a.mttr * -(-2) >= 9 h"),
        ("a.mttr -k >= 9 h", "-2 h", "a.mttr -(-2 h) >= 9 h"),
        ("a.mttr ^ 2 >= k^2", "30 min", "a.mttr ^ 2 >= (30 min)^2"),
        ("a.mttr * k^2 >= 9 h", "2", "a.mttr * 2^2 >= 9 h"),
        ("a.availability >= k", "1 - 1e-14", "a.availability >= k"),
    ],
)
def test_a_value_that_is_put_in_keeps_the_meaning(condition, value, said):
    (clause,) = clauses(f'{PARTS}require "1": {condition} for k in [{value}]')
    assert clause.condition == said
    (again,) = clauses(f'{PARTS}let k = {value}\nrequire "1": {said}')
    assert again.comparisons[0].margin == clause.comparisons[0].margin


def test_probabilities_among_the_figures_share_one_unit():
    lines = details(PARTS + 'require "1": 100 h * a.unavailability + 1 h * b.availability <= 1 h')
    assert {"where a.unavailability = 1 %", "where b.availability = 90 %"} <= set(lines)
    rare = PARTS + "part c { mtbf: 1e9 h, mttr: 1 h }\n"
    lines = details(rare + 'require "1": 100 h * c.unavailability + 2 h * b.availability <= 1 h')
    assert {"where c.unavailability = 1e-9", "where b.availability = 0.9"} <= set(lines)


def test_a_number_and_a_condition_are_not_said_to_equal_themselves():
    assert "does not hold: 2, required > 3 (margin -1)" in details(PARTS + 'require "1": 2 > 3 or a.mttr > 3 h')
    assert "where a.mttr > 3 h is false" in details(PARTS + 'require "1": (a.mttr > 3 h) == (b.mttr < 3 h)')


def test_a_factor_that_is_only_a_bound_is_never_rounded_up():
    assert Factor(9.96, 10.49, True, False, "").written(Notation()) == ("9.9", True)


def test_the_factor_and_the_worst_link_come_before_other_remarks():
    routed = TRAFFIC.replace("packet:", "routing: igp\n  packet:")
    lines = details(STAR + routed + 'require "1": peak.worst_utilisation(order: 1) <= 40 %')
    assert lines[1] == "misses by a factor of 2: the utilisation is 2 times what is allowed"
    assert lines[2].startswith("the worst is Hub -- B") and lines[3].startswith("demands ")


def test_the_conclusions_name_the_other_clauses_of_a_loop_that_fail(tmp_path):
    spec = 'component c { availability: 0.9 }\nrequire "No. {n}": c.availability >= 0.825 + n / 100 for n in 1..10'
    garant.loads(spec).report(report := tmp_path / "r.md")
    assert "Other such clauses with the same verdict: 2 (No. 9; No. 8)." in report.read_text(encoding="utf-8")
