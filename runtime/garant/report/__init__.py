"""Reports. Each section builds neutral blocks, and Jinja2 lays them out as HTML or Markdown."""

import re
from collections.abc import Callable
from pathlib import Path

from garant.core.results import Check
from garant.core.run import SECONDS_PER_CLAUSE, Run
from garant.files.saving import check_output, save
from garant.report import (
    alternatives,
    assumptions,
    conclusions,
    inputs,
    over_time,
    provenance,
    results,
    summary,
    system,
    traffic,
    weak_points,
)
from garant.report.context import Context
from garant.report.document import Document, Section
from garant.report.languages.language import LANGUAGES
from garant.report.methods import protection, spectrum, stability, zg
from garant.report.rendering import FORMATS, render
from garant.report.template_files import TemplateFiles
from garant_dsl.diagnostics import Diagnostic, error, listing
from garant_runtime.resources.cancellation import CTRL_C


class Interrupted(KeyboardInterrupt):
    """No report is written, so an earlier one stays. The verdicts so far come along."""

    def __init__(self, check: Check) -> None:
        self.check = check


def _document(context: Context, path: Path) -> Document:
    def built(*makers: Callable[[Context], Section]) -> list[Section]:
        sections = []
        for make in makers:
            if CTRL_C.is_requested:
                raise Interrupted(context.check)
            sections.append(make(context))
        return sections

    # What the spec asks for gets the time first. The other sections describe what that rests on.
    computed = built(results.section, zg.section, spectrum.section, stability.section, protection.section)
    weak = built(weak_points.section)
    further = built(over_time.section, alternatives.section, traffic.section)
    sections = [
        *built(summary.section, system.section, inputs.section, assumptions.section, results.methods_section),
        *computed,
        *further,
        *weak,
        *built(conclusions.section),
        provenance.section(context, path),
    ]
    return Document(
        context.model.title, context.model.about, context.check.verdict, [each for each in sections if each.blocks]
    )


def _check_outputs(paths: list[Path], run: Run, templates: TemplateFiles) -> None:
    for path in paths:
        check_output(path, run.files.paths)
        check_output(path, templates.paths, "where this report looks for a template")


def write_report(
    run: Run, path: Path, lang: str = "en", template: Path | None = None
) -> tuple[Check, list[Diagnostic]]:
    """Returns the verdicts, and a warning for each requirement or figure that has a note in place of a value."""
    if path.suffix.lower() not in FORMATS:
        raise error("usage", None, f"the format of `{path}` is not known", "end its name with `.html` or `.md`")
    if lang not in LANGUAGES:
        raise error("usage", None, f"there is no language `{lang}`", f"choose {listing(LANGUAGES, 'or')}")
    if template and not template.is_dir():
        raise error("file", None, f"there is no folder `{template}`", "name the folder that holds your `report.html`")
    output_format, templates = FORMATS[path.suffix.lower()], TemplateFiles(template)
    templates.read_ahead(output_format)
    _check_outputs([path], run, templates)
    # Laying out takes about as long for each gate as writing a verdict does.
    run.budget.keep_back(SECONDS_PER_CLAUSE * (len(run.model.gates) + len(run.model.requirements)))
    context = Context(run, lang, template)
    folder = path.with_name(f"{path.stem}-figures")
    text, pictures = render(_document(context, path), context, templates, output_format, folder.name)
    if CTRL_C.is_requested:
        raise Interrupted(context.check)
    _check_outputs([path, *(folder / name for name in pictures)], run, templates)  # a template may compute a name
    # Pictures are named for their content, so an earlier report keeps its own until it is replaced.
    for name, svg in pictures.items():
        save(folder / name, svg.encode("utf-8", "replace"))
    save(path, text.encode("utf-8", "replace"))
    for old in folder.glob("figure-*.svg") if output_format == "md" else ():
        if old.name not in pictures and re.fullmatch(r"figure-[0-9a-f]{12}\.svg", old.name):
            old.unlink()
    return context.check, context.notes
