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
    """A model whose topology `net` has the links of this file."""
    _save(name, content)
    return garant.loads(f'{_KINDS}topology net {{\nlinks from "{name}" {options} : {kind}\n{more}\n}}')


def load_nodes(name, content):
    _save(name, content)
    return garant.loads(f'topology net {{ nodes from "{name}" }}')


def load_demands(name, content):
    _save(name, content)
    traffic = f'traffic t on net {{ demands from "{name}" : row.value * 1 packet/s }}'
    return garant.loads(f"topology net {{ node A, B, C }}\n{traffic}")


def refused(loader, *arguments, **options):
    with pytest.raises(garant.SpecError) as caught:
        loader(*arguments, **options)
    return str(caught.value)


def said(model):
    return "\n".join(f"{each.message} ({each.hint})" for each in model.warnings)


def ask(model, expression):
    return model.evaluate(expression).value


def column(model, name):
    return ask(model, f'[link.row["{name}"] for link in net.links]')


def network_of(name, content):
    return read_network(content.encode() if isinstance(content, str) else content, Request(name, "links"))
