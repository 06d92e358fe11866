"""How to get this report again: the command, the version, and a hash of each input file."""

import shlex
from decimal import Decimal

from garant.report.data.general import Invocation
from garant.report.data.report import ReportData
from garant.report.document import Block, Bullets, Inline, Paragraph, Section, Table, code
from garant.report.sections.wording import Wording
from garant.version import __version__

_ABOUT_THE_INPUT = ("file", "repeated", "repeated-column", "self-loop", "disconnected")  # codes of warnings
_MOST_NOTES = 30


def section(data: ReportData, words: Wording) -> Section:
    t, invocation = words.t, data.invocation
    made = t.rich(
        "Computed by Garant {version} with seed {seed}. To reproduce it, run this in the spec's folder: {command}",
        version=__version__,
        seed=invocation.seed,
        command=code(_command(invocation, t.name)),
    )
    if supplied := [each.name for each in data.model.files if each.from_memory]:
        made = t.rich(
            "Computed by Garant {version} with seed {seed}. A Python program gave data from memory in place of "
            "{files}. To reproduce it, give the same data to {call}, with the options of this command: {command}",
            version=__version__,
            seed=invocation.seed,
            files=code(", ".join(supplied)),
            call=code("garant.load"),
            command=code(_command(invocation, t.name)),
        )
    blocks: list[Block] = [Paragraph(made)]
    if data.model.files:
        rows: list[list[Inline]] = [
            [
                t.rich("{file} (from memory)", file=code(each.name)) if each.from_memory else code(each.name),
                code(each.sha256),
            ]
            for each in data.model.files
        ]
        caption = t("A text file is hashed with Unix line ends (LF), whichever it has.")
        if supplied:
            caption += " " + t("The checksum of data from memory is that of its contents, and matches no file.")
        note = t(
            "Input files that these clauses do not lead to, and that are not listed: {count}.",
            count=invocation.files_left_out,
        )
        blocks.append(
            Table([t("Input file"), "SHA-256"], rows, "ll", caption, note if invocation.files_left_out else "")
        )
    if notes := [each for each in invocation.compiler_warnings if each.code in _ABOUT_THE_INPUT]:
        blocks.append(Paragraph(t("The compiler's notes on the input, as it printed them:")))
        blocks.append(Bullets([code(each.message.replace("`", "'")) for each in notes[:_MOST_NOTES]]))
    if len(notes) > _MOST_NOTES:
        text = t.rich(
            "These are the first {shown} of {total} notes. `garant check` prints all.",
            shown=_MOST_NOTES,
            total=len(notes),
        )
        blocks.append(Paragraph(text))
    return Section("provenance", t("Reproducing this report"), blocks)


def _command(invocation: Invocation, language: str) -> str:
    """The command line, without the options that have their defaults."""
    parts = ["garant", "report", invocation.spec_name, "-o", f"report{invocation.output_suffix}"]
    for name, text in invocation.settings:
        parts += ["--set", f"{name}={text}"]
    parts += [word for pattern in invocation.only for word in ("--only", pattern)]
    parts += [word for name in invocation.without for word in ("--without", name)]
    if language != "en":
        parts += ["--lang", language]
    if invocation.template_name is not None:
        parts += ["--template", invocation.template_name]
    if invocation.seed:
        parts += ["--seed", str(invocation.seed)]
    if invocation.seconds is not None:
        parts += ["--budget", f"{invocation.seconds:f}".rstrip("0").rstrip(".") + "s"]
    if invocation.memory is not None:
        parts += ["--memory", f"{Decimal(invocation.memory) / 2**20:f}MiB"]
    return shlex.join(parts)
