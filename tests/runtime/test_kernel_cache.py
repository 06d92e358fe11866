"""Nothing that is wrong with the cache of compiled code may stop a run or change a result."""

import errno
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numba
import pytest

from garant_runtime.resources import kernel_cache
from garant_runtime.resources.kernel_cache import compiled, fingerprint
from garant_runtime.solvers.search import tree
from support import close, network_spec, value

FACTOR = 3


def scaled(number):
    return FACTOR * number


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda: tmp_path)
    return tmp_path


def load():
    kernel = compiled(scaled, (numba.int64,))
    return kernel(2), bool(kernel.stats.cache_hits)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "checksum"])
@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:40] + bytes(8) + data[48:]]
)
def test_a_damaged_file_is_compiled_again_and_mended(cache, pattern, damage):
    assert [load(), load()] == [(6, False), (6, True)]
    (path,) = cache.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert [load(), load()] == [(6, False), (6, True)]


def test_a_cache_that_cannot_be_made_is_done_without(cache):
    (cache / "kernels").write_text("a file is in the way")
    assert load() == (6, False)


def test_a_full_disk_is_done_without(cache, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert load() == (6, False)


def test_a_changed_constant_is_not_served_from_the_cache(cache, monkeypatch):
    load()
    monkeypatch.setitem(globals(), "FACTOR", 5)
    assert load() == (10, False)


@pytest.mark.parametrize("name", ["OPEN", "PARENT"])
def test_the_key_has_constants_from_other_files_and_of_helpers(monkeypatch, name):
    before = fingerprint(tree._totals._function)
    monkeypatch.setattr(tree, name, 7)
    assert fingerprint(tree._totals._function) != before


def test_the_key_has_the_order_of_a_named_tuples_fields():
    def key(*fields):
        inner = NamedTuple("Inner", [(field, int) for field in fields])

        class Outer(NamedTuple):
            pair: inner

        def first(outer: Outer):
            return outer.pair.a

        return fingerprint(first)

    assert key("a", "b") == key("a", "b") != key("b", "a")


@pytest.mark.parametrize(
    "code",
    [
        "import garant; print(garant.load('a.garant').evaluate('net.connected.availability').value)",
        "from garant.cli import main; main(['eval', 'a.garant', 'net.connected.availability in %'])",
    ],
)
def test_a_run_works_with_numba_disabled_and_a_damaged_grammar(write, tmp_path, code):
    spec = "channel line { availability: 0.9 }\n" + network_spec(nx.grid_2d_graph(5, 5))
    write("a.garant", spec)
    write("grammar.lalr", b"\x80damaged")
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1", "GARANT_CACHE_DIR": str(tmp_path)}
    code = f"from garant_runtime.resources.jit import Jit; Jit.allowance = -1\n{code}"
    out = subprocess.run([sys.executable, "-c", code], env=settings, capture_output=True, text=True, check=True).stdout
    found = float(out.split()[-2]) / 100 if "%" in out else float(out)
    assert found == close(value(spec, "net.connected.availability"), 1e-6)
    assert any(Path(tmp_path).rglob("*.nbc")) == ("main" in code)
