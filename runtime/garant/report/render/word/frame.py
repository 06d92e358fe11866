"""Writes what surrounds a report's sections: the title, the contents, the signatures and the page numbers."""

from collections.abc import Sequence

from docx.document import Document as WordFile
from docx.opc.constants import RELATIONSHIP_TYPE

from garant.report.document import Document
from garant.report.languages.language import Language
from garant.report.render.word.markup import (
    FIELD_END,
    KEEP_WITH_NEXT,
    TAB,
    Element,
    field,
    field_start,
    find,
    parsed,
    run,
    switch_on,
    twips,
    w,
)
from garant.report.render.word.styles import Styles
from garant.report.render.word.text import Text

_LEVELS = (1, 2)  # of the headings in the contents


def title(document: Document, styles: Styles, t: Language) -> str:
    return (
        styles.paragraph("Subtitle", run(t("Dependability report")))
        + styles.paragraph("Title", run(document.title))
        + (styles.paragraph("Body Text", run(document.about)) if document.about else "")
    )


def contents(body: Element, styles: Styles, text: Text, t: Language, width: float) -> str:
    """A table of contents with an entry and a link for each heading in `body`, which gets a bookmark.

    Only the program that lays out the pages knows their numbers, so each is a field that is blank until then.
    The dots that lead to the numbers come with them.
    """
    levels = {styles.id(f"heading {level}"): level for level in _LEVELS}
    tabs = f'<w:tabs><w:tab w:val="right" w:pos="{twips(width)}"/></w:tabs>'
    entries = []
    for heading in find(body, "w:p[w:pPr/w:pStyle] | w:sdt/w:sdtContent/w:p[w:pPr/w:pStyle]"):
        if heading.style in levels and (words := "".join(find(heading, ".//w:t/text() | .//m:t/text()")).strip()):
            name = f"_Toc{text.new_number()}"
            start, end = parsed(text.bookmark(name))
            heading.insert(1, start)
            heading.append(end)
            page = field(rf"PAGEREF {name} \h")
            entries.append(
                (levels[heading.style], f'<w:hyperlink w:anchor="{name}">{run(words)}{TAB}{page}</w:hyperlink>')
            )
    if not entries:
        return ""
    start = field_start(rf'TOC \o "1-{_LEVELS[-1]}" \h \z')
    lines = "".join(
        styles.paragraph(f"toc {level}", start * (at == 1) + link + FIELD_END * (at == len(entries)), tabs)
        for at, (level, link) in enumerate(entries, 1)
    )
    return (
        '<w:sdt><w:sdtPr><w:docPartObj><w:docPartGallery w:val="Table of Contents"/><w:docPartUnique/></w:docPartObj>'
        f"</w:sdtPr><w:sdtContent>{styles.paragraph('TOC Heading', run(t('Contents')))}{lines}</w:sdtContent></w:sdt>"
    )


def signatures(styles: Styles, t: Language, width: float) -> str:
    def line(runs: str, space: int, leader: str = "none", keep: str = KEEP_WITH_NEXT) -> str:
        stops = [(0.45, leader), (0.55, "none"), (0.99, leader)] if leader != "none" else [(0.55, leader)]
        tabs = "".join(f'<w:tab w:val="left" w:leader="{fill}" w:pos="{twips(at * width)}"/>' for at, fill in stops)
        properties = f'{keep}<w:tabs>{tabs}</w:tabs><w:spacing w:before="{twips(space)}"/>'
        return styles.paragraph("Garant Signature", runs, properties)

    roles = [run(each, styles.of_run("Strong")) for each in (t("For the contractor"), t("For the customer"))]
    hint = run(t("Name, signature and date"), styles.of_run("Garant Note"))
    return line(TAB.join(roles), 32) + line(TAB * 3, 26, "underscore") + line(hint + TAB + hint, 2, keep="")


def keep_with_next(elements: Sequence[Element]) -> None:
    """Makes paragraphs, and the last two rows of tables, stay on the page of what follows them."""
    for element in elements:
        for paragraph in find(element, "self::w:p | w:tr[position() > last() - 2]/w:tc/w:p"):
            switch_on(paragraph, "keepNext")


def number_pages(file: WordFile, styles: Styles, section_properties: Element) -> None:
    """Puts the page's number in the footer, unless a header or a footer has it already."""
    kinds = RELATIONSHIP_TYPE.HEADER, RELATIONSHIP_TYPE.FOOTER
    for relation in file.part.rels.values():
        if relation.reltype in kinds:
            instructions = find(relation.target_part.element, ".//w:instrText/text() | .//@w:instr")
            if any(each.upper().split()[:1] == ["PAGE"] for each in instructions):
                return
    section = next(each for each in file.sections if each._sectPr is section_properties)
    footers = [section.footer, *([section.even_page_footer] if file.settings.odd_and_even_pages_header_footer else [])]
    for footer in footers:
        numbers = field("PAGE") + run(" / ") + field("NUMPAGES")
        root = footer.part.element
        if len(root) == 1 and root[0].tag == w("p") and not find(root, ".//w:r"):
            root.remove(root[0])
        root.extend(parsed(styles.paragraph("footer", numbers, '<w:jc w:val="right"/>')))
