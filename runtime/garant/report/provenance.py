"""How to get this report again."""

import shlex
from decimal import Decimal
from pathlib import Path

from garant.report.context import Context
from garant.report.document import Block, Bullets, Inline, Paragraph, Section, Table, code
from garant.version import __version__
from garant_runtime.resources.budget import Budget


def section(context: Context, output: Path) -> Section:
    t, run = context.t, context.run
    budget, seed, usual = run.budget, run.resources.seed, Budget()
    words = ["garant", "report", Path(run.source.name).name, "-o", f"report{output.suffix.lower()}"]
    words += [word for name, text in run.settings.items() for word in ("--set", f"{name}={text}")]
    words += ["--lang", t.name] if t.name != "en" else []
    words += ["--template", context.template.name] if context.template else []
    words += ["--seed", str(seed)] if seed else []
    words += (
        ["--budget", f"{budget.seconds:f}".rstrip("0").rstrip(".") + "s"] if budget.seconds != usual.seconds else []
    )
    words += ["--memory", f"{Decimal(budget.memory) / 2**20:f}MiB"] if budget.memory != usual.memory else []
    made = t.rich(
        "Computed by Garant {version} with seed {seed}. To reproduce it, run this in the spec's folder: {command}",
        version=__version__,
        seed=seed,
        command=code(shlex.join(words)),
    )
    rows: list[list[Inline]] = [[code(each.name), code(each.sha256)] for each in context.model.files]
    caption = t("A text file is hashed with Unix line ends (LF), whichever it has.")
    blocks: list[Block] = [
        Paragraph(made),
        *([Table([t("Input file"), "SHA-256"], rows, "ll", caption)] if rows else []),
    ]
    if notes := [
        each
        for each in run.compilation.warnings
        if each.code in ("file", "repeated", "repeated-column", "self-loop", "disconnected")
    ]:
        blocks += [
            Paragraph(t("The compiler's notes on the input, as it printed them:")),
            Bullets([code(each.message.replace("`", "'")) for each in notes[:30]]),
        ]
    return Section("provenance", t("Reproducing this report"), blocks)
