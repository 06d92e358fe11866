"""A company's Word template: what it gives a report, what it must not, and how a bad one is refused."""

import zipfile

import docx
import pytest
from docx.enum.section import WD_SECTION
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.shared import Mm

import garant
from garant.report.document import BREAK, Paragraph, Section, Span, Table
from garant.report.render.word.package import check_word_template
from garant.report.sections.contents import SECTIONS
from garant_dsl.diagnostics import SpecError
from word_support import NAMESPACES, Written, document, find, text_of, written

REPORT = document(
    Section("verdicts", "Verdicts", [Paragraph(Span("link", "See why", "why")), Table(["a"], [["text " * 90]], "l")]),
    Section("assumptions", "Assumptions", [Paragraph(Span("strong", "Independent items", "why"))]),
    Section("provenance", "Provenance", [Paragraph("Made by Garant")]),
    title="R&D {{net}}",
)


def company(*paragraphs):
    file = docx.Document()
    for each in paragraphs:
        file.add_paragraph(each)
    return file


def add_xml(file, xml):
    body = parse_xml(f'<w:body xmlns:w="{NAMESPACES["w"]}" xmlns:v="urn:schemas-microsoft-com:vml">{xml}</w:body>')
    for each in list(body):
        file.element.body[-1].addprevious(each)


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "company.docx"


@pytest.fixture
def report_in(path):
    def report(file, change=lambda content: content):
        file.save(path)
        rewrite(path, change)
        check_word_template(path, SECTIONS)
        return written(REPORT, template=path)

    return report


def refusal(path):
    with pytest.raises(SpecError) as raised:
        check_word_template(path, SECTIONS)
    (diagnostic,) = raised.value.diagnostics
    assert diagnostic.code == "template"
    return f"{diagnostic.message}; {diagnostic.hint}"


def test_placeholders_are_filled_across_runs_and_in_headers_and_text_boxes(report_in):
    file = company()
    title = file.add_paragraph("On {")
    title.add_run("{ Ti").bold = True
    title.add_run("tle}}: {{verdict}}")
    file.sections[0].header.paragraphs[0].text = "Acme: {{title}}"
    box = "<w:txbxContent><w:p><w:r><w:t>{{ab</w:t></w:r><w:r><w:t>out}}</w:t></w:r></w:p></w:txbxContent>"
    add_xml(file, f"<w:p><w:r><w:pict><v:shape><v:textbox>{box}</v:textbox></v:shape></w:pict></w:r></w:p>")
    report = report_in(file)
    assert report.lines()[:3] == ["On R&D {{net}}: All requirements are met.", "For the bank", "Contents"]
    assert text_of(report.xml["word/header1.xml"]) == "Acme: R&D {{net}}"
    assert [text_of(each) for each in find(report.body, ".//w:p[w:pPr/w:pageBreakBefore]")] == ["Contents", "Verdicts"]
    assert report.content == report_in(file).content


def test_a_template_without_text_gives_its_page_and_gets_a_title_and_page_numbers(report_in):
    file = company("")
    page = file.sections[0]
    page.page_width, page.left_margin, page.right_margin = Mm(148), Mm(30), Mm(18)
    report = report_in(file)
    assert report.styled("Title") == [REPORT.title]
    assert int(find(report.body, "w:tbl/w:tblPr/w:tblW/@w:w")[0]) == pytest.approx(Mm(100).twips, abs=2)
    assert find(report.xml["word/footer1.xml"], ".//w:instrText/text()") == [" PAGE ", " NUMPAGES "]


def test_styles_are_found_by_name_whatever_their_ids(report_in):
    report = report_in(
        company(),
        lambda xml: (
            xml.replace(b'"Heading1"', b'"1"')
            .replace(b'Id="Normal"', b'Id="a"')
            .replace(b'On w:val="Normal"', b'On w:val="a"')
            .replace(b'next w:val="Normal"', b'next w:val="a"')
        ),
    )
    assert find(report.styles, "w:style[w:name/@w:val = 'heading 1']/@w:styleId") == ["1"]
    assert report.styled("heading 1") == report.styled("toc 1") == ["Verdicts", "Assumptions", "Provenance"]
    assert find(report.styles, "w:style[w:name/@w:val = 'Garant Table Text']/w:basedOn/@w:val") == ["a"]


def test_a_templates_styles_neither_stretch_a_line_nor_press_text_against_a_table(path):
    file = company()
    file.styles["Normal"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.JUSTIFY
    file.save(path)
    blocks = [Table(["a"], [], "l"), Paragraph(["one", BREAK, "two"]), Paragraph("three")]
    body = written(document(Section("results", "Results", blocks)), template=path).body
    assert find(body, "w:tbl/following-sibling::w:p[position() < 3]/w:pPr/*/@*") == [
        "BodyText",
        "160",
        "left",
        "BodyText",
    ]


def test_a_dotx_is_a_template_too(report_in):
    report = report_in(company("Acme"), lambda xml: xml.replace(b"document.main+xml", b"template.main+xml"))
    assert report.lines()[0] == "Acme"
    assert b"template.main" not in report.parts["[Content_Types].xml"]


def test_the_report_and_its_contents_go_where_they_are_marked(report_in):
    file = company("Acme", "{{contents}}", "Preface", "{{report}}")
    file.add_section(WD_SECTION.NEW_PAGE).page_width = Mm(400)
    file.add_heading("Annex")
    report = report_in(file)
    assert report.lines()[:8] == [
        "Acme",
        "Contents",
        "Verdicts",
        "Assumptions",
        "Provenance",
        "Annex",
        "Preface",
        "Verdicts",
    ]
    assert report.lines()[-1] == "Annex"
    assert int(find(report.body, "w:tbl/w:tblPr/w:tblW/@w:w")[0]) == 6 * 1440  # not the annex's width


def test_a_title_page_that_ends_its_own_section_is_not_followed_by_a_second_break(report_in):
    file = company("Acme")
    file.add_section(WD_SECTION.NEW_PAGE)
    assert [text_of(each) for each in find(report_in(file).body, ".//w:p[w:pPr/w:pageBreakBefore]")] == ["Verdicts"]


def test_the_templates_own_contents_are_brought_up_to_date(report_in):
    file = company("Acme")
    mark = '<w:r><w:fldChar w:fldCharType="{}"/></w:r>'.format
    start = f"{mark('begin')}<w:r><w:instrText> TOC \\o </w:instrText></w:r>{mark('separate')}"
    add_xml(file, f"<w:p>{start}<w:r><w:t>Stale 7</w:t></w:r></w:p><w:p>{mark('end')}</w:p>")
    file.add_paragraph("Preface")
    assert report_in(file).lines()[:6] == ["Acme", "Contents", "Verdicts", "Assumptions", "Provenance", "Preface"]


def test_a_section_is_replaced_in_its_place(report_in):
    file = company("Acme", "{{section assumptions}}", "As agreed for {{title}}.", "{{end}}")
    report = report_in(file)
    lines = report.lines()
    assert lines[-6:-2] == ["Assumptions", "As agreed for R&D {{net}}.", "Provenance", "Made by Garant"]
    assert lines[:2] == ["Acme", "Contents"]
    assert "See why" in lines
    assert b"Independent" not in report.parts["word/document.xml"]


def test_a_replacement_may_have_its_own_heading_or_be_empty(report_in):
    file = company("{{section provenance}}", "", "{{end}}", "{{Section assumptions}}")
    file.add_heading("Terms")
    for each in (
        "{{end}}",
        "{{section signatures}}",
        "The commission",
        "{{end}}",
        "{{section zg}}",
        "Unused",
        "{{end}}",
    ):
        file.add_paragraph(each)
    report = report_in(file)
    assert report.styled("toc 1") == ["Verdicts", "Terms"]
    assert report.lines()[-2:] == ["Terms", "The commission"]
    assert b"Unused" not in report.parts["word/document.xml"]


def test_a_templates_own_tables_are_counted_with_the_reports(report_in):
    file = company()
    number = '<w:fldSimple w:instr=" SEQ Table \\* ARABIC "><w:r><w:t>1</w:t></w:r></w:fldSimple>'
    add_xml(file, f"<w:p>{number}</w:p>")
    assert report_in(file).styled("caption") == ["Table 2. Verdicts"]


def test_nothing_unseen_in_the_template_reaches_the_report(report_in):
    file = company("Acme")
    file.core_properties.author = file.core_properties.keywords = "SECRET"
    file.add_comment(file.paragraphs[0].runs, "SECRET", author="SECRET")
    file.paragraphs[0].add_run("SECRET").font.hidden = True
    file.part.relate_to("file:///SECRET.docx", f"{NAMESPACES['r']}/hyperlink", is_external=True)
    variables = f'<w:docVars xmlns:w="{NAMESPACES["w"]}"><w:docVar w:name="a" w:val="SECRET"/></w:docVars>'
    file.settings.element.append(parse_xml(variables))
    add_xml(
        file,
        '<w:p><w:del w:id="7" w:author="SECRET"><w:r><w:delText>SECRET</w:delText></w:r></w:del>'
        '<w:ins w:id="8" w:author="SECRET"><w:r><w:rPr><w:rPrChange w:id="9" w:author="SECRET"/></w:rPr>'
        "<w:t>Added</w:t></w:r></w:ins></w:p>",
    )
    report = report_in(file)
    assert report.lines()[:2] == ["Acme", "Added"]
    assert [name for name, each in report.parts.items() if b"SECRET" in each] == []
    assert [name for name in report.parts if "thumbnail" in name or "custom" in name or "comments" in name] == []


@pytest.mark.parametrize(
    ("paragraphs", "said"),
    [
        (["{{titel}}"], "did you mean `title`?"),
        (["{{customer}}"], "`{{about}}`"),
        (["See {{report}}"], "a paragraph of its own"),
        (["{{report}}", "{{report}}"], "twice"),
        (["{{section asumptions}}", "{{end}}"], "did you mean `assumptions`?"),
        (["{{section xyz}}", "{{end}}"], "`weak-points`"),
        (["{{section zg}}", "{{nope}}", "{{end}}"], "unknown placeholder"),
        (["{{section zg}}", "text"], "does not end `{{section zg}}`"),
        (["{{section zg}}", "{{section parts}}", "{{end}}"], "does not end `{{section zg}}`"),
        (["{{section zg}}", "{{end}}"] * 2, "twice"),
        (["{{end}}"], "ends nothing"),
    ],
)
def test_a_wrong_placeholder_is_refused_with_a_hint(path, paragraphs, said):
    company(*paragraphs).save(path)
    assert said in refusal(path)


@pytest.mark.parametrize(
    ("content", "said"),
    [(b"", "not a Word file"), (b"PK\x05\x06" + bytes(18), "not a Word file"), (b"\xd0\xcf\x11\xe0", "password")],
)
def test_a_file_of_another_kind_is_refused(path, content, said):
    path.write_bytes(content)
    assert said in refusal(path)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (b"</w:body>", b"", "damaged"),
        (b"</w:styles>", b"", "damaged"),
        (b'w:w="12240"', b'w:w="wide"', "damaged"),
        (b"wordprocessingml.document.main", b"spreadsheetml.sheet.main", "not a Word file"),
        (
            b"openxmlformats-officedocument.wordprocessingml.document.main",
            b"ms-word.document.macroEnabled.main",
            "macros",
        ),
    ],
)
def test_a_damaged_template_is_refused(path, old, new, said):
    company().save(path)
    rewrite(path, lambda xml: xml.replace(old, new))
    assert said in refusal(path)


def test_a_missing_template_or_a_folder_is_refused(path):
    assert "is not there" in refusal(path)
    assert "is a folder" in refusal(path.parent)


@pytest.mark.parametrize("suffix", ["docx", "md"])
def test_a_term_of_a_replaced_section_is_defined_where_it_next_appears(tmp_path, suffix):
    company("{{section system}}", "See annex A.", "{{end}}").save(tmp_path / "report.docx")
    (tmp_path / "sections").mkdir()
    (tmp_path / "sections/system.md").write_text("See annex A.")
    net = "channel c { mtbf: 900 h, mttr: 1 h }\ntopology net {\nnode A, B\nlink A -- B : c\n}\n"
    report = tmp_path / f"out.{suffix}"
    garant.loads(f'{net}require "One": net.between(A, B).availability > 0.9').report(report, template=tmp_path)
    text = text_of(Written(report.read_bytes()).body) if suffix == "docx" else report.read_text(encoding="utf-8")
    assert "See annex A." in text and text.replace("`", "").count("MTBF (mtbf)") == 1
