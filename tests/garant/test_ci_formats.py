"""What CI services are given: nothing that they would drop or misread."""

from xml.etree import ElementTree

from hypothesis import given
from hypothesis import strategies as st

from garant.core.naming import numbered

UNIT = "component unit(up) { availability: up }\n"
SPANS = """channel line(up) { availability: up }
topology net {
  node A, B, C
  link A -- B : line(0.999)
  link B -- C : line(0.9)
}
require "Span": s.availability >= 0.99 for s in net.links
"""


def cases(ran):
    found = ElementTree.fromstring(ran.out).iter("testcase")
    return [(each.get("classname"), each.get("name"), each[0].tag) for each in found]


def annotations(ran, level):
    return [line for line in ran.out.splitlines() if line.startswith(f"::{level} ")]


def test_each_round_of_a_loop_has_its_own_name(cli, write):
    names = ["Span [s = A -- B]", "Span [s = B -- C]"]
    ran = cli("check", write("a.garant", SPANS), "--format", "junit")
    assert cases(ran) == [("a", names[0], "system-out"), ("a", names[1], "failure")]
    clauses = cli("check", "a.garant", "--format", "json").json["requirements"]
    assert [(each["clause"], each["name"]) for each in clauses] == [("Span", name) for name in names]
    assert f"FAIL  {names[1]}" in cli("check", "a.garant").out


def test_names_differ_however_the_labels_came_to_be_alike(cli, write):
    lines = ['"x": true', '"x": false', '"x (2)": true', '"y\x01": true', '"y\x02": false', '"z": true for i in [1, 1]']
    lines += ['"w": a > 0.5 for a in [unit(0.1).availability, unit(0.9).availability]']
    ran = cli("check", write("a.garant", UNIT + "".join(f"require {line}\n" for line in lines)), "--format", "junit")
    assert len({name for _, name, _ in cases(ran)}) == 9


@given(st.lists(st.sampled_from(["a", "a (2)", "a (3)", "a (2) (2)", "b"])))
def test_numbering_keeps_the_first_of_each_name_and_repeats_none(names):
    found = numbered(names)
    assert len(set(found)) == len(names) and all(found[names.index(name)] == name for name in names)


def test_each_spec_is_a_class_with_no_dot(cli, write):
    paths = [write(f"all/{name}.garant", 'require "1": true') for name in ("net.v2", "net_v2", "v1.0/net")]
    found = [name for name, _, _ in cases(cli("check", *paths, "--format", "junit"))]
    assert found == ["all/net_v2", "all/net_v2 (2)", "all/v1_0/net"]


def test_a_long_loop_does_not_crowd_out_other_failures(cli, write):
    spec = UNIT + 'require "Unit {i}": unit(1 / i).availability >= 1 for i in 2..40\nrequire "Last": false'
    ran = cli("check", write("a.garant", spec), "--format", "github")
    loop, last = annotations(ran, "error")
    assert "line=2,title=Unit 40 and 38 more::" in loop and "line=3,title=Last::" in last
    assert all(f"| a.garant:2: fail: Unit {i}\n" in ran.out for i in range(2, 41))


def test_the_tenth_annotation_names_the_rest(cli, write):
    for name in "ab":
        write(f"all/{name}.garant", "".join(f'require "{name}{i}": false\n' for i in range(7)))
    write("all/c.garant", "let x = y")
    found = annotations(cli("check", "all", "--format", "github"), "error")
    assert len(found) == 10 and "not declared" in found[0] and "title=6 more errors::" in found[-1]
    assert all(f"fail: {name}{i}" in "".join(found) for name in "ab" for i in range(7))


def test_warnings_are_limited_alike(cli, write):
    spec = "".join(f"topology n{i} {{\nnode A, B\nlink A -- B\n}}\n" for i in range(12)) + 'require "1": true'
    found = annotations(cli("check", write("a.garant", spec), "--format", "github"), "warning")
    assert len(found) == 10 and "`n11`" in found[-1]


def test_the_log_holds_no_command_of_the_users(cli, write):
    ran = cli("check", write("::a.garant", 'require "##[error]{i}": false for i in 1..11'), "--format", "github")
    log = ran.out.splitlines()[1:]
    assert len(log) > 11 and not any(line.lstrip().startswith("::") or "##[" in line for line in log)
