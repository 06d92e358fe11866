"""A structure that is built from the rows of a table is reported as that table, with each row's share."""

import re
from pathlib import Path

import pytest

PARTS = "part,quantity,fit,duct\nFan,3,100,1\nCard,2,300,1\nSpare,0,50,2\nBoard,1,100,2\n"
KINDS = """
let k = uncertain(2, error_factor: 3)
component element(rate) { failure_rate: rate, mttr: 4 h }
component block(q) { unavailability: q }
component worn { lifetime: weibull(2, 1 year) }
part duct(n) { failure_rate: 1000 FIT, mttr: 4 h }
let one(r) = r.quantity * element(r.fit * 1 FIT)
let parts = rows("parts.csv")
"""
EXPECTED = [
    "Card | 2 | 300 | 1 | 2 | 600 | 60 %",
    "Fan | 3 | 100 | 1 | 3 | 300 | 30 %",
    "Board | 1 | 100 | 2 | 1 | 100 | 10 %",
    "Spare | 0 | 50 | 2 | 0 | 0 | 0 %",
    "Total |  |  |  | 6 | 1000 | 100 %",
]


@pytest.fixture
def report(cli, write):
    def written(spec, parts=PARTS, lang="en"):
        write("parts.csv", parts)
        assert cli("report", write("a.garant", KINDS + spec), "-o", "r.md", "--lang", lang, "--budget=1h").status == 0
        return Path("r.md").read_text(encoding="utf-8").replace("\u00a0", " ").replace("\u202f", "")

    return written


def rows_of(text):
    """Those of the parts lists, without their headers."""
    section = re.sub("</?b>", "", text.partition("## Parts lists")[2].partition("\n## ")[0])
    return [line[2:-2] for line in section.splitlines() if line.startswith("| ") and not re.search("Share|---", line)]


@pytest.mark.parametrize(
    "spec",
    [
        'redundancy s = series([r.quantity * element(r.fit * 1 FIT) for r in rows("parts.csv")])',
        "service s = series([one(r) for r in parts])",
        "let members = [one(r) for r in parts]\nservice s = series([members])",
        "service s = series([r.quantity * element(k * r.fit * 0.5 FIT) for r in parts])",
        "let listed = [record(n: r.quantity, rate: r.fit * 1 FIT) for r in parts]\n"
        "service s = series([x.n * element(x.rate) for x in listed])",
        "redundancy board = series([one(r) for r in parts])\nservice s = parallel(3 * board)",
        "topology net { node A, B : series([one(r) for r in parts])\nlink A -- B }",
    ],
)
def test_each_row_has_its_count_rate_and_share(report, spec):
    text = report(spec)
    assert rows_of(text) == EXPECTED and "is its share of the failures" in text
    assert "element(100 FIT)" not in text + "".join(each.read_text() for each in Path().glob("r-figures/*"))


def test_a_filter_and_other_members(report):
    text = report("service s = series(element(400 FIT), [one(r) for r in parts if r.fit > 200])")
    assert rows_of(text) == [
        EXPECTED[0],
        "Other members |  |  |  | 1 | 400 | 40 %",
        "Total |  |  |  | 3 | 1000 | 100 %",
    ]


@pytest.mark.parametrize(
    "structure",
    [
        "parallel([one(r) for r in parts])",
        "standby([one(r) for r in parts])",
        "zg(4, 2, [one(r) for r in parts])",
        "series([parallel(one(r)) for r in parts if r.quantity > 0])",
        "series([parallel(one(r), common_cause: 10 %) for r in parts if r.quantity > 0])",
    ],
)
def test_with_redundancy_the_share_is_not_called_one_of_outages(report, structure):
    text = report(f"redundancy s = {structure}")
    assert rows_of(text)[:3] == EXPECTED[:3]
    assert "not a row's share of its outages" in text and "is its share of the failures" not in text


def test_items_without_rates(report):
    text = report("service s = series([r.quantity * block(r.fit / 100000) for r in parts])")
    assert rows_of(text)[0] == "Card | 2 | 300 | 1 | 2 | 0.006 | 60 %" and "Sum of unavailabilities" in text
    text = report("service s = series([r.quantity * worn for r in parts])")
    assert rows_of(text)[0] == "Fan | 3 | 100 | 1 | 3 | 50 %" and "a share is of their number" in text


def test_a_shared_part_counts_once(report):
    text = report("service s = series([duct(r.duct) for r in parts])")
    assert rows_of(text)[-1] == "Total |  |  |  | 2 | 2000 | 100 %" and "counted once, in the first" in text


def test_services_over_a_network_are_no_parts_list(report):
    net = "topology net { link A -- B : block(0.1)\nnode A, B }\n"
    assert "Parts lists" not in report(net + "service s = series([net.between(A, B) for r in parts])")


def test_a_long_and_wide_table_is_cut_and_the_rest_summed(report):
    rows = "".join(f"<i>P{n}|,{'x,' * 8}1,{n}\n" for n in range(1, 101))
    text = report("service s = series([one(r) for r in parts])", "part,a,b,c,d,e,f,g,h,quantity,fit\n" + rows)
    first, *others, rest, total = rows_of(text)
    assert first == r"&lt;i&gt;P100\| | x | x | x | x | 1 | 100 | 1 | 100 | 1.98 %" and len(others) == 29
    assert rest.startswith("Other rows: 70") and rest.endswith(f"| 70 | {sum(range(71))} | 49.2 %")
    assert total.endswith("| 100 | 5050 | 100 %") and "Only the 30 rows" in text and "left out: 4" in text


def test_a_cause_is_given_with_its_row(report):
    spec = 'service s = series([one(r) for r in parts])\nrequire "A": s.downtime <= 1 s/year'
    assert "`s/element[4]`: Card (parts.csv, row 3)" in report(spec).partition("## The system")[0]


@pytest.mark.parametrize("lang", ["ru", "uk"])
def test_it_is_translated(report, lang):
    section = report("service s = series([one(r) for r in parts])", lang=lang).partition("\n### `s`")[2]
    assert set(re.findall("[A-Za-z]+", section.partition("\n<a id=")[0])) <= {
        *re.findall("[A-Za-z]+", PARTS),
        "parts",
        "csv",
        "b",
    }


def test_diff_does_not_see_where_a_member_came_from(cli, write):
    write("parts.csv", "part,fit\nA,100\nB,200\n")
    rest = '\nrequire "A": s.mtbf >= 1 year'
    kinds = "component element(rate) { failure_rate: rate, mttr: 4 h }\n"
    old = write("old.garant", kinds + "service s = series(element(100 FIT), element(200 FIT))" + rest)
    new = write("new.garant", kinds + 'service s = series([element(r.fit * 1 FIT) for r in rows("parts.csv")])' + rest)
    ran = cli("diff", old, new)
    assert ran.status == 0 and "…" not in ran.out
