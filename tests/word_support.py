"""Reads the Word files that Garant writes, and checks what Word demands of a file and LibreOffice does not."""

import posixpath
import zipfile
from collections import Counter
from io import BytesIO

from lxml import etree

from garant.report.document import Document
from garant.report.languages.language import Language
from garant.report.render.word.package import word_file

NAMESPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    "wp": "http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing",
}
# The order of children in ECMA-376, part 1.
ORDERS = {
    "w:pPr": "pStyle keepNext keepLines pageBreakBefore framePr widowControl numPr suppressLineNumbers pBdr shd tabs "
    "suppressAutoHyphens autoSpaceDE autoSpaceDN spacing ind contextualSpacing jc outlineLvl rPr sectPr",
    "w:rPr": "rStyle rFonts b bCs i iCs caps smallCaps strike noProof vanish webHidden color spacing kern sz szCs u "
    "vertAlign lang",
    "w:tblPr": "tblStyle tblStyleRowBandSize tblStyleColBandSize tblW jc tblInd tblBorders shd tblLayout tblCellMar "
    "tblLook",
    "w:tcPr": "tcW gridSpan vMerge tcBorders shd noWrap tcMar vAlign",
    "w:tbl": "tblPr tblGrid tr",
    "w:numbering": "numPicBullet abstractNum num",
    "w:settings": "defaultTabStop evenAndOddHeaders characterSpacingControl updateFields compat mathPr themeFontLang "
    "clrSchemeMapping decimalSymbol listSeparator",
    "w:sectPr": "headerReference footerReference type pgSz pgMar pgNumType cols titlePg docGrid",
    "m:nary": "naryPr sub sup e",
    "m:naryPr": "chr limLoc subHide supHide",
    "m:r": "rPr t",
}


def find(element, path):
    return element.xpath(path, namespaces=NAMESPACES)


def text_of(element):
    return "".join(find(element, ".//w:t/text() | .//m:t/text()")).replace("\u200b", "")


def document(*sections, title="Backbone", verdict="pass"):
    return Document(title, "For the bank", verdict, list(sections), True)


def written(report, lang="en", template=None):
    return Written(word_file(report, Language(lang), template))


class Written:
    """A Word file's parts. Making one checks the file."""

    def __init__(self, content):
        self.content = content
        with zipfile.ZipFile(BytesIO(content)) as archive:
            assert len(set(archive.namelist())) == len(archive.namelist())
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        self.xml = {name: etree.fromstring(each) for name, each in self.parts.items() if name.endswith(("xml", "rels"))}
        self.body, self.styles = self.xml["word/document.xml"][0], self.xml["word/styles.xml"]
        self._check_order()
        self._check_references()

    def styled(self, name):
        """The texts of the paragraphs in a style."""
        (key,) = find(self.styles, f"w:style[w:name/@w:val = '{name}']/@w:styleId")
        return [text_of(each) for each in find(self.body, f".//w:p[w:pPr/w:pStyle/@w:val = '{key}']")]

    def lines(self):
        return [text for each in find(self.body, "w:p | w:sdt/*/w:p") if (text := text_of(each))]

    def _check_order(self):
        for root in self.xml.values():
            for parent, order in ORDERS.items():
                for each in find(root, f"//{parent}"):
                    names = [etree.QName(child).localname for child in each]
                    if parent == "w:sectPr":  # these may come in any order
                        names = [name.replace("footerReference", "headerReference") for name in names]
                    assert names == sorted(names, key=order.split().index), parent
        assert not find(self.body, ".//w:pPr[preceding-sibling::*] | .//w:tc[not(*[last()][self::w:p])]")
        assert etree.QName(self.body[-1]).localname == "sectPr"

    def _check_references(self):
        for path in (".//w:bookmarkStart/@w:id", ".//w:bookmarkStart/@w:name", ".//wp:docPr/@id"):
            assert max(Counter(find(self.body, path)).values(), default=1) == 1, path
        assert sorted(find(self.body, ".//w:bookmarkStart/@w:id")) == sorted(find(self.body, ".//w:bookmarkEnd/@w:id"))
        assert set(find(self.body, ".//@w:anchor")) <= set(find(self.body, ".//w:bookmarkStart/@w:name"))
        kinds = Counter(find(self.body, ".//@w:fldCharType"))
        assert kinds["begin"] == kinds["end"]
        keys = find(self.styles, "w:style/@w:styleId")
        used = find(self.body, ".//*[self::w:pStyle or self::w:rStyle or self::w:tblStyle]/@w:val")
        assert len(keys) == len(set(keys))
        assert {*used, *find(self.styles, "*/w:basedOn/@w:val | */w:next/@w:val")} <= set(keys)
        relations = self.xml["word/_rels/document.xml.rels"]
        assert set(find(self.body, ".//@r:*")) <= {each.get("Id") for each in relations}
        for each in relations:
            assert each.get("TargetMode") or posixpath.normpath(f"word/{each.get('Target')}") in self.parts
