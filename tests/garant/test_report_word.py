"""The Word file of a report: its structure, its equations and figures, and how LibreOffice lays it out."""

import os
import re
import shutil
import struct
import subprocess
import sys
import zipfile
from io import BytesIO
from itertools import pairwise
from typing import get_args, get_type_hints

import pytest
from lxml import etree

import garant
from garant.figures.svg import Canvas
from garant.report.document import (
    BREAK,
    Bullets,
    Definitions,
    Paragraph,
    Picture,
    Section,
    Span,
    Step,
    Table,
    code,
    symbol,
)
from support import ROOT
from word_support import Written, document, find, text_of, written

LONG_NAME = "net/Frankfurt_am_Main/aggregation_router[12]/line_card.slot_4/optical_transceiver"


def figure(label="Київ", **attributes):
    canvas = Canvas()
    canvas.text(100, 30, label, **attributes)
    return canvas.document(200, 60, "A map")


def of_blocks(*blocks, lang="en"):
    return written(document(Section("results", "Results", list(blocks))), lang)


def equations(tex):
    return find(of_blocks(Step("Step", [tex])).body, ".//m:oMath")


def widths(table):
    return [int(each) / 20 for each in find(table, "w:tblGrid/*/@w:w")]


def test_every_block_and_role_is_written():
    roles = [each for each in get_args(get_type_hints(Span)["role"]) if each not in ("math", "break")]
    file = of_blocks(
        Paragraph([*(Span(role, f"<{role}&>", "results") for role in roles), BREAK, symbol(r"\lambda"), "\x01"]),
        Bullets(["first", "second"]),
        Definitions([("MTBF", "mean time between failures")]),
        Table(["Name", "Share"], [["a", "1 %"]], "lr", note="1 of 9 rows"),
        Section("inner", "Inner", [Step("Sum", ["a = 1"])]),
    )
    (paragraph,) = file.styled("Body Text")[1:]
    assert all(f"<{role}&>" in paragraph for role in roles)
    assert "✗\u00a0<fail&>" in paragraph
    assert paragraph.endswith("λ\ufffd")
    assert file.styled("List Bullet") == ["first", "second"]
    assert file.styled("Garant Definition") == ["MTBF\u00a0— mean time between failures"]
    assert file.styled("Garant Table Note") == ["1 of 9 rows"]
    assert (file.styled("heading 1"), file.styled("heading 2")) == (["Results"], ["Inner"])
    assert (file.styled("Title"), file.styled("Garant Formula")) == (["Backbone"], ["a=1"])


def test_the_contents_are_a_field_with_links_and_no_guessed_page_numbers():
    file = of_blocks(Section("a", "Inner", [Section("b", "Too deep", [Paragraph("text")])]))
    (contents,) = find(file.body, "w:sdt")
    assert find(contents, ".//w:instrText/text()")[0].split()[0] == "TOC"
    assert (file.styled("toc 1"), file.styled("toc 2")) == (["Results"], ["Inner"])
    for link in find(contents, ".//w:hyperlink"):
        (heading,) = find(file.body, f"w:p[w:bookmarkStart/@w:name = '{find(link, '@w:anchor')[0]}']")
        assert text_of(heading) == text_of(link)
    assert find(file.xml["word/settings.xml"], "w:updateFields/@w:val") == ["true"]


def test_a_link_leads_to_its_bookmark_or_is_plain_text():
    links = Paragraph([Span("link", "there", "clause-1"), Span("link", "nowhere", "left-out")])
    file = of_blocks(links, Paragraph(Span("strong", "Clause", "clause-1")))
    (link,) = find(file.body, "w:p/w:hyperlink")
    (target,) = find(file.body, f"w:p[w:bookmarkStart/@w:name = '{find(link, '@w:anchor')[0]}']")
    assert (text_of(link), text_of(target)) == ("there", "Clause")
    assert "therenowhere" in file.lines()


@pytest.mark.parametrize(
    ("lang", "locale", "table", "picture"),
    [("en", "en-GB", "Table {}.", "Figure {}."), ("uk", "uk-UA", "Таблиця {} —", "Рисунок {} —")],
)
def test_captions_are_numbered_by_fields_in_the_language(lang, locale, table, picture):
    tables = Table(["Link", "Load"], [], "lr"), Table(["Node"], [], "l", "Worst first.")
    file = of_blocks(tables[0], Picture(figure(), "Map"), tables[1], lang=lang)
    assert file.styled("caption") == [
        f"{table.format(1)} Results: Link / Load",
        f"{picture.format(1)} Map",
        f"{table.format(2)} Results. Worst first.",
    ]
    counters = [each.split()[1] for each in find(file.body, ".//w:instrText/text()") if "SEQ" in each]
    assert counters == [each.split()[0] for each in (table, picture, table)]
    assert find(file.styles, ".//w:lang/@w:val") == [locale]


def test_a_long_table_repeats_its_header_and_keeps_each_row_whole():
    file = of_blocks(Table(["Link", "Load"], [[code(f"link {at}"), f"{at} %"] for at in range(3000)], "lr"))
    rows = find(file.body, "w:tbl/w:tr")
    assert [text_of(each) for each in find(file.body, ".//w:tr[w:trPr/w:tblHeader]")] == ["LinkLoad"]
    assert (len(rows), text_of(rows[-1])) == (3001, "link 29992999\u00a0%")
    assert not find(file.body, ".//w:tr[not(w:trPr/w:cantSplit)]")


def test_a_row_taller_than_a_page_may_be_split():
    file = of_blocks(Table(["Nodes"], [[[["node", BREAK]] * 100], ["node " * 3000]], "l"))
    assert len(find(file.body, ".//w:tr[not(w:trPr/w:cantSplit)]")) == 2


def test_prose_gives_way_to_names_and_numbers():
    row = ["a long remark " * 30, code("net/Frankfurt_am_Main/router"), "99.999275 %"]
    (table,) = find(of_blocks(Table(["Remark", "Item", "Value"], [row], "llr")).body, "w:tbl")
    _, name, number = widths(table)
    assert sum(widths(table)) == pytest.approx((11906 - 1134 - 850) / 20, abs=0.2)
    assert name - 9.5 >= 28 * 0.6 * 8.5  # a font of fixed pitch is at most 0.6 of its size wide
    assert number - 9.5 >= 5.89 * 8.5  # by Arial's metrics
    assert not find(table, ".//w:br")


def test_a_range_breaks_only_at_its_dots_and_before_the_letters_shrink():
    (table,) = find(of_blocks(Table(list("abcdef"), [["6.505 × 10⁻⁵ … 6.516 × 10⁻⁵ h"] * 6], "r" * 6)).body, "w:tbl")
    assert text_of(find(table, "w:tr[2]/w:tc")[0]).replace("\u00a0", "~") == "6.505~×~10⁻⁵~… 6.516~×~10⁻⁵~h"
    assert not find(table, ".//w:sz")


def test_the_letters_shrink_to_keep_a_checksum_whole():
    row = [code("../data/topohub/germany50.json"), code("7b" * 32)]
    (table,) = find(of_blocks(Table(["File", "SHA-256"], [row], "ll")).body, "w:tbl")
    (halves,) = set(find(table, ".//w:sz/@w:val"))
    assert all(
        width - 9.5 >= len(each.text) * 0.6 * int(halves) / 2 for width, each in zip(widths(table), row, strict=True)
    )


def test_a_name_too_wide_for_its_column_breaks_between_its_parts():
    (table,) = find(of_blocks(Table(list("abc"), [[code(LONG_NAME)] * 3], "lll")).body, "w:tbl")
    lines = find(table, "w:tr[2]/w:tc[1]//w:t/text()")
    assert len(lines) > 1
    assert "".join(lines) == LONG_NAME
    assert all(line[-1] in "/_." or after[0] == "[" for line, after in pairwise(lines))


@pytest.mark.parametrize(
    ("tex", "path", "text"),
    [
        (r"\frac{a}{b + 1}", "m:f/m:den", "b+1"),
        (r"\prod_{i=1}^{n} (1 - q_i) = 0", "m:nary[m:naryPr/m:chr/@m:val = '∏']/m:e", "1−qi"),
        (r"\sum_{k > m} P_k + 1", "m:nary/m:e", "Pk"),
        (r"(1 - (a + b))^{2}", "m:sSup/m:e/m:d/m:e/m:d", "a+b"),
        (r"\left(\frac{a}{b}\right)^{2}", "m:sSup/m:e/m:d/m:e/m:f", "ab"),
        (r"C_{n}^{k}", "m:sSubSup/m:sup", "k"),
        (r"\sqrt[3]{x}", "m:rad/m:deg", "3"),
        (r"\binom{n}{k}", "m:d/m:e/m:f[m:fPr/m:type/@m:val = 'noBar']", "nk"),
        (r"\overline{A}", "m:bar/m:e", "A"),
        (r"\hat{p}", "m:acc/m:e", "p"),
        (r"\min(a, b)", "m:r[m:rPr/m:nor]", "min"),
        (r"\mathrm{MTBF}", "m:r[m:rPr/m:nor]", "MTBF"),
        (r"5 \text{год}", "m:r[m:rPr/m:nor]", "год"),
        (r"\begin{cases} 1 & x \\ 0 & y \end{cases}", "m:d/m:e/m:m/m:mr[2]", "0y"),
        (r"\boxed{x} \color{red}{y}", ".", "xy"),
        (r"[0, 1)", ".", "[0,1)"),
    ],
)
def test_tex_becomes_words_own_equations(tex, path, text):
    (equation,) = equations(tex)
    assert [text_of(each) for each in find(equation, path)] == [text]


@pytest.mark.parametrize(("start", "end"), [("", ""), (r"\left(", r"\right)")])
def test_a_long_equation_breaks_where_it_may_and_loses_nothing(start, end):
    terms = [f"0.{at}2345678" for at in range(20)]
    lines = [text_of(each) for each in equations(start + r" \allowbreak + ".join(terms) + end)]
    assert 3 <= len(lines) <= 5
    assert "".join(each.lstrip() for each in lines).strip("()") == "+".join(terms)
    assert len(equations(r"a \allowbreak = \frac{b \allowbreak + c}{2}")) == 1


def test_an_equation_breaks_at_an_equals_sign_if_that_is_enough():
    side = r" \allowbreak + ".join(["0.12345678"] * 4)
    assert [text_of(each).lstrip()[0] for each in equations(rf"{side} \allowbreak = {side}")] == ["0", "="]


def test_a_product_that_goes_on_in_a_further_line_says_so():
    lines = [text_of(each) for each in equations(r" \allowbreak ".join(["(1 - 0.12345678)"] * 9))]
    assert [each.lstrip()[0] for each in lines] == ["1", "·"]


def test_a_figure_is_a_vector_drawing_with_a_sharp_copy_and_a_description():
    svg = figure(stroke="#fff", paint_order="stroke").replace("</svg>", "<title>a tooltip</title></svg>")
    file = of_blocks(Picture(svg, "Map"))
    assert find(file.body, ".//wp:docPr/@descr") == ["A map"]
    assert len(find(file.body, ".//*[local-name() = 'blip']//*[local-name() = 'svgBlip']/@r:embed")) == 1
    drawing = file.parts["word/media/figure1.svg"]
    assert not re.search(rb"tooltip|paint-order|%", drawing)
    assert [each.get("stroke") for each in etree.fromstring(drawing).iter("{*}text")] == ["#fff", "none"]
    (dots,) = struct.unpack(">I", file.parts["word/media/figure1.png"][16:20])
    assert dots / (int(find(file.body, ".//wp:extent/@cx")[0]) / 914400) == pytest.approx(300, abs=2)


def test_the_copy_draws_each_cyrillic_letter():
    copies = {of_blocks(Picture(figure(each), "Map")).parts["word/media/figure1.png"] for each in ("", "ї", "ґ", "ы")}
    assert len(copies) == 4


def test_a_large_figure_fits_the_page():
    tall = Canvas().document(2000, 4000, "All nodes")
    sizes = find(of_blocks(Picture(figure(), "Map", large=tall)).body, ".//wp:extent")
    width, height = (int(sizes[1].get(each)) / 12700 for each in ("cx", "cy"))
    assert (height / width, 500 < height < 700) == (pytest.approx(2), True)


def test_the_signatures_stay_with_the_end_of_the_report():
    file = of_blocks(Paragraph("Made by Garant"), Table(["File"], [["a"]], "l"))
    ending = find(file.body, "w:p[w:pPr/w:pStyle/@w:val = 'Heading1']/following::w:p")
    assert [text_of(each) for each in ending if not find(each, "w:pPr/w:keepNext")] == ["Name, signature and date" * 2]


def test_the_file_holds_no_date_and_nothing_of_python_docx():
    file = of_blocks(Paragraph("text"))
    assert {each.date_time for each in zipfile.ZipFile(BytesIO(file.content)).infolist()} == {(1980, 1, 1, 0, 0, 0)}
    assert [each.text for each in file.xml["docProps/core.xml"]] == ["Backbone", "Garant", "en-GB"]
    assert not [name for name, each in file.parts.items() if b"python-docx" in each or "thumbnail" in name]
    assert find(file.body, "w:sectPr/w:pgSz/@*") == ["11906", "16838"]


def test_other_commands_do_not_load_python_docx():
    script = "import sys, garant.cli, garant.report.render.word.package; sys.exit('docx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_two_runs_give_the_same_bytes(tmp_path):
    for seed in "12":
        command = [sys.executable, "-m", "garant", "report", ROOT / "specs/zg_gain.garant", "-o", f"{seed}.docx"]
        subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert Written((tmp_path / "1.docx").read_bytes()).content == (tmp_path / "2.docx").read_bytes()


def test_libreoffice_lays_out_a_report(tmp_path):
    if not all(map(shutil.which, ("soffice", "pdftotext"))):
        assert not os.environ.get("GARANT_REQUIRE_LIBREOFFICE"), "LibreOffice or poppler is not installed"
        pytest.skip("install LibreOffice and poppler to have a Word report laid out")
    garant.load(ROOT / "specs/zg_gain.garant").report(report := tmp_path / "report.docx", lang="uk")
    file = Written(report.read_bytes())
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", "--headless", profile, "--convert-to", "pdf", report], cwd=tmp_path, check=True)
    subprocess.run(["pdftotext", "report.pdf"], cwd=tmp_path, check=True)
    pages = [" ".join(each.split()) for each in (tmp_path / "report.txt").read_text("utf-8").split("\f")[:-1]]
    assert all(each in pages[0] for each in file.styled("heading 1"))
    assert "¿" not in "".join(pages)  # what it shows for a formula that it cannot read
    assert "0,0650602" in "".join(pages)  # a number that only the formulas have
    assert "SHA-256" in pages[-1]
    assert file.styled("Garant Signature")[0][:8] in pages[-1]
