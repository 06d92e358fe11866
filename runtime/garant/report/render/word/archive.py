"""Opens a template, or a blank file, and saves a file as bytes that depend on nothing but its content."""

import zipfile
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path

import docx
from docx.document import Document as WordFile
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE

from garant.report.render.word.markup import DECLARATIONS
from garant.report.render.word.styles import OWN_STYLES
from garant_dsl.diagnostics import SpecError, error

SAVE_AGAIN = "open it in Word or LibreOffice, and save it as a Word Document (`.docx`)"
_TYPES = "[Content_Types].xml"
_TEMPLATE_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.template.main+xml"
_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
_MOST_BYTES = 256 * 2**20  # unpacked
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"

# What to use on a machine that lacks a font.
_FONTS = (
    '<w:font w:name="Arial"><w:family w:val="swiss"/><w:pitch w:val="variable"/></w:font>'
    '<w:font w:name="Consolas"><w:family w:val="modern"/><w:pitch w:val="fixed"/></w:font>'
)


def blank_file() -> WordFile:
    """python-docx's own blank file is on Letter paper, and has an author, a thumbnail and many styles."""

    def relations(**targets: str) -> str:
        listed = "".join(
            f'<Relationship Id="rId{at}" Type="{getattr(RELATIONSHIP_TYPE, kind)}" Target="{target}"/>'
            for at, (kind, target) in enumerate(targets.items(), 1)
        )
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{listed}</Relationships>'

    types = {
        "document": CONTENT_TYPE.WML_DOCUMENT_MAIN,
        "styles": CONTENT_TYPE.WML_STYLES,
        "settings": CONTENT_TYPE.WML_SETTINGS,
        "fontTable": CONTENT_TYPE.WML_FONT_TABLE,
        "theme/theme1": CONTENT_TYPE.OFC_THEME,
    }
    listed = "".join(f'<Override PartName="/word/{name}.xml" ContentType="{each}"/>' for name, each in types.items())
    parts = {
        _TYPES: f'<Types xmlns="{_PACKAGE}/content-types">{listed}</Types>',
        "_rels/.rels": relations(OFFICE_DOCUMENT="word/document.xml"),
        "word/_rels/document.xml.rels": relations(
            STYLES="styles.xml", SETTINGS="settings.xml", FONT_TABLE="fontTable.xml", THEME="theme/theme1.xml"
        ),
        "word/document.xml": f"<w:document {DECLARATIONS}><w:body/></w:document>",
        "word/settings.xml": f"<w:settings {DECLARATIONS}/>",
        "word/fontTable.xml": f"<w:fonts {DECLARATIONS}>{_FONTS}</w:fonts>",
        "word/theme/theme1.xml": OWN_STYLES.with_name("theme.xml").read_text("utf-8"),
        "word/styles.xml": "".join(line for line in OWN_STYLES.read_text("utf-8").splitlines() if "<!--" not in line),
    }
    return docx.Document(BytesIO(_packed({name: text.encode() for name, text in parts.items()})))


def template_file(path: Path) -> WordFile:
    def refusal(why: str, hint: str = SAVE_AGAIN) -> SpecError:
        return error("template", None, f"the template `{path}` {why}", hint)

    if not path.is_file():
        why = "is a folder" if path.is_dir() else "is not there"
        raise refusal(why, "for a Word report, name a `.docx` or `.dotx` file")
    try:
        content = path.read_bytes()
    except OSError:
        raise refusal("cannot be read", "check its permissions, and that no program has locked it") from None
    if content.startswith(_OLD_OR_ENCRYPTED):
        raise refusal("is an old `.doc` file, or has a password", f"{SAVE_AGAIN} with no password")
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            if sum(each.file_size for each in archive.infolist()) > _MOST_BYTES:
                raise refusal(f"unpacks to more than {_MOST_BYTES // 2**20} MiB", "make its pictures smaller")
            parts = {name: archive.read(name) for name in archive.namelist()}
        if b"macroEnabled.main" in parts[_TYPES] or b"macroEnabledTemplate" in parts[_TYPES]:
            raise refusal("has macros")
        if b"purl.oclc.org/ooxml" in parts["_rels/.rels"]:
            raise refusal("is in the Strict Open XML format")
        parts[_TYPES] = parts[_TYPES].replace(_TEMPLATE_TYPE.encode(), CONTENT_TYPE.WML_DOCUMENT_MAIN.encode())
        return docx.Document(BytesIO(_packed(parts)))
    except SpecError:
        raise
    except Exception:  # zipfile, zlib, lxml and python-docx each have their own
        raise refusal("is not a Word file, or is damaged") from None


def saved(file: WordFile) -> bytes:
    stream = BytesIO()
    file.save(stream)
    with zipfile.ZipFile(stream) as archive:
        return _packed({name: archive.read(name) for name in archive.namelist()})


def _packed(parts: Mapping[str, bytes]) -> bytes:
    stream = BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.create_system = 0  # or it would differ between Windows and Unix
            archive.writestr(entry, content, zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED)
    return stream.getvalue()
