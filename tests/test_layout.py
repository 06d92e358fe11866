"""The shape of the source tree. The order of the layers is held by `lint-imports`."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

from support import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT / top).with_suffix("").parts).removesuffix(".__init__"): path
    for top in ("dsl", "compiler", "runtime")
    for path in (ROOT / top).rglob("*.py")
}


def imports_of(path):
    """Also those for typing, and those inside functions."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names = (f"{node.module}.{each.name}" for each in node.names)
            yield from (name if name in MODULES else node.module for name in names)


def test_no_module_is_in_a_cycle_of_imports():
    graph = {name: set(imports_of(path)) & MODULES.keys() for name, path in MODULES.items()}
    assert "garant_runtime.queries" in graph["garant_runtime.session"]
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_no_folder_has_more_than_twenty_modules():
    assert [each for each in Counter(path.parent for path in MODULES.values()).items() if each[1] > 20] == []


def test_every_module_says_what_it_is_for():
    silent = [name for name, path in MODULES.items() if not ast.get_docstring(ast.parse(path.read_text("utf-8")))]
    assert silent == []
