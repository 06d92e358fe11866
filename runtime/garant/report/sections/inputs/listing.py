"""The input data: each kind's failure data with their source, and the named values."""

from collections import defaultdict

from garant.report.data.report import ReportData
from garant.report.document import BREAK, Block, Inline, Section, Span, Table, code, joined
from garant.report.sections.wording import Wording, described
from garant_compiler import ir
from garant_compiler.ir import laws

_MOST_SOURCES = 10


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    used: defaultdict[str, list[ir.Kind]] = defaultdict(list)  # a kind with parameters has one for each call
    for kind in data.scope.kinds:
        used[kind.name].append(kind)
    rows = [
        _kind_row(words, subject, kinds)
        for subject in data.model.subjects
        if subject.keyword in ("channel", "component", "part") and (kinds := used.pop(subject.declared, None))
    ]
    blocks: list[Block] = []
    if rows:
        blocks.append(Table([t("Kind"), t("As stated"), t("Unavailability"), t("Source")], rows, "llrl"))
    overridden = dict(data.invocation.settings)
    note: Inline = [" ", Span("note", t("(set on the command line)"))]
    values: list[list[Inline]] = [
        [described(each.name, each.about), [code(each.text), note if each.name in overridden else ""]]
        for each in data.model.subjects
        if each.keyword == "let"
    ]
    if values:
        blocks.append(Table([t("Named value"), t("Definition")], values, "ll"))
    return Section("inputs", t("Input data"), blocks)


def _kind_row(words: Wording, subject: ir.Subject, kinds: list[ir.Kind]) -> list[Inline]:
    """One declaration. If its calls differ in unavailability, the row gives the range."""
    t = words.t
    stated = [code(f"{name}: {text}") for name, text in subject.properties if name != "source"]
    steady = [kind.law for kind in kinds if kind.law.has_steady_state]
    known = [law.steady_state()[1] for law in steady if not isinstance(law, laws.NeverFails)]
    ends = dict.fromkeys(words.amount(pick(known)) for pick in (min, max)) if known else {}
    unrepaired = any(kind.law.can_fail and not kind.law.has_steady_state for kind in kinds)
    sources = list(dict.fromkeys(kind.source for kind in kinds if kind.source))
    return [
        described(subject.name, subject.about),
        joined(stated, BREAK),
        t("not repaired") if unrepaired else " … ".join(ends) or t("never fails"),
        joined(sources[:_MOST_SOURCES], BREAK) or Span("note", t("not stated")),
    ]
