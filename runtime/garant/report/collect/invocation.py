"""How a report was asked for, so that it can give the command that reproduces it."""

from pathlib import Path

from garant.core.run import Run
from garant.report.data.general import Invocation
from garant_runtime.resources.budget import Budget


def invocation_of(run: Run, output: Path, template: Path | None) -> Invocation:
    budget, default, selection, warnings = run.budget, Budget(), run.selection, run.compilation.warnings
    masked = selection.hidden.masked_prose if selection else str
    return Invocation(
        spec_name=masked(Path(run.source.name).name),
        output_suffix=output.suffix.lower(),
        template_name=masked(template.name) if template else None,
        settings=tuple(selection.shown_setting(*each) if selection else each for each in run.settings.items()),
        seed=run.resources.seed,
        seconds=budget.seconds if budget.seconds != default.seconds else None,
        memory=budget.memory if budget.memory != default.memory else None,
        compiler_warnings=tuple(selection.warnings(warnings) if selection else warnings),
        only=selection.patterns if selection else (),
        files_left_out=len(run.model.files) - len(selection.files) if selection else 0,
    )
