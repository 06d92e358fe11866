"""Puts a figure in a Word file as SVG, with a PNG of it for the programs that show no SVG."""

from copy import deepcopy

import fontpkg
import resvg_py
from docx.document import Document as WordFile
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.part import Part
from lxml import etree

from garant.report.render.word.markup import Element, escaped

_SVG = "{http://www.w3.org/2000/svg}"
_POINTS_PER_PIXEL = 0.68  # so that a figure's letters are about as large as a table's
_DOTS_PER_POINT = 300 / 72
_MOST_DOTS = 4000  # along a side
_EMU = 12700  # in a point
_INHERITED_BY_TEXT = ("font-size", "font-weight", "font-style", "fill", "text-anchor")
_DRAWING = (
    '<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent {extent}/>'
    '<wp:docPr id="{number}" name="{name}" descr="{description}"/><wp:cNvGraphicFramePr>'
    '<a:graphicFrameLocks xmlns:a="{drawing}/main" noChangeAspect="1"/></wp:cNvGraphicFramePr>'
    '<a:graphic xmlns:a="{drawing}/main"><a:graphicData uri="{drawing}/picture"><pic:pic xmlns:pic="{drawing}/picture">'
    '<pic:nvPicPr><pic:cNvPr id="{number}" name="{name}"/><pic:cNvPicPr/></pic:nvPicPr>'
    '<pic:blipFill><a:blip r:embed="{png}"><a:extLst><a:ext uri="{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}">'
    '<asvg:svgBlip xmlns:asvg="http://schemas.microsoft.com/office/drawing/2016/SVG/main" r:embed="{svg}"/>'
    "</a:ext></a:extLst></a:blip><a:stretch><a:fillRect/></a:stretch></pic:blipFill>"
    '<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {extent}/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom>'
    "</pic:spPr></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
)


def drawing(file: WordFile, svg: str, name: str, caption: str, number: int, room: tuple[float, float]) -> str:
    """A run that shows the figure, made smaller if it would not fit in `room`. `number` is its id in the file."""
    root = etree.fromstring(svg.encode("utf-8", "replace"))
    description = root.get("aria-label") or caption
    width, height = map(float, root.get("viewBox").split()[2:])
    _simplify(root, width, height)
    simple = etree.tostring(root, encoding="unicode")
    scale = min(_POINTS_PER_PIXEL, room[0] / width, room[1] / height)
    # A figure that had to shrink keeps enough dots to be read when enlarged.
    zoom = min(max(scale * _DOTS_PER_POINT, 2), _MOST_DOTS / max(width, height))
    return _DRAWING.format(
        drawing="http://schemas.openxmlformats.org/drawingml/2006",
        extent=f'cx="{round(width * scale * _EMU)}" cy="{round(height * scale * _EMU)}"',
        number=number,
        name=escaped(name),
        description=escaped(description),
        png=_stored(file, _png(simple, zoom), "png", "image/png"),
        svg=_stored(file, simple.encode(), "svg", "image/svg+xml"),
    )


def _stored(file: WordFile, content: bytes, suffix: str, content_type: str) -> str:
    package = file.part.package
    part = Part(package.next_partname(f"/word/media/figure%d.{suffix}"), content_type, content, package)
    return file.part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)


def _png(svg: str, zoom: float) -> bytes:
    """Uses none of the machine's fonts, so that every machine draws the same. Arimo has Arial's widths."""
    fonts = [str(fontpkg.path("Arimo", style=each)) for each in ("normal", "italic")]
    return bytes(
        resvg_py.svg_to_bytes(
            svg, zoom=zoom, background="#fff", skip_system_fonts=True, font_files=fonts, sans_serif_family="Arimo"
        )
    )


def _simplify(root: Element, width: float, height: float) -> None:
    """Leaves only what is seen, in the plain SVG that Word draws: no tooltips, percentages or `paint-order`."""
    etree.strip_elements(root, *(_SVG + each for each in ("title", "desc", "metadata")), etree.Comment, with_tail=False)
    etree.strip_tags(root, _SVG + "a")
    root.attrib.update({"width": f"{width:g}", "height": f"{height:g}", "font-family": "Arial, sans-serif"})
    root.attrib.pop("style", None)
    for node in root.iter():
        for name in [each for each in node.attrib if each.startswith(("aria-", "data-", "role", "tabindex"))]:
            del node.attrib[name]
        for name, whole in (("width", width), ("height", height)):
            if node.get(name, "").endswith("%"):
                node.set(name, f"{float(node.get(name)[:-1]) * whole / 100:g}")
    for text in list(root.iter(_SVG + "text")):
        text.set("font-family", root.get("font-family"))
        for holder in text.iterancestors():
            for name in _INHERITED_BY_TEXT:
                if name in holder.attrib and name not in text.attrib:
                    text.set(name, holder.get(name))
        if text.get("font-weight") == "600":
            text.set("font-weight", "bold")
        if text.attrib.pop("paint-order", None):  # a halo becomes a copy behind the text
            text.addprevious(deepcopy(text))
            text.set("stroke", "none")
