"""Makes a report's Word file. python-docx is imported only when one is asked for."""

from collections.abc import Collection
from pathlib import Path

from garant.report.document import Document
from garant.report.languages.language import Language


def word_file(document: Document, language: Language, template: Path | None) -> bytes:
    """The content of a `.docx` file. `template` is a company's `.docx` or `.dotx`."""
    from garant.report.render.word.assembly import assembled
    from garant.report.render.word.template import Template

    return assembled(document, language, Template(template))


def check_word_template(template: Path, sections: Collection[str]) -> set[str]:
    """Gives those of all the `sections` that a template replaces. Raises a SpecError if the file cannot serve."""
    from garant.report.render.word.assembly import assembled
    from garant.report.render.word.template import Template

    read = Template(template)
    read.check_sections(sections)
    with read.blamed_for_faults():  # a trial with no sections finds all that would stop a real report
        assembled(Document("", "", "pass", [], False), Language("en"), read)
    return read.replacements.keys() & sections
