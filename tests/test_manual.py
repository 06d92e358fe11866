"""The manual's examples run, and its links and its table of indicators are current."""

import os
import re
import shlex
import subprocess
import sys

import pytest

import garant
from garant_compiler.ir.indicators import SUBJECTS, TABLE
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def fenced(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if fenced(page, "garant")], ids=lambda page: page.stem)
def test_the_examples_of_a_page_make_one_spec_that_passes(page, monkeypatch):
    monkeypatch.chdir(ROOT / "specs")
    model = garant.loads("\n".join(fenced(page, "garant")))
    assert model.check() and not model.warnings


@pytest.mark.parametrize("page", [page for page in PAGES if fenced(page, "python")], ids=lambda page: page.stem)
def test_python_examples(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec("\n".join(fenced(page, "python")), {})
    assert "pass 4.1" in capsys.readouterr().out


def test_links_lead_somewhere():
    targets = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert targets and [target for target in targets if not target.exists()] == []


def test_the_table_of_indicators_is_current():
    page = ROOT / "docs" / "indicators.md"
    head, marker, written = page.read_text(encoding="utf-8").partition("table of indicators. -->\n")
    expected = "".join(
        f"\n## {heading}\n\n| Indicator | Meaning |\n| --- | --- |\n"
        + "".join(f"| `{row.form}` | {row.description} |\n" for row in TABLE if row.subject == subject)
        for subject, heading in SUBJECTS.items()
    )
    if os.environ.get("UPDATE_SNAPSHOTS"):
        page.write_text(head + marker + (written := expected), encoding="utf-8")
    assert written == expected
    assert {row.subject for row in TABLE} == set(SUBJECTS)


def follow(page, spec_name, cli, write):
    """Saves each `spec` block of a page, and runs each command, which must print what the page shows."""
    text = page.read_text(encoding="utf-8")
    for sort, block in re.findall(r"^```(console|spec)\n(.*?)^```", text, re.M | re.S):
        if sort == "spec":
            write(spec_name, block)
        for command, shown in (
            re.findall(r"^\$ garant (.*)\n((?:[^$].*\n|\n)*)", block, re.M) if sort == "console" else ()
        ):
            ran = cli(*shlex.split(command))
            assert ran.status < 2 and shown.split() == ran.out.split()[: len(shown.split())], command


def test_the_tutorial(cli, write):
    page = ROOT / "docs" / "tutorial.md"
    write("spans.csv", fenced(page, "csv")[0])
    follow(page, "spans.garant", cli, write)


def test_the_page_on_planning(cli, write):
    page = ROOT / "docs" / "planning.md"
    files = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "specs" / "planning").iterdir()}
    assert fenced(page, "csv") == [files["links.csv"], files["demands.csv"]]
    assert set(fenced(page, "text")[0].splitlines()) <= set(files["backbone.garant"].splitlines())
    for name, text in files.items():
        write(name, text)
    follow(page, "plan.garant", cli, write)


def test_the_recipe_for_an_indicator():
    """In a process of its own, since it adds to the tables."""
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    row, method = re.findall(r"^   ```text\n(.*?)^   ```", page, re.M | re.S)
    code = f"""
from garant_compiler.ir import indicators as table
(row,) = eval({row.strip()!r}, vars(table))
table.TABLE += (row,)
table.BY_KEY[row.key] = table.checked(row)
from garant_runtime.indicators import system
from garant_runtime.numbers import arithmetic
exec("class Extended(System):\\n" + {method!r}, vars(system) | {{"arithmetic": arithmetic}})
import garant
spec = 'part a {{ mtbf: 90 h, mttr: 10 h }}\\nrequire "A": a.failures(500 h) < 4'
(clause,) = garant.loads(spec).check().requirements
print(clause.verdict, round(clause.comparisons[0].left.value, 9), *clause.causes[0].items)
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "fail 5.0 a\n"
