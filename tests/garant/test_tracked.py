"""`garant check --tracked`, which the pre-commit hook runs, on real repositories."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from repositories import git
from support import ROOT

pytestmark = pytest.mark.usefixtures("own_git")
PASSING, FAILING = 'require "1": true\n', 'require "1": false\n'


@pytest.fixture
def hook(cli, write):
    git("init", ".")
    git("add", write("specs/good.garant", PASSING))
    entry = re.search("entry: garant (check.*)", (ROOT / ".pre-commit-hooks.yaml").read_text())[1]
    return lambda folder=".": cli(*entry.split(), folder)


def test_a_draft_does_not_block_a_commit(hook, cli, write):
    draft = write("specs/draft.garant", FAILING)
    assert (hook().status, cli("check", ".").status) == (0, 1)
    git("add", draft)
    assert hook().status == 1


def test_a_draft_does_not_hide_the_spec_that_it_imports(hook, write):
    git("add", write("limits.garant", 'require "1": most > 1'))
    write("draft.garant", 'import "limits.garant"\nlet most = 2')
    assert "`most` is not declared" in hook().err


@pytest.mark.parametrize(
    ("line", "name", "text"),
    [
        ('import "мій.garant"', "мій.garant", "let a = 1"),
        ('topology net { links from "net.csv" : perfect }', "net.csv", "source,target\nA,B"),
    ],
)
def test_a_file_that_the_commit_would_lack(hook, write, monkeypatch, line, name, text):
    git("add", write("a.garant", PASSING + line))
    write(name, text)
    ran = hook()
    assert ran.status == 2 and f"git does not track `{name}`" in ran.err
    git("add", name)
    monkeypatch.chdir("specs")
    assert hook("..").status == 0


@pytest.mark.parametrize("added", ["link", "kinds"])
def test_a_link_and_its_target_are_both_needed(hook, write, added):
    write("kinds/a.garant", "let a = 1")
    os.symlink("kinds", "link")
    git("add", write("a.garant", PASSING + 'import "link/a.garant"'), added)
    assert hook().status == 2
    git("add", "link", "kinds")
    assert hook().status == 0


def test_the_index_of_a_partial_commit_is_the_one_that_counts(hook, write):
    script = write(".git/hooks/pre-commit", f"#!/bin/sh\n{shlex.quote(sys.executable)} -m garant check --tracked .\n")
    script.chmod(0o755)
    git("add", write("later.garant", FAILING))
    git("commit", "-m", "Only this", "specs/good.garant")
    with pytest.raises(subprocess.CalledProcessError):
        git("commit", "-m", "The rest")


def test_no_repository_and_no_tracked_spec(cli, write):
    write("a.garant", PASSING)
    assert "not in a git repository" in cli("check", "--tracked", ".").err
    git("init", ".")
    assert "no spec that git tracks" in cli("check", "--tracked", Path()).err
