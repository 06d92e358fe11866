"""`garant fmt`, and the hooks that run the commands."""

import os
import re

from support import ROOT

UNTIDY, TIDY = "let a=1h\n", "let a = 1 h\n"


def test_a_folder_is_formatted_with_its_libraries(cli, write):
    main, library = write("specs/a.garant", 'import  "lib/b.garant"\n'), write("specs/lib/b.garant", UNTIDY)
    hidden, other = write("specs/.old/c.garant", UNTIDY), write("specs/notes.txt", UNTIDY)
    library.chmod(0o640)
    ran = cli("fmt", "specs", main)
    assert (ran.status, ran.err) == (0, "2 files, 2 formatted\n")
    assert [each.read_text() for each in (library, hidden, other)] == [TIDY, UNTIDY, UNTIDY]
    assert library.stat().st_mode & 0o777 == 0o640
    assert cli("fmt", "--check", "specs").status == 0


def test_check_writes_nothing(cli, write):
    path = write("a.garant", UNTIDY)
    assert cli("fmt", "--check", path, write("b.garant", TIDY))[:2] == (1, "would change a.garant\n")
    assert path.read_text() == UNTIDY


def test_a_formatted_file_is_not_touched(cli, write):
    path = write("a.garant", TIDY)
    os.utime(path, (1, 1))
    assert cli("fmt", path)[:2] == (0, "")
    assert path.stat().st_mtime == 1


def test_faulty_files_are_left_alone_and_do_not_stop_the_others(cli, write):
    bad, legacy = write("a.garant", "let a=[1,5]\n"), write("b.garant", "let  час=1".encode("cp1251"))
    good = write("c.garant", UNTIDY)
    ran = cli("fmt", bad, legacy, "missing.garant", good)
    assert ran.status == 2
    assert all(words in ran.err for words in ("a.garant:1:8", "legacy code page", "no file `missing.garant`"))
    assert (bad.read_text(), good.read_text()) == ("let a=[1,5]\n", TIDY)


def test_a_folder_with_no_spec(cli):
    ran = cli("fmt", ".")
    assert ran.status == 2 and "holds no spec" in ran.err


def test_the_hooks_run(cli, write):
    entries = re.findall(r"entry: garant (\w+)", (ROOT / ".pre-commit-hooks.yaml").read_text())
    write("a.garant", 'require "a": 2 > 1\n')
    assert {entry: cli(entry, ".").status for entry in entries} == {"check": 0, "fmt": 0}
