"""Every text that a report can show has a translation."""

import ast
import re
from pathlib import Path
from string import Formatter

import pytest

from garant.report.languages.language import Language, catalogue_path
from garant.report.languages.update import extract_texts, update_catalogue
from garant_compiler.ir import shapes
from garant_compiler.ir.indicators import TABLE
from garant_compiler.resolve.vocabulary import DISTRIBUTION_PARAMETERS
from garant_runtime.numbers.methods import Method
from support import ROOT, SPECS

RUNTIME = ROOT / "runtime"
# How many leading arguments of each call are texts.
SPEAKERS = {"t": 1, "rich": 1, "Remark": 1, "Refusal": 2, "OutOfReach": 2, "CrossedBounds": 2, "Declined": 2}


def texts():
    """Found in the syntax trees, so that it does not rest on Babel's extractor, which reads only tokens."""
    found = {"true", "false", "undecided", "undefined", *DISTRIBUTION_PARAMETERS, *Method}
    for path in [
        *ROOT.glob("compiler/garant_compiler/ir/laws/*.py"),
        *RUNTIME.glob("garant_runtime/**/*.py"),
        *RUNTIME.glob("garant/report/**/*.py"),
        *RUNTIME.glob("garant/figures/*.py"),
    ]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call):
                said = node.args[: SPEAKERS.get(getattr(node.func, "id", getattr(node.func, "attr", "")), 0)]
                found |= {each.value for each in said if isinstance(each, ast.Constant)}
    for path in RUNTIME.glob("garant/report/**/templates/*"):
        found |= {text for _, text in re.findall(r"""\bt\((["'])(.*?)\1\)""", path.read_text(encoding="utf-8"))}
    records = (getattr(row.gives, "element", row.gives) for row in TABLE)
    return found | {name for each in records if isinstance(each, shapes.Record) for name, _ in each.fields}


def slots(text):
    return sorted(name for _, name, _, _ in Formatter().parse(text) if name), sorted(re.findall("`(.*?)`", text))


@pytest.mark.parametrize("lang", ["ru", "uk"])
def test_the_catalogue_has_every_text_and_no_other(lang):
    catalogue = Language(lang).texts
    assert set(catalogue) == texts()
    assert [text for text, translated in catalogue.items() if slots(text) != slots(translated)] == []


def test_the_extractor_finds_every_text():
    assert extract_texts() == texts()


def test_updating_a_catalogue_adds_and_drops_texts_and_keeps_the_rest(tmp_path):
    original = catalogue_path("uk").read_text(encoding="utf-8")
    (path := tmp_path / "uk.po").write_text(original, encoding="utf-8")
    known = set(Language("uk").texts)
    assert update_catalogue(path, known | {"A new text"}) == ["A new text"]
    assert 'msgid "A new text"\nmsgstr ""\n' in path.read_text(encoding="utf-8")
    assert update_catalogue(path, known) == []
    entries = [sorted(text.strip().split("\n\n")[1:]) for text in (original, path.read_text(encoding="utf-8"))]
    assert entries[0] == entries[1]


@pytest.mark.parametrize(("lang", "term"), [("ru", "коэффициент готовности"), ("uk", "коефіцієнт готовності")])
def test_a_report_has_no_english_but_the_specs_own(cli, lang, term):
    spec = next(path for path in SPECS if path.stem == "carrier_backbone")
    cli("report", spec, "-o", "r.html", "--lang", lang)
    html = Path("r.html").read_text(encoding="utf-8")
    shown = re.sub(r"<(style|code)\b.*?</\1>|<[^>]*>|&\w+;", " ", html, flags=re.S)
    own = set(re.findall("[A-Za-z]+", spec.read_text(encoding="utf-8"))) | {"Garant", "Larch", "Maple", "Monte"}
    assert set(re.findall("[A-Z]?[a-z]{3,}", shown)) <= own
    assert term in shown.lower() and "99,99" in shown


@pytest.mark.parametrize(
    ("lang", "words"),
    [
        ("en", "year years years years years years years years"),
        ("ru", "год года лет год года года лет лет"),
        ("uk", "рік роки років рік року роки років років"),
    ],
)
def test_plurals(lang, words):
    notation = Language(lang).notation
    numbers = ["1", "3", "12", "21", f"5{notation.point}4", "10\u202f002", "2\u00a0×\u00a010⁹", ""]
    assert [notation.word("year", number) for number in numbers] == words.split()


@pytest.mark.parametrize(("number", "word"), [("−2,1", "року"), ("−3", "роки"), ("+21", "рік"), ("−5", "років")])
def test_a_sign_does_not_change_the_form_of_a_unit(number, word):
    assert Language("uk").notation.word("year", number) == word
