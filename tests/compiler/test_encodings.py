"""Data files that are not UTF-8: which code page they are read in, and what the warning says."""

import subprocess
import sys
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from file_support import network_of
from garant_compiler.importers.code_pages import PAGE_NAMES, guess_code_page

RUSSIAN = ["Москва", "Тверь", "Орёл", "Ярославль", "Нижний Новгород", "Казань", "Пермь", "Екатеринбург", "Рязань"]
UKRAINIAN = ["Київ", "Львів", "Одеса", "Запоріжжя", "Ізмаїл", "Євпаторія", "Біла Церква", "Івано-Франківськ"]
GERMAN = ["München", "Köln", "Gießen", "Düsseldorf", "Überlingen"]
FRENCH = ["Orléans", "Besançon", "Nîmes", "Angoulême", "Sète", "Marcq-en-Barœul", "Béziers", "Créteil", "Liège"]
NORDIC = ["Tromsø", "Ærøskøbing", "Malmö", "Þórshöfn", "Århus"]
POLISH = ["Łódź", "Wrocław", "Białystok", "Gdańsk", "Elbląg", "Częstochowa", "Kraków", "Płock", "Poznań"]


def table(names):
    return "from;to\n" + "".join(f"{a};{b}\n" for a, b in pairwise(names))


def gml(names):
    nodes = "".join(f'node [ id {at} label "{name}" ]\n' for at, name in enumerate(names))
    return f"graph [\n{nodes}edge [ source 0 target 1 ]\n]"


def dot(names):
    return "graph { " + " -- ".join(f'"{name}"' for name in names) + " }"


def graphml(names, declared):
    nodes = "".join(f'<node id="{name}"/>' for name in names)
    edge = f'<edge source="{names[0]}" target="{names[1]}"/>'
    return f'<?xml version="1.0" encoding="{declared}"?><graphml><graph>{nodes}{edge}</graph></graphml>'


def names_and_messages(file, data):
    network = network_of(file, data)
    return [node.name for node in network.nodes], [each.message for each in network.warnings]


@pytest.mark.parametrize(("file", "writer"), [("a.csv", table), ("a.gml", gml), ("a.dot", dot)])
@pytest.mark.parametrize(
    ("names", "codec", "page"),
    [
        (RUSSIAN, "cp1251", "Windows-1251"),
        (RUSSIAN, "koi8-r", "KOI8"),
        (RUSSIAN, "cp866", "CP866"),
        (UKRAINIAN, "cp1251", "Windows-1251"),
        (UKRAINIAN, "koi8-u", "KOI8"),
        (GERMAN, "cp1252", "Windows-1252"),
        (FRENCH, "cp1252", "Windows-1252"),
        (NORDIC, "cp1252", "Windows-1252"),
    ],
)
@pytest.mark.parametrize("count", [2, None])
def test_the_usual_pages_are_read_however_short_the_file(file, writer, names, codec, page, count):
    read = names_and_messages(file, writer(names[:count]).encode(codec))
    assert read == (names[:count], [f"it is not UTF-8, and was read as {page}"])


@pytest.mark.parametrize(
    ("names", "codec", "page"),
    [
        (POLISH, "cp1250", "Windows-1250"),
        (POLISH, "mac-latin2", "Mac Central European"),
        ([*GERMAN, *FRENCH], "mac-roman", "Mac Roman"),
        ([*RUSSIAN, "ЦОД", "АТС", "МСК"], "mac-cyrillic", "Mac Cyrillic"),
    ],
)
def test_another_page_is_read_where_the_usual_one_garbles_the_names(names, codec, page):
    read = names_and_messages("a.csv", table(names).encode(codec))
    assert read == (names, [f"it is not UTF-8, and was read as {page}"])


@pytest.mark.parametrize("names", [["Nm³h", "m³h"], ["Cost£km", "Cost€km"], ["d´Or", "l’Eau"], ["x½y", "Orléans"]])
def test_signs_that_people_type_inside_words_do_not_change_the_page(names):
    assert names_and_messages("a.csv", table(names).encode("cp1252"))[0] == names


def test_a_second_sound_reading_is_shown_in_the_warning():
    (warning,) = network_of("a.csv", table(["Plzeň", "Děčín", "Přerov", "Třebíč"]).encode("cp1250")).warnings
    assert warning.message == "it is not UTF-8, and was read as Windows-1252"
    assert "if `Plzeò` should be `Plzeň`, the file is in Windows-1250" in warning.hint


def test_a_clear_case_names_no_second_page():
    (warning,) = network_of("a.csv", table(UKRAINIAN).encode("cp1251")).warnings
    assert warning.hint == "check the names, or save it as UTF-8"


def test_legacy_text_that_is_valid_utf8_by_chance_gets_a_warning():
    (warning,) = network_of("a.csv", table(["PÓŁNOC", "CENTRUM"]).encode("cp1250")).warnings
    assert "suggests a legacy code page" in warning.message and warning.place == ", line 2"


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_unicode_gets_no_warning(codec):
    names = [*RUSSIAN, *UKRAINIAN, *FRENCH, *POLISH, "PÓŁNOC", "Երևան", "חיפה", "東京"]
    assert names_and_messages("a.csv", table(names).encode(codec)) == (names, [])


@pytest.mark.parametrize(
    ("names", "declared"), [(GERMAN, "ISO-8859-1"), (POLISH, "windows-1250"), (RUSSIAN, "KOI8-R"), (POLISH, "UTF-16")]
)
def test_xml_is_read_as_it_declares(names, declared):
    assert names_and_messages("a.graphml", graphml(names, declared).encode(declared)) == (names, [])


@pytest.mark.parametrize(("names", "codec", "seems"), [(GERMAN, "utf-8", "UTF-8"), (RUSSIAN, "cp1251", "Cyrillic")])
def test_xml_that_belies_its_declaration_gets_a_warning(names, codec, seems):
    _, messages = names_and_messages("a.graphml", graphml(names, "ISO-8859-1").encode(codec))
    assert messages == [f"it was read as ISO-8859-1, which it declares, but its text seems to be {seems}"]


@given(st.binary(), st.integers(0x80, 0xFF), st.binary())
def test_any_bytes_get_a_known_page(before, byte, after):
    guess = guess_code_page(before + bytes([byte]) + after)
    assert guess.page in PAGE_NAMES and guess.alternative in {None, *PAGE_NAMES} - {guess.page}


@pytest.mark.parametrize(("codec", "loaded"), [("utf-8", []), ("utf-16", []), ("cp1251", ["charset_normalizer"])])
def test_a_library_is_loaded_only_for_a_file_that_needs_it(codec, loaded):
    code = f"""import sys
from garant_compiler.importers import read_network
from garant_compiler.importers.records import Request
read_network({table(RUSSIAN).encode(codec)!r}, Request("a.csv", "links"))
print([name for name in ("charset_normalizer", "openpyxl", "xml") if name in sys.modules])"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert ran.stdout.strip() == str(loaded)


def test_a_page_that_garbles_the_names_is_not_offered_to_the_statistics():
    """Left free, the library takes these for Windows-1252, as `Pi³a` and `S¹cz`."""
    names = ["Gdańsk", "Częstochowa", "Rzeszów", "Piła", "Sącz", "Toruń", "Grudziądz", "Żary"]
    assert names_and_messages("a.csv", table(names).encode("cp1250"))[0] == names
