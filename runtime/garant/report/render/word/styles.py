"""Finds a file's styles by name, and adds those of Garant's that it lacks.

A style's name is the same in every language, and its id is not: Russian Word gives `heading 1` the id `1`.
"""

from pathlib import Path

from docx.document import Document as WordFile
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml.parser import parse_xml
from docx.parts.numbering import NumberingPart

from garant.report.render.word.markup import DECLARATIONS, Element, find, parsed, w

OWN_STYLES = Path(__file__).with_name("styles.xml")
LOCALES = {"en": "en-GB", "ru": "ru-RU", "uk": "uk-UA"}
_BULLETS = (
    '<w:abstractNum w:abstractNumId="{number}"><w:multiLevelType w:val="singleLevel"/><w:lvl w:ilvl="0">'
    '<w:start w:val="1"/><w:numFmt w:val="bullet"/><w:pStyle w:val="{style}"/><w:lvlText w:val="•"/>'
    '<w:lvlJc w:val="left"/><w:pPr><w:ind w:left="360" w:hanging="260"/></w:pPr></w:lvl></w:abstractNum>'
)


def _name(style: Element) -> str:
    return "".join(find(style, "w:name/@w:val")).lower()


class Styles:
    """The styles of one file, which are completed as this is made."""

    def __init__(self, file: WordFile, language: str) -> None:
        self._root = file.styles.element
        self._by_id = {each.get(w("styleId")): each for each in find(self._root, "w:style[@w:styleId]")}
        self._ids = {_name(style): key for key, style in self._by_id.items()}
        self._add_missing()
        if not self._inherited("List Bullet", "w:pPr/w:numPr/w:numId/@w:val"):
            self._add_bullets(file)
        self._set_language(LOCALES[language])

    def id(self, name: str) -> str:
        return str(self._ids[name.lower()])

    def paragraph(self, style: str, content: str, properties: str = "") -> str:
        return f'<w:p><w:pPr><w:pStyle w:val="{self.id(style)}"/>{properties}</w:pPr>{content}</w:p>'

    def of_run(self, style: str) -> str:
        return f'<w:rStyle w:val="{self.id(style)}"/>'

    def size(self, style: str) -> float:
        """The size of a style's letters in points."""
        halves = self._inherited(style, "w:rPr/w:sz/@w:val")
        return int(halves) / 2 if halves.isdecimal() and int(halves) else 10

    def font(self, style: str) -> str:
        """The name of a style's font, or of its place in the theme."""
        return self._inherited(style, "w:rPr/w:rFonts/@w:ascii | w:rPr/w:rFonts/@w:asciiTheme")

    def adjust(self, paragraph: Element) -> None:
        """Keeps a template's style from pressing a paragraph against a table, or stretching a line before a break."""
        name = _name(self._by_id[paragraph.style])
        if (previous := paragraph.getprevious()) is not None and previous.tag == w("tbl"):
            before = self._inherited(name, "w:pPr/w:spacing/@w:before")
            if not before.isdecimal() or int(before) < 80:
                paragraph.get_or_add_pPr().get_or_add_spacing().set(w("before"), "160")
        if find(paragraph, "w:r/w:br") and self._inherited(name, "w:pPr/w:jc/@w:val") == "both":
            paragraph.get_or_add_pPr().jc_val = WD_ALIGN_PARAGRAPH.LEFT

    def _inherited(self, name: str, path: str) -> str:
        chain, key = [], self.id(name)
        while key in self._by_id and self._by_id[key] not in chain:
            chain.append(self._by_id[key])
            key = "".join(find(chain[-1], "w:basedOn/@w:val"))
        holders = [*chain, *find(self._root, "w:docDefaults/*")]
        return next((str(value) for each in holders for value in find(each, path)), "")

    def _add_missing(self) -> None:
        own = find(parse_xml(OWN_STYLES.read_bytes()), "w:style")
        names = {each.get(w("styleId")): _name(each) for each in own}
        missing = [each for each in own if _name(each) not in self._ids]
        for style in missing:
            key = style.get(w("styleId"))
            while key in self._by_id:
                key += "G"
            style.set(w("styleId"), key)
            if find(self._root, "w:style[@w:type = 'paragraph'][@w:default]"):
                style.attrib.pop(w("default"), None)
            self._ids[_name(style)], self._by_id[key] = key, style
            self._root.append(style)
        for style in missing:
            for other in find(style, "w:basedOn | w:next"):
                other.set(w("val"), self.id(names[other.get(w("val"))]))

    def _add_bullets(self, file: WordFile) -> None:
        try:
            numbering = file.part.part_related_by(RELATIONSHIP_TYPE.NUMBERING).element  # type: ignore[attr-defined]
        except KeyError:
            numbering = parse_xml(f"<w:numbering {DECLARATIONS}/>")
            name = PackURI("/word/numbering.xml")
            part = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, numbering, file.part.package)
            file.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
        number = 1 + max(map(int, find(numbering, "*/@w:abstractNumId | */@w:numId")), default=0)
        pattern, instance = parsed(
            _BULLETS.format(number=number, style=self.id("List Bullet"))
            + f'<w:num w:numId="{number}"><w:abstractNumId w:val="{number}"/></w:num>'
        )
        place = len(find(numbering, "w:numPicBullet | w:abstractNum"))
        numbering[place:place] = [pattern, instance]
        properties = self._by_id[self.id("List Bullet")].get_or_add_pPr()
        properties.get_or_add_numPr().get_or_add_numId().val = number

    def _set_language(self, locale: str) -> None:
        holder = self._root
        for name in ("docDefaults", "rPrDefault", "rPr"):
            if holder.find(w(name)) is None:
                holder.insert(0, holder.makeelement(w(name)))
            holder = holder.find(w(name))
        if holder.find(w("lang")) is None:
            later = find(holder, "w:eastAsianLayout | w:specVanish | w:oMath | *[not(self::w:*)]")
            holder.insert(len(holder) - len(later), holder.makeelement(w("lang")))
        for each in self._root.iter(w("lang")):
            each.set(w("val"), locale)
