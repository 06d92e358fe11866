"""Reports. Each section builds neutral blocks, and Jinja2 lays them out as HTML or Markdown."""

from pathlib import Path

from garant.report import assumptions, inputs, provenance, results, summary, system
from garant.report.context import Context
from garant.report.document import Document
from garant.report.methods import protection, spectrum, stability, zg
from garant.report.rendering import FORMATS, render
from garant.results import Check
from garant.run import Run
from garant.saving import save
from garant_dsl.diagnostics import Diagnostic, error


def write_report(run: Run, path: Path) -> tuple[Check, list[Diagnostic]]:
    """Returns the verdicts, and a warning for each requirement or figure that has a note in place of a value."""
    if path.suffix.lower() not in FORMATS:
        raise error("usage", None, f"the format of `{path}` is not known", "end its name with `.html` or `.md`")
    context = Context(run)
    # The results come first, since the other sections describe what those rest on.
    steps = [module.section(context) for module in (zg, spectrum, stability, protection)]
    computed = results.section(context)
    sections = [
        summary.section(context),
        system.section(context),
        inputs.section(context),
        assumptions.section(context),
        computed,
        *steps,
        provenance.section(context, path),
    ]
    document = Document(
        run.model.title, run.model.about, context.check.verdict, [each for each in sections if each.blocks]
    )
    if run.budget.interrupted:
        raise KeyboardInterrupt
    save(path, render(document, context, FORMATS[path.suffix.lower()]).encode("utf-8", "replace"))
    return context.check, context.notes
