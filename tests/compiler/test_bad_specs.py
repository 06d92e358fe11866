"""Each spec in bad_specs/ has a snapshot of its messages. UPDATE_SNAPSHOTS=1 rewrites them."""

import os
from pathlib import Path

import pytest

from garant.cli import main

FOLDER = Path(__file__).with_name("bad_specs")


@pytest.mark.parametrize("spec", sorted(FOLDER.glob("*.garant")), ids=lambda path: path.stem)
def test_messages(spec, capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    assert main(["check", spec.name]) == 2
    messages, snapshot = capsys.readouterr().err, spec.with_suffix(".txt")
    if os.environ.get("UPDATE_SNAPSHOTS"):
        snapshot.write_text(messages, encoding="utf-8")
    assert messages == snapshot.read_text(encoding="utf-8")
    assert messages.count("error: ") + messages.count("warning: ") == messages.count("= hint: ")
