"""Shorthands for the tests of data files. Each needs the `write` fixture's scratch folder."""

from pathlib import Path

import pytest

import garant
from garant_compiler.importers import read_network
from garant_compiler.importers.records import Request

DUCTS = "series(perfect, [duct(d) for d in split(row.ducts)])"
BY_LENGTH = "line(row.km)"
_KINDS = "part duct(id) { unavailability: 0.1 }\nchannel line(km) { unavailability: km * 1e-6 }\n"


def _save(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def load(name, content, kind="perfect", more="", options=""):
    """Saves a file, and gives a model whose topology `net` has its links."""
    _save(name, content)
    return garant.loads(f'{_KINDS}topology net {{\nlinks from "{name}" {options} : {kind}\n{more}\n}}')


def load_nodes(name, content):
    """Saves a file, and gives a model whose topology `net` has its nodes."""
    _save(name, content)
    return garant.loads(f'topology net {{ nodes from "{name}" }}')


def load_demands(name, content):
    """Saves a file, and gives a model whose traffic `t` has its demands, between the nodes A, B and C."""
    _save(name, content)
    traffic = f'traffic t on net {{ demands from "{name}" : row.value * 1 packet/s }}'
    return garant.loads(f"topology net {{ node A, B, C }}\n{traffic}")


def refused(loader, *arguments, **options):
    """Calls a loader that must fail, and gives the text of its error."""
    with pytest.raises(garant.SpecError) as caught:
        loader(*arguments, **options)
    return str(caught.value)


def warnings_of(model):
    """Gives the text of a model's warnings, with their hints."""
    return "\n".join(f"{each.message} ({each.hint})" for each in model.warnings)


def ask(model, expression):
    """Gives the value of an expression in a model."""
    return model.evaluate(expression).value


def column(model, name):
    """Gives one column's value for each link of `net`."""
    return ask(model, f'[link.row["{name}"] for link in net.links]')


def network_of(name, content):
    """Reads the links of a file that is never saved, without a spec."""
    return read_network(content.encode() if isinstance(content, str) else content, Request(name, "links"))
