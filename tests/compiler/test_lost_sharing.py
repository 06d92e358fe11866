"""Slips that make a shared duct several independent ones."""

import pytest

import garant


def warnings(declaration, first, second, third):
    spec = f"""{declaration} {{ mtbf: 15 year, mttr: 18 h }}
topology net {{
  node A, B, C
  link A -- B : series([duct(d) for d in split("{first}")])
  link B -- C : series([duct(d) for d in split("{second}")])
  link C -- A : series([duct(d) for d in split("{third}")])
}}"""
    return [each.message for each in garant.loads(spec).warnings if each.code == "separate-copies"]


def test_a_kind_with_the_same_id_on_two_links():
    assert warnings("component duct(id)", "D1", "D2", "D1") == [
        "the links `A -- B` and `C -- A` each have a `duct(D1)` of their own, which fails alone"
    ]


def test_two_ids_with_only_a_space_between_them():
    assert warnings("part duct(id)", "D1", "D3", "D1 D2") == [
        "`duct(D1 D2)` is a part of its own, and is neither `duct(D1)` nor `duct(D2)`"
    ]


@pytest.mark.parametrize(
    ("declaration", "cells"),
    [
        ("part duct(id)", ("D1", "D2", "D1;D2")),
        ("part duct(id)", ("bridge", "bridge 2", "north exit")),
        ("component duct(id)", ("D1;D1", "D2", "D3")),
    ],
)
def test_what_is_surely_meant_gets_no_warning(declaration, cells):
    assert warnings(declaration, *cells) == []
