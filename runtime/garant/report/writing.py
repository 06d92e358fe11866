"""Makes a report from start to end: checks the request, collects, lays out, renders and saves."""

from collections.abc import Mapping
from pathlib import Path

from garant.core.results import Check
from garant.core.run import SECONDS_PER_CLAUSE, Run
from garant.files.saving import check_output, save
from garant.report.collect.report import collect_report, stop_if_interrupted
from garant.report.languages.language import LANGUAGES, Language
from garant.report.render.page import FORMATS, is_picture_name, render
from garant.report.render.template_files import TemplateFiles
from garant.report.sections.contents import SECTIONS, document_of
from garant.report.sections.wording import Wording
from garant_dsl.diagnostics import Diagnostic, error, listing


def write_report(
    run: Run, path: Path, lang: str = "en", template: Path | None = None
) -> tuple[Check, list[Diagnostic]]:
    """Writes the report on a run, in the format that the path's suffix names. `template` is a company's folder.

    Returns the verdicts, and a warning for each requirement or figure that has a note in place of a value.
    """
    _check_request(path, lang, template)
    output_format, templates = FORMATS[path.suffix.lower()], TemplateFiles(template)
    templates.read_ahead(output_format)
    _check_outputs([path], run, templates)
    language = Language(lang)
    # Laying out takes about as long for each gate as writing a verdict does.
    run.budget.keep_back(SECONDS_PER_CLAUSE * (len(run.model.gates) + len(run.model.requirements)))
    data = collect_report(run, path, template)

    words, sections = Wording(language), []
    for lay_out in SECTIONS.values():
        stop_if_interrupted(data.check)
        sections.append(lay_out(data, words))
    folder = path.with_name(f"{path.stem}-figures")
    text, pictures = render(document_of(data, sections), language, templates, output_format, folder.name)

    stop_if_interrupted(data.check)
    _check_outputs([path, *(folder / name for name in pictures)], run, templates)  # a template may compute a name
    # Pictures are named for their content, so an earlier report keeps its own until it is replaced.
    for name, svg in pictures.items():
        save(folder / name, svg.encode("utf-8", "replace"))
    save(path, text.encode("utf-8", "replace"))
    if output_format == "md":
        _remove_stale_pictures(folder, pictures)
    return data.check, list(data.warnings)


def _check_request(path: Path, lang: str, template: Path | None) -> None:
    if path.suffix.lower() not in FORMATS:
        raise error("usage", None, f"the format of `{path}` is not known", "end its name with `.html` or `.md`")
    if lang not in LANGUAGES:
        raise error("usage", None, f"there is no language `{lang}`", f"choose {listing(LANGUAGES, 'or')}")
    if template and not template.is_dir():
        raise error("file", None, f"there is no folder `{template}`", "name the folder that holds your `report.html`")


def _check_outputs(paths: list[Path], run: Run, templates: TemplateFiles) -> None:
    """Refuses to overwrite one of the spec's files, or a template."""
    for path in paths:
        check_output(path, run.files.paths)
        check_output(path, templates.paths, "where this report looks for a template")


def _remove_stale_pictures(folder: Path, current: Mapping[str, str]) -> None:
    for old in folder.glob("figure-*.svg"):
        if old.name not in current and is_picture_name(old.name):
            old.unlink()
