"""Brings the catalogues up to date with the source. Run it as `python -m garant.report.languages.update`.

It adds each new text with an empty `msgstr`, drops those that are no longer used, and lists what is left to translate.
`pybabel extract` cannot do this alone: it would take a refusal's message and hint for a singular and its plural, and
would miss the words that come from tables.
"""

from collections.abc import Iterator
from contextlib import redirect_stderr
from io import StringIO
from pathlib import Path
from typing import get_args

from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

import garant_runtime
from garant.report.languages.language import LANGUAGES, catalogue_path
from garant_compiler import ir
from garant_compiler.ir import laws, shapes
from garant_compiler.ir.indicators import TABLE
from garant_runtime.numbers.methods import Method

# The calls whose first argument is a text to translate, and those whose second is one too.
_WITH_A_HINT = ("Refusal", "OutOfReach", "CrossedBounds", "Declined")
_KEYWORDS = {1: ("t", "rich", "Remark", *_WITH_A_HINT), 2: _WITH_A_HINT}
_REPORT = Path(__file__).parents[1]


def _in_source() -> Iterator[str]:
    folders = Path(laws.__file__).parent, Path(garant_runtime.__file__).parent, _REPORT, _REPORT.with_name("figures")
    for path in (path for folder in folders for path in folder.rglob("*.py")):
        for position, names in _KEYWORDS.items():
            for _, text, _, _ in extract_from_file("python", path, dict.fromkeys(names, (position,))):
                yield str(text)
    for path in _REPORT.rglob("templates/*"):
        if path.suffix != ".css":
            found = extract_from_file("jinja2.ext:babel_extract", path, {"t": (1,)}, options={"silent": "false"})
            yield from (str(text) for _, text, _, _ in found)


def _in_tables() -> Iterator[str]:
    """The words that are translated by value: truths, methods, distributions and the fields of records."""
    yield from ("true", "false", "undecided", "undefined")
    yield from (method.value for method in Method)
    yield from (name for name in get_args(ir.Distribution.model_fields["family"].annotation) if name != "fixed")
    for row in TABLE:
        gives = row.gives.element if isinstance(row.gives, shapes.Listed) else row.gives
        if isinstance(gives, shapes.Record):
            yield from (name for name, _ in gives.fields)


def extract_texts() -> set[str]:
    """Every English text that a report can show."""
    with redirect_stderr(StringIO()):  # Babel warns of each f-string in a call, even one that only fills a slot
        return {*_in_source(), *_in_tables()}


def update_catalogue(path: Path, texts: set[str]) -> list[str]:
    """Makes a catalogue list exactly these texts, and returns those that lack a translation. Units are left alone."""
    with path.open("rb") as file:
        catalogue = read_po(file, abort_invalid=True)
    listed = {str(message.id) for message in catalogue if message.id and not message.context}
    for text in listed - texts:
        catalogue.delete(text)
    for text in texts - listed:
        catalogue.add(text, "")
    for message in catalogue:
        message.flags &= {"fuzzy"}  # Babel takes the `% c` of `99 % confidence` for a format
    with path.open("wb") as file:
        write_po(file, catalogue, width=0, sort_output=True)
    return sorted(str(message.id) for message in catalogue if message.id and (message.fuzzy or not message.string))


def main() -> None:
    texts = extract_texts()
    for language in LANGUAGES:
        if language != "en":  # its catalogue has only units
            for text in update_catalogue(path := catalogue_path(language), texts):
                print(f"{path}: translate {text!r}")


if __name__ == "__main__":
    main()
