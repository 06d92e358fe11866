"""Takes out of a Word file all that a reader does not see: its history, comments, hidden text and unused parts."""

import re
from collections.abc import Iterator

from docx.document import Document as WordFile
from docx.opc.part import Part, XmlPart
from docx.oxml.parser import parse_xml
from lxml import etree

from garant.report.render.word.markup import Element, find, remove, replace, w

# Parts go by the last word of their relationship's type.
_STORIES = {"header", "footer", "footnotes", "endnotes"}
_ALWAYS_NEEDED = {"styles", "settings", "numbering", "fontTable", "theme", "footnotes", "endnotes"}
_UNSEEN = (
    ".//w:commentRangeStart | .//w:commentRangeEnd | .//w:r[w:commentReference] | .//w:tr[w:trPr/w:del]"
    " | .//w:del | .//w:moveFrom | .//w:moveFromRangeStart | .//w:moveFromRangeEnd | .//w:moveToRangeStart"
    " | .//w:moveToRangeEnd | .//w:cellIns | .//w:cellDel | .//w:proofErr | .//w:permStart | .//w:permEnd"
    " | .//w:*[substring(local-name(), string-length(local-name()) - 5) = 'Change']"
    " | .//w:sdtPr/*[local-name() = 'dataBinding' or self::w:placeholder]"
)
_HIDES = "w:rPr/w:vanish[not(@w:val = '0' or @w:val = 'false')]"
# Fields that show the properties of the template. They keep the text that they have.
_ABOUT_THE_FILE = re.compile(r"\s*(DOCPROPERTY|DOCVARIABLE|AUTHOR|SUBJECT|KEYWORDS|COMMENTS|LASTSAVEDBY)\b", re.I)


def _kind(relationship_type: str) -> str:
    return relationship_type.rpartition("/")[2]


def stories(file: WordFile) -> Iterator[Element]:
    """The body, and each header, footer and list of notes."""
    yield file.element
    for relation in file.part.rels.values():
        if _kind(relation.reltype) in _STORIES and not relation.is_external:
            if not isinstance(old := relation.target_part, XmlPart):  # python-docx leaves notes unread
                relation._target = XmlPart(old.partname, old.content_type, parse_xml(old.blob), old.package)
                relation.target_part.rels.update(old.rels)
            yield relation.target_part.element


def remove_unseen(file: WordFile) -> None:
    """Accepts the tracked changes, and removes comments and hidden text."""
    hiding = set(find(file.styles.element, f"w:style[{_HIDES}]/@w:styleId"))
    for story in stories(file):
        remove(story, _UNSEEN)
        remove(story, ".//w:tbl[not(.//w:tr)]")
        for insertion in find(story, ".//w:ins | .//w:moveTo"):
            replace(insertion, list(insertion))
        for each in find(story, ".//w:r[not(w:fldChar or w:instrText)]"):
            styles = find(each, "w:rPr/w:rStyle/@w:val | ancestor::w:p[1]/w:pPr/w:pStyle/@w:val")
            if find(each, _HIDES) or (hiding.intersection(styles) and not find(each, "w:rPr/w:vanish")):
                each.getparent().remove(each)
        for each in find(story, ".//w:instrText | .//w:fldSimple"):
            if _ABOUT_THE_FILE.match(each.get(w("instr")) or each.text or ""):
                for start in find(each, "self::w:fldSimple | self::w:instrText/preceding::w:fldChar[1]"):
                    start.set(w("fldLock"), "1")
        etree.strip_attributes(
            story, *(w(f"rsid{each}") for each in ("R", "RPr", "RDefault", "P", "Del", "Tr", "Sect"))
        )
    remove(file.styles.element, f"w:style/w:rsid | {_UNSEEN}")


def remove_unused(file: WordFile) -> None:
    """Drops the file's properties and thumbnail, and each note, picture or other part that nothing refers to."""
    package = file.part.package
    for key in [key for key, each in package.rels.items() if _kind(each.reltype) != "officeDocument"]:
        del package.rels[key]
    for note in ("footnote", "endnote"):
        used = {each.get(w("id")) for each in file.element.iter(w(f"{note}Reference"))}
        for story in stories(file):
            for each in story.findall(w(note)):
                if each.get(w("type"), "normal") == "normal" and each.get(w("id")) not in used:
                    story.remove(each)
    _drop_relations(file.part, _ALWAYS_NEEDED)
    for relation in file.part.rels.values():
        if _kind(relation.reltype) in {*_STORIES, "settings"} and not relation.is_external:
            _drop_relations(relation.target_part, set())


def _drop_relations(part: Part, kept: set[str]) -> None:
    assert isinstance(part, XmlPart)
    used = {*find(part.element, "//@r:*"), *find(part.element, "//*[not(self::w:*)]/@*[local-name() = 'relid']")}
    for key in [key for key, each in part.rels.items() if key not in used and _kind(each.reltype) not in kept]:
        if _kind(part.rels[key].reltype) != "diagramDrawing":  # SmartArt's data refers to it, from another part
            del part.rels[key]
