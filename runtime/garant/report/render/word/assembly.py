"""Puts a report together in a template: the title page, the contents, the sections and the signatures."""

from collections import Counter

from garant.report.document import Document, Section
from garant.report.languages.language import Language
from garant.report.render.word import frame
from garant.report.render.word.archive import saved
from garant.report.render.word.blocks import Blocks
from garant.report.render.word.cleaning import remove_unused, stories
from garant.report.render.word.markup import Element, find, parsed, remove, replace, switch_on, text_of, w
from garant.report.render.word.settings import set_properties, set_settings
from garant.report.render.word.styles import Styles
from garant.report.render.word.template import Template
from garant.report.render.word.text import Text

_MOST_BLOCKS_SIGNED = 6
_PAGE_BREAK = ".//w:br[@w:type = 'page'] | .//w:sectPr[not(w:type/@w:val = 'continuous')]"
_SEEN = "self::w:tbl | .//w:t[normalize-space()] | .//w:drawing | .//w:pict | .//w:object | .//m:oMath"


def assembled(document: Document, t: Language, template: Template) -> bytes:
    file, body, width = template.file, template.body, template.room[0]
    template.fill({"title": document.title, "about": document.about, "verdict": _verdict(document, t)})
    styles = Styles(file, t.name)
    text = Text(styles, _highest_id(template))
    blocks = Blocks(file, styles, text, t, template.room)

    place = _place_of_report(template)
    has_title_page = any(find(each, _SEEN) for each in place.itersiblings(preceding=True))
    if not has_title_page:
        for each in reversed(parsed(frame.title(document, styles, t))):
            body.insert(0, each)
    contents_place = template.places.get("contents")
    if contents_place is None:
        place.addprevious(contents_place := parsed("<w:p/>")[0])

    report: list[Element] = []
    for section in document.sections:
        if section.anchor in template.replacements:
            report += _replaced(section, template.replacements[section.anchor], styles, text, blocks)
        else:
            has_banner = section.anchor == "verdicts" and document.has_requirements
            written = parsed(blocks.section(section, verdict=document.verdict if has_banner else ""))
            for paragraph in (each for each in written if each.tag == w("p")):
                styles.adjust(paragraph)
            report += written
    signatures = template.replacements.get("signatures", parsed(frame.signatures(styles, t, width)))
    if signatures:
        frame.keep_with_next(_ending(report, styles) + signatures[:-1])
    replace(place, report + signatures)

    contents = template.replacements.get("contents")
    if contents is None:
        contents = parsed(frame.contents(body, styles, text, t, width))
    replace(contents_place, contents)
    if has_title_page and "contents" not in template.places and contents:
        _start_page(contents[0])
    if report and (contents or has_title_page):
        _start_page(report[0])
    _mend(body, text)
    _renumber_captions(body)

    frame.number_pages(file, styles, template.page)
    for number, each in enumerate((each for story in stories(file) for each in find(story, ".//wp:docPr")), 1):
        each.set("id", str(number))  # a template's pictures may share one
    set_settings(file)
    remove_unused(file)
    set_properties(file, document.title, t.name)
    return saved(file)


def _verdict(document: Document, t: Language) -> str:
    if not document.has_requirements:
        return t("The spec states no requirements.")
    return {
        "pass": t("All requirements are met."),
        "fail": t("The requirements are not met."),
        "inconclusive": t("No requirement fails, but not all are decided."),
    }[document.verdict]


def _highest_id(template: Template) -> int:
    """The highest number of any bookmark in the template."""
    roots = [*stories(template.file), *(each for elements in template.replacements.values() for each in elements)]
    path = "descendant-or-self::w:bookmarkStart/@*[local-name() = 'id' or local-name() = 'name']"
    numbers = [each.removeprefix("_Toc").removeprefix("_Ref") for root in roots for each in find(root, path)]
    return max((int(each) for each in numbers if each.isdecimal() and int(each) < 2**30), default=0)


def _place_of_report(template: Template) -> Element:
    """The paragraph that the report replaces. Unless one is marked, it follows all that the template shows."""
    if "report" in template.places:
        return template.places["report"]
    for each in reversed(template.body[:-1]):
        if each in template.places.values() or find(each, f"{_SEEN} | .//w:sectPr"):
            break
        if each.tag == w("p"):  # blank lines could spill onto a page of their own
            template.body.remove(each)
    template.body[-1].addprevious(place := parsed("<w:p/>")[0])
    return place


def _replaced(section: Section, elements: list[Element], styles: Styles, text: Text, blocks: Blocks) -> list[Element]:
    """A template's text for a section, under the section's heading unless it starts with its own."""
    first = next((each for each in elements if find(each, _SEEN)), None)
    if first is None:
        return []
    if find(first, "w:pPr/w:pStyle/@w:val") != [styles.id("heading 1")]:
        return parsed(blocks.heading(section)) + elements
    first.extend(parsed(text.anchored(section.anchor)))
    return elements


def _ending(report: list[Element], styles: Styles) -> list[Element]:
    """What stands on the page of the signatures: the last section if it is short, or else its last two blocks."""
    last = report[-_MOST_BLOCKS_SIGNED:]
    starts = [at for at, each in enumerate(last) if find(each, "w:pPr/w:pStyle/@w:val") == [styles.id("heading 1")]]
    return last[starts[-1] :] if starts else last[-2:]


def _start_page(element: Element) -> None:
    """Makes an element start a page, unless a break before it does so already."""
    for earlier in element.itersiblings(preceding=True):
        marks = find(earlier, f"{_PAGE_BREAK} | {_SEEN}")
        if marks and (marks[-1].tag == w("br") or find(earlier, "w:pPr/w:sectPr")):
            return
        if marks:
            break
    for paragraph in find(element, "descendant-or-self::w:p[1]"):
        switch_on(paragraph, "pageBreakBefore")


def _mend(body: Element, text: Text) -> None:
    """Settles what is known only once the body is whole."""
    missing = text.missing_bookmarks()
    for link in list(body.iter(w("hyperlink"))):
        if link.get(w("anchor")) in missing:  # it led into a section that is replaced or left out
            remove(link, "w:r/w:rPr/w:rStyle")
            replace(link, list(link))
    ends = list(body.iter(w("bookmarkStart"), w("bookmarkEnd")))
    counts = Counter(each.get(w("id")) for each in ends)
    for each in ends:
        if counts[each.get(w("id"))] == 1:
            each.getparent().remove(each)
    if len(body) < 2 or body[-2].tag == w("tbl"):
        body[-1].addprevious(parsed("<w:p/>")[0])


def _renumber_captions(body: Element) -> None:
    """A template's own tables and figures are counted with the report's."""
    counts: Counter[str] = Counter()
    for instruction in body.iter(w("instrText"), w("fldSimple")):
        words = (instruction.get(w("instr")) or instruction.text or "").split()
        if words[:1] == ["SEQ"] and words[2:] in ([], ["\\*", "ARABIC"]) and len(words) > 1:
            counts[words[1]] += 1
            for shown in find(instruction, "(.//w:t | self::w:instrText/../following-sibling::w:r/w:t)[1]"):
                shown.text = str(counts[words[1]]) if text_of(shown).isdecimal() else shown.text
