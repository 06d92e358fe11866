"""Sets a Word file's own settings and properties, and reads the size of its page."""

from docx.document import Document as WordFile
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part

from garant.report.render.word.markup import TWIPS, Element, escaped, find, parsed, w
from garant.report.render.word.styles import LOCALES

# The settings that bear on how a page looks, in the order that Word demands. The rest of a template's are dropped.
_KEPT = (
    *("displayBackgroundShape", "embedTrueTypeFonts", "saveSubsetFonts", "mirrorMargins", "bordersDoNotSurroundHeader"),
    *("bordersDoNotSurroundFooter", "gutterAtTop", "defaultTabStop", "autoHyphenation", "consecutiveHyphenLimit"),
    *("hyphenationZone", "doNotHyphenateCaps", "evenAndOddHeaders", "characterSpacingControl", "updateFields"),
    *("footnotePr", "endnotePr", "compat", "mathPr", "themeFontLang", "clrSchemeMapping", "decimalSymbol"),
    "listSeparator",
)
_OWN = (
    '<w:updateFields w:val="true"/>'  # fills in the page numbers of the contents
    '<w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" '
    'w:val="15"/></w:compat>'
    '<m:mathPr><m:mathFont m:val="Cambria Math"/><m:dispDef/></m:mathPr>'
)
_PROPERTIES = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    '<cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>{title}</dc:title><dc:creator>Garant</dc:creator>'
    "<dc:language>{locale}</dc:language></cp:coreProperties>"
)
A4 = (
    '<w:pgSz w:w="11906" w:h="16838"/>'
    '<w:pgMar w:top="1020" w:right="850" w:bottom="1134" w:left="1134" w:header="567" w:footer="567" w:gutter="0"/>'
)
_LEAST_ROOM = 100


def set_settings(file: WordFile) -> None:
    root = file.settings.element
    by_name = {str(each.tag).rpartition("}")[2]: each for each in [*parsed(_OWN), *root]}
    root[:] = [by_name[name] for name in _KEPT if name in by_name]
    root.find(w("updateFields")).set(w("val"), "true")


def set_properties(file: WordFile, title: str, language: str) -> None:
    """The properties have no dates, so that the same report gives the same bytes."""
    package, xml = file.part.package, _PROPERTIES.format(title=escaped(title[:255]), locale=LOCALES[language])
    part = Part(PackURI("/docProps/core.xml"), CONTENT_TYPE.OPC_CORE_PROPERTIES, xml.encode(), package)
    package.relate_to(part, RELATIONSHIP_TYPE.CORE_PROPERTIES)


def room_on_page(section: Element) -> tuple[float, float]:
    """The width of a column of text, and its height. A section that states no size or margins is given A4's."""
    for usual in parsed(A4):
        name = usual.tag.rpartition("}")[2]
        getattr(section, f"get_or_add_{name}")().attrib.update({**usual.attrib, **_stated(section, name)})

    def points(*lengths: int | None) -> float:
        return sum(abs(each or 0) for each in lengths) / 12700

    width = points(section.page_width) - points(section.left_margin, section.right_margin, section.gutter)
    height = points(section.page_height) - points(section.top_margin, section.bottom_margin)
    columns = max(1, int("".join(find(section, "w:cols/@w:num")) or 1))
    return max((width - (columns - 1) * 720 / TWIPS) / columns, _LEAST_ROOM), max(height, _LEAST_ROOM)


def _stated(section: Element, name: str) -> dict[str, str]:
    return dict(section.find(w(name)).attrib)
