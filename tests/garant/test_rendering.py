"""A company's file that replaces one section, and what the renderers make of formulas, paths and pictures."""

import math
import re
from xml.etree import ElementTree

import pytest

import garant
from garant.figures.axes import Axis
from garant.figures.block_diagram import block_diagram
from garant.figures.block_layout import Block
from garant.report.document import Definitions, Document, Paragraph, Picture, Section, Span, Table, code
from garant.report.languages.language import Language
from garant.report.render.formulas import displayed_formula
from garant.report.render.html import html_inline
from garant.report.render.page import render
from garant.report.render.template_files import TemplateFiles
from garant.report.tidying import tidied

SECTIONS = [
    Section("verdicts", "Verdicts", [Paragraph(Span("link", "A clause", "clause-1"))]),
    Section(
        "assumptions", "What <is> assumed", [Paragraph("Items do not age."), Picture("<svg/>", "Map", "<svg>L</svg>")]
    ),
    Section("results", "Results", [Paragraph(Span("strong", "Its working", "clause-1"))]),
]


def rendered(folder, output_format, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    templates = TemplateFiles(folder if files else None, [*(each.anchor for each in SECTIONS), "traffic"])
    templates.read_ahead(output_format)
    assert {folder / each for each in files} <= templates.paths
    return render(Document("T", "", "pass", SECTIONS, True), Language("en"), templates, output_format, "f")


def test_a_code_with_a_hyphen_and_an_index_stay_whole():
    table = Table(["Circuit", "Item"], [["C-101", code("net/Monitoring/power_supply[1]")]], "ll")
    document = Document("T", "", "pass", [Section("verdicts", "Verdicts", [table])], True)
    text = render(document, Language("en"), TemplateFiles(None), "html", "")[0]
    assert re.search(r'whole"[^>]*>C-101<', text) and "<wbr>power_supply[1]" in text


@pytest.mark.parametrize("suffix", ["html", "md"])
def test_a_file_replaces_its_section(tmp_path, suffix):
    files = {f"sections/assumptions.{suffix}": "Our {{ section.title | text }}", f"sections/traffic.{suffix}": "Absent"}
    text, pictures = rendered(tmp_path, suffix, files)
    assert text.index("A clause") < text.index("Our What &lt;is&gt; assumed") < text.index("Its working")
    assert "do not age" not in text and "Absent" not in text and not pictures
    assert text.count('id="assumptions"') == 1 and "#assumptions" in text and "#clause-1" in text


@pytest.mark.parametrize("suffix", ["html", "md"])
def test_a_file_adds_to_its_section(tmp_path, suffix):
    text, pictures = rendered(tmp_path, suffix, {f"sections/assumptions.{suffix}": "{{ original }}Ours too."})
    plain, all_pictures = rendered(tmp_path, suffix, {})
    assert text.index("do not age") < text.index("Ours too.") < text.index("Its working")
    assert (text.replace("Ours too.", "").split(), pictures) == (plain.split(), all_pictures)


@pytest.mark.parametrize("suffix", ["html", "md"])
def test_no_link_leads_into_a_replaced_section(tmp_path, suffix):
    text, _ = rendered(tmp_path, suffix, {f"sections/results.{suffix}": "See the annex."})
    assert "A clause" in text and "clause-1" not in text


def test_a_section_is_replaced_in_a_body_of_the_companys_own(tmp_path):
    body = '{% import "blocks.html" as b %}{{ b.section(report.sections[1]) }}{% include "sections/annex.html" %}'
    files = {"report.html": body, "sections/assumptions.html": "Ours", "sections/annex.html": "Annex"}
    assert re.sub("<.*?>", "", rendered(tmp_path, "html", files)[0]).split() == ["Ours", "Annex"]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("asumptions.html", "", "the sections are verdicts, assumptions, results, traffic"),
        ("assumptions.html", "\n{{ nothing }}", "assumptions.html`, line 2"),
        ("assumptions.html", "\n\n{% if %}", "assumptions.html`, line 3"),
        ("assumptions.md", "", "has no `report.html`"),
    ],
)
def test_a_faulty_section_file_is_an_error(tmp_path, name, text, words):
    with pytest.raises(garant.SpecError, match=words):
        rendered(tmp_path, "html", {f"sections/{name}": text})


def test_markdown_has_working_contents_and_links_its_large_copies(tmp_path):
    text, pictures = rendered(tmp_path, "md", {})
    targets = re.findall(r"\]\(#(.*?)\)", text)
    assert targets == ["clause-1", "assumptions", "results"] and all(f'<a id="{each}">' in text for each in targets)
    assert pictures[re.search(r"(?m)^\[.*\]\(f/(.*)\)", text)[1]] == "<svg>L</svg>"


def test_a_long_path_breaks_at_its_joints_and_not_in_a_number():
    html = html_inline(code("net/Aachen--Köln/<router>.readiness(1.5,2.25)"))
    assert html == "<code>net/<wbr>Aachen--<wbr>Köln/<wbr>&lt;router&gt;.<wbr>readiness(<wbr>1.5,2.25)</code>"


def value_of(pieces):
    """Reads MathML as arithmetic."""

    def text(element):
        inner = [text(each) for each in element]
        forms = {"mfrac": "(({})/({}))", "msup": "{}**({})", "msqrt": "√({})"}
        return forms[element.tag].format(*inner) if element.tag in forms else (element.text or "") + "".join(inner)

    formula = text(ElementTree.fromstring(f"<all>{pieces.replace('<wbr>', '')}</all>"))
    return eval(formula.translate(str.maketrans({"−": "-", "·": "*", "[": "(", "]": ")", "√": "sqrt"})), vars(math))


def test_a_formula_that_is_recast_for_a_phone_keeps_its_value():
    total, terms = 3.75e-3 * 5, " + ".join([r"3.75 \cdot 10^{-3}"] * 5)
    tex = rf"2 - \frac{{{terms}}}{{\left(1 - {terms}\right)^{{2}}}} \cdot \sqrt{{{terms}}}"
    expected = 2 - total / (1 + 3.75e-3 * 3) ** 2 * math.sqrt(total)
    wide, narrow = displayed_formula(tex)
    assert "mfrac" not in narrow and narrow.count("<math") > 10
    assert value_of(str(wide)) == pytest.approx(expected) == value_of(str(narrow))
    assert not re.search(r"<wbr><math[^>]*><mrow><mi></mi><mo>·</mo><msup><mn>10<", narrow)


def test_a_series_that_is_folded_for_a_phone_keeps_its_order():
    names = [f"amplifier_{at}" for at in range(7)]
    svg = block_diagram(Block("", tuple(map(Block, names)), in_series=True), "span")
    texts = ElementTree.fromstring(svg.narrow).findall("{*}text")
    in_reading_order = sorted(texts, key=lambda each: (float(each.get("y")), float(each.get("x"))))
    assert [each.text for each in in_reading_order] == names and len({each.get("y") for each in texts}) == 3


@pytest.mark.parametrize(("count", "rows"), [(7, 1), (16, 3), (40, None)])
def test_a_long_series_takes_a_few_rows_of_a_page(count, rows):
    svg = block_diagram(Block("", (Block("amplifier_12"),) * count, in_series=True), "span")
    assert (svg and len({each.get("y") for each in ElementTree.fromstring(svg).findall("{*}text")})) == rows


def test_definitions_in_a_row_become_one_list_of_those_that_are_new():
    a, b, c = ((term, "Its meaning") for term in "abc")
    blocks = [Definitions([a]), Definitions([a, b]), Paragraph("Text"), Section("x", "X", [Definitions([b, c])])]
    (section,) = tidied([Section("s", "S", blocks)])
    assert section.blocks == [Definitions([a, b]), Paragraph("Text"), Section("x", "X", [Definitions([c])])]


@pytest.mark.parametrize("least", [1e-6, 1e-7, 1e-13, 1e-20])
def test_the_axis_of_a_chance_ends_at_100_percent(least):
    ticks = Axis([least, 0.01, 60], is_tail=True).ticks
    assert ticks[0] <= least and ticks[-1] == 100


def test_a_curve_is_with_repair_only_if_something_is_repaired(tmp_path):
    for data, caption in (("", "with no repair."), (", mttr: 1 h", "with repair.")):
        spec = f'component c {{ mtbf: 99 h{data} }}\nrequire "1": parallel(2 * c).reliability(9 h) >= 9 %'
        garant.loads(spec).report(report := tmp_path / "r.md")
        assert f"has not failed, {caption}" in report.read_text(encoding="utf-8")
