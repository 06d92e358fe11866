"""`garant diff --rev`, on real repositories."""

from pathlib import Path

import pytest

from repositories import git

pytestmark = pytest.mark.usefixtures("own_git")

SPEC = """\
import "../lib/parts.garant"
topology net { links from "links.json" : fibre(row.km * 1 km) }
require "Ring": net.connected.availability >= 99.9 %
"""
PARTS = "channel fibre(length) { mtbf: 10000 h * 1 km / length, mttr: 8 h }\n"
LAST = ', {"source": "C", "target": "A", "km": 3}'
LINKS = (
    '{"nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}], "links": ['
    '{"source": "A", "target": "B", "km": 1}, {"source": "B", "target": "C", "km": 2}' + LAST + "]}"
)


def commit(folder="."):
    git("-C", folder, "add", "-A")
    git("-C", folder, "commit", "-m", "Save the work")


@pytest.fixture
def spec(write):
    path = write("repo/мої specs/net.garant", SPEC)
    write("repo/lib/parts.garant", PARTS)
    write(path.with_name("links.json"), LINKS)
    git("init", "repo")
    commit("repo")
    return path


@pytest.fixture
def against(cli):
    return lambda path, revision="HEAD": cli("diff", f"--rev={revision}", path, "--format", "json")


def changed(ran):
    return [(each["name"], each["before"], each["after"]) for each in ran.json["changes"]]


def messages(ran):
    return [each["message"] for each in ran.json["diagnostics"]]


def test_imports_and_data_come_from_the_revision(spec, write, against):
    write("repo/lib/parts.garant", PARTS.replace("8 h", "9 h"))
    write(spec.with_name("links.json"), LINKS.replace(LAST, ""))
    state = git("-C", "repo", "diff")
    ran = against(spec)
    assert (ran.status, changed(ran)) == (1, [("fibre", "8 h", "9 h"), ("C -- A", "fibre(3 km)", None)])
    assert git("-C", "repo", "diff") == state
    commit("repo")
    assert (against(spec).status, against(spec, "HEAD~1").status, against(spec, ":/Save").status) == (0, 1, 0)


def test_from_any_folder_and_in_a_hook(spec, write, against, monkeypatch):
    write(spec.with_name("links.json"), LINKS.replace("3", "4"))
    whole = spec.absolute()
    monkeypatch.setenv("GIT_DIR", str(Path("repo/.git").absolute()))
    monkeypatch.chdir(spec.parent)
    assert changed(against(spec.name)) == changed(against(whole)) == [("C -- A", "fibre(3 km)", "fibre(4 km)")]


def test_a_folder_that_is_gone_is_still_read(spec, write, against):
    Path("repo/lib").rename("repo/kinds")
    write(spec, SPEC.replace("lib", "kinds"))
    ran = against(spec)
    assert (ran.status, changed(ran)) == (0, [])


def test_links_are_followed_as_they_were(spec, write, against):
    data = spec.with_name("links.json")
    data.rename("repo/first.json")
    data.symlink_to("../first.json")
    write("repo/second.json", LINKS.replace("3", "4"))
    commit("repo")
    data.unlink()
    data.symlink_to("../second.json")
    assert changed(against(spec)) == [("C -- A", "fibre(3 km)", "fibre(4 km)")]


def test_a_submodule_is_read_at_its_recorded_commit(spec, write, against):
    git("-C", "repo", "rm", "-r", "--cached", "lib")
    git("init", "repo/lib")
    commit("repo/lib")
    commit("repo")
    write("repo/lib/parts.garant", PARTS.replace("8 h", "7 h"))
    commit("repo/lib")
    assert git("-C", "repo", "ls-tree", "HEAD", "lib").startswith("160000")
    assert changed(against(spec)) == [("fibre", "8 h", "7 h")]


def test_a_new_spec(spec, write, cli, against):
    new = write(spec.with_name("new.garant"), SPEC)
    ran = against(new)
    assert (ran.status, ran.json["old"]["missing"]) == (0, True)
    assert {each["change"] for each in ran.json["changes"] + ran.json["indicators"]} == {"added"}
    assert all("The spec is new" in cli("diff", "--rev", "HEAD", new, "--format", f).out for f in ("text", "markdown"))


def test_a_file_that_the_revision_lacks(spec, against):
    git("-C", spec.parent, "rm", "--cached", "links.json")
    git("-C", "repo", "commit", "-m", "Drop the data")
    ran = against(spec)
    assert (ran.status, messages(ran)) == (2, [f"at `HEAD`: there is no file `{spec.with_name('links.json')}`"])


def test_a_pointer_to_large_file_storage(spec, write, against):
    write(spec.with_name("links.json"), "version spec/v1\noid sha256:00\nsize 9\n")
    commit("repo")
    write(spec.with_name("links.json"), LINKS)
    assert "Git LFS" in messages(against(spec))[0]


def test_a_file_outside_the_repository(spec, write, against):
    write("outside.json", LINKS)
    write(spec, SPEC.replace("links.json", "../../outside.json"))
    commit("repo")
    ran = against(spec)
    assert ran.status == 0 and "outside the repository" in messages(ran)[0]


@pytest.mark.parametrize(
    "revision", ["nowhere", "HEAD~9", "HEAD..HEAD", "^HEAD", "HEAD:lib", "0" * 40, "--all", "-h", ""]
)
def test_a_bad_revision(spec, against, revision):
    ran = against(spec, revision)
    [fault] = ran.json["diagnostics"]
    assert (ran.status, fault["code"]) == (2, "git") and f"`{revision or '--rev'}`" in fault["message"]


def test_no_repository(write, against):
    ran = against(write("a.garant", PARTS))
    assert ran.status == 2 and "not in a git repository" in messages(ran)[0]


def test_no_git(spec, against, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    ran = against(spec)
    assert ran.status == 2 and "needs git" in messages(ran)[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [("net.garant", "мої specs/Net.GARANT"), (".", "МОЇ specs/net.garant"), (".", "моі\u0308 specs/net.garant")],
)
def test_a_name_that_differs_only_in_case_is_the_same_file(spec, write, against, old, new):
    path = Path("repo", new)
    (spec.parent / old).rename(path.parent if old == "." else path)
    write(path.with_name("links.json"), LINKS.replace(LAST, ""))
    ran = against(path)
    assert (ran.status, ran.json["old"]["missing"], changed(ran)) == (1, False, [("C -- A", "fibre(3 km)", None)])
    assert sum("differs only in case" in each for each in messages(ran)) == 1


def test_an_import_is_found_whatever_its_case_and_read_once(spec, write, against):
    write(spec, 'import "../LIB/Parts.garant"\n' + SPEC)
    commit("repo")
    write(spec, SPEC)
    ran = against(spec)
    assert (ran.status, changed(ran)) == (0, [])


def test_two_names_that_differ_only_in_case_are_not_guessed_between(spec, write, against):
    write(spec.with_name("NET.garant"), SPEC)
    commit("repo")
    ran = against(write(spec.with_name("Net.garant"), SPEC))
    assert ran.status == 2 and "could be `NET.garant` or `net.garant`" in messages(ran)[0]


def test_a_changed_table_is_shown_beside_a_changed_let(spec, write, against):
    text = """let repair = 4 h
    component element(rate) { failure_rate: rate, mttr: repair }
    redundancy board = series([r.quantity * element(r.fit * 1 FIT) for r in rows("parts.csv")])"""
    write(spec, text)
    write(spec.with_name("parts.csv"), "quantity,fit\n29,5\n")
    commit("repo")
    write(spec, text.replace("4 h", "5 h"))
    write(spec.with_name("parts.csv"), "quantity,fit\n30,5\n")
    let, board = changed(against(spec))
    assert let == ("repair", "4 h", "5 h") and "29 * element" in board[1] and "30 * element" in board[2]
