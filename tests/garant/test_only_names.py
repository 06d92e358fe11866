"""`--only` hides all of the others' names and figures, and none of the clause's own or of Garant's."""

import pytest

import garant
from garant.core.selection.hidden_names import HiddenNames
from support import ROOT

NET = """channel c { mtbf: 1000 h, mttr: 4 h }
component box { mtbf: 9000 h, mttr: 4 h }
topology net {
  node Alder, Birch, Cedar
  node Walnut : box
  link Alder -- Birch -- Cedar -- Walnut : c
}
"""
ONE = 'require "One": net.between(Alder, Cedar).availability >= 99 %'


@pytest.fixture
def excerpt(cli, write):
    def text(spec, *options, name="a.garant"):
        path = write(name, spec)
        assert cli("report", path, "-o", path.with_name("r.md"), "--only", "One", *options)[0] == 0
        return path.with_name("r.md").read_text(encoding="utf-8")

    return text


def test_the_ends_of_a_circuit_are_not_taken_for_a_link_of_another_layer(tmp_path):
    garant.load(ROOT / "specs/planning/backbone.garant").report(report := tmp_path / "r.md", only="2.*")
    text = report.read_text(encoding="utf-8")
    assert "`optical.disjoint(Kyiv, Kharkiv, by: latency)`" in text and "(…" not in text and "## Circuits" in text


@pytest.mark.parametrize(
    "other", ["topology v extends net { link Alder -- Cedar : c }", 'require "Alder – Cedar": 1 < 2']
)
def test_two_own_nodes_in_a_row_are_not_a_hidden_name(excerpt, other):
    assert "`net.between(Alder, Cedar).availability >= 99 %`" in excerpt(f"{NET}{other}\n{ONE}")


def test_a_name_with_a_comma_is_found_with_and_without_it():
    assert HiddenNames(["Globex, Inc"], []).masked_prose("Globex, Inc or Globex Inc") == "… or …"


def test_a_listed_file_keeps_its_name_unless_it_is_another_customers(excerpt, write):
    write("orders.csv", "id,customer\nOne,Acme\nTwo,Globex\n")
    write("globex.csv", "id,customer\nThree,Globex\n")
    loop = 'let orders = rows("orders.csv")\nlet more = rows("globex.csv")\n'
    text = excerpt(loop + 'require "{o.id}": 1 < 2 for list in [orders, more] for o in list', name="orders.garant")
    assert "`orders.csv`" in text and "garant report orders.garant" in text
    assert "`….csv`" in text and "globex" not in text.lower()


def test_garants_own_words_stay_when_a_hidden_let_has_such_a_name(excerpt):
    text = excerpt(f"{NET}let mttr = 1 h\nlet budget = 2\n{ONE}", "--budget", "500s")
    assert "MTTR (`mttr`)" in text and "--budget 500s" in text


def test_the_setting_of_a_hidden_let_does_not_show_its_figure(excerpt):
    lets = "let globex_fee = 1\nlet level = 9 %\n"
    text = excerpt(NET + lets + ONE.replace("99 %", "level"), "--set", "globex_fee=31337", "--set", "level=8%")
    assert "31337" not in text and "globex" not in text and "--set '…=…' --set level=8%" in text


@pytest.mark.parametrize(
    ("table", "pick"),
    [("[99.1 %, 98.7654 %]", "levels[0]"), ("record(acme: 99.1 %, globex: 98.7654 %)", "levels.acme")],
)
def test_a_table_of_levels_does_not_show_the_others(excerpt, table, pick):
    text = excerpt(f"{NET}let levels = {table}\n{ONE.replace('99 %', pick)}")
    assert "99.1\u00a0%" in text and "7654" not in text and "globex" not in text


def test_a_listed_name_that_another_clause_bears_is_hidden(excerpt):
    spec = 'let names = ["Acme", "Globex"]\nrequire "One": count(names) > 0\nrequire "Globex is served": 1 < 2'
    assert "Globex" not in excerpt(spec)


def test_a_warning_does_not_name_a_numbered_node(excerpt, cli, write):
    spec = NET.replace("node Walnut", "node 5551\nnode Walnut") + ONE
    assert "5551" not in excerpt(spec)
    path = write("a.garant", spec)
    assert "5551" in cli("check", path)[2] and "5551" not in cli("check", path, "--only", "One")[2]


def test_a_warning_is_not_printed_with_a_line_that_names_another(cli, write):
    path = write(
        "a.garant",
        "part duct { availability: 0.9 }\ntopology net {\nnode A, B, C\nlink A -- B -- C -- A : duct\n}\n"
        'require "{n}": net.disjoint(A, B).availability > 0.5 for n in ["One", "Globex"]',
    )
    errors = cli("check", path, "--only", "One")[2]
    assert "both routes" in errors and "Globex" not in errors


def test_an_event_of_a_listed_fault_tree_keeps_its_name(tmp_path):
    garant.load(ROOT / "specs/fault_trees/site_power.garant").report(report := tmp_path / "r.md", only="5.1*")
    assert "| `generator-in-maintenance` | false |" in report.read_text(encoding="utf-8")


def test_what_holds_of_the_shown_nodes_is_not_said_of_the_network(excerpt):
    text = excerpt(NET + ONE)
    assert "No node of" not in text and "never fail by themselves: `Alder`, `Birch`" in text


@pytest.mark.parametrize("service", ["series(box, window)", "net.between(Alder, Cedar)", "net.path(Alder, Birch)"])
def test_a_service_with_planned_work_is_also_shown_without_it(excerpt, service):
    net = NET.replace("node Alder, Birch, Cedar", "node Birch, Cedar\nnode Alder : series(box, window)")
    window = "part window { planned: 4 h, every: 30 day }\n"
    text = excerpt(f'{window}{net}service line = {service}\nrequire "One": line.availability >= 99.9 %')
    assert "`line.unplanned`" in text and "Walnut" not in text


@pytest.mark.parametrize("condition", ["{}", "{} and c.mtbf > 1 h", "not ({})", "chance({}) > 50 %"])
def test_a_function_that_chooses_by_customer_shows_neither_the_other_nor_their_figure(excerpt, cli, write, condition):
    spec = (
        "let factor = uncertain(1, error_factor: 2)\nchannel c { mtbf: 1000 h * factor, mttr: 4 h }\n"
        'let level(o) = if o.name == "Globex" then 98.7654 % else 99.9 %\n'
        f'require "{{o.name}}": {condition.format("c.availability >= level(o)")}'
        ' for o in [record(name: "One"), record(name: "Globex")]'
    )
    path, formats = write("a.garant", spec), ("text", "json", "junit", "github")
    for text in (excerpt(spec), *(cli("check", path, "--only", "One", "--format", each).out for each in formats)):
        assert "Globex" not in text and "98.7654" not in text
    assert "c.availability" in excerpt(spec)


def test_a_numbered_order_is_not_named_by_a_function_that_chooses_by_number(cli, write):
    write("orders.csv", "id,sla\n40017,99\n40018,98\n")
    spec = write(
        "a.garant",
        "component c { availability: 0.995 }\nlet limit(o) = if o.id == 40018 then 77.7 % else o.sla * 1 %\n"
        'require "{o.id}": c.availability >= limit(o) for o in rows("orders.csv")',
    )
    assert "required >= 99 * 1 % = 99 %" in (out := cli("check", spec).out) and "required >= 77.7 % " in out
    cli("report", spec, "--only", "40017", "-o", "r.md")
    text = cli("check", spec, "--only", "40017").out + spec.with_name("r.md").read_text(encoding="utf-8")
    assert "40017" in text and "40018" not in text and "77.7" not in text


def test_a_clause_over_all_orders_or_on_a_traffic_is_warned_of(cli, write):
    spec = write(
        "a.garant",
        NET.replace("mttr: 4 h }", "mttr: 4 h, capacity: 9 Gbit/s }", 1)
        + 'traffic peak on net { demand all : 1 Mbit/s }\nlet sites = ["Birch", "Cedar", "Walnut"]\n'
        'require "{n}": net.between(Alder, n).availability >= 9 % for n in sites\n'
        'require "Worst": min([net.between(Alder, n).availability for n in sites]) >= 9 %\n'
        'require "Load": peak.level >= 1',
    )

    def warnings(*patterns):
        return cli("report", spec, "-o", "r.md", *(word for each in patterns for word in ("--only", each))).err

    assert "warning" not in warnings("Birch")
    assert "`Worst` brings into the report 2 services" in warnings("Birch", "Worst")
    assert "all the demands of `peak`" in warnings("Load")


def test_without_the_weak_points_the_conclusions_name_none(excerpt):
    assert "One failure is enough" in excerpt(NET + ONE)
    text = excerpt(NET + ONE, "--without", "weak-points").replace("--without weak-points", "")
    assert "One failure is enough" not in text and "weak point" not in text.lower()
