"""The input data, with their sources."""

from collections import defaultdict

from garant.report.context import Context
from garant.report.document import BREAK, Block, Inline, Section, Span, Table, code, joined
from garant.report.system import described
from garant_compiler import ir
from garant_compiler.ir import laws, shapes


def section(context: Context) -> Section:
    t = context.t
    used: defaultdict[str, list[ir.Kind]] = defaultdict(list)
    for kind in context.kinds:
        used[kind.name].append(kind)
    rows = []
    for subject in context.model.subjects:
        if subject.keyword in ("channel", "component", "part") and (
            kinds := used.pop(subject.name.partition("(")[0], None)
        ):
            rows.append(_row(context, subject, kinds))
    blocks: list[Block] = []
    if rows:
        blocks.append(Table([t("Kind"), t("As stated"), t("Unavailability"), t("Source")], rows, "llrl"))
    values = [
        [described(each.name, each.about), [code(each.text), *_overridden(context, each.name)]]
        for each in context.model.subjects
        if each.keyword == "let"
    ]
    if values:
        blocks.append(Table([t("Named value"), t("Definition")], values, "ll"))
    return Section("inputs", t("Input data"), blocks)


def _overridden(context: Context, name: str) -> list[Inline]:
    return [" ", Span("note", context.t("(set on the command line)"))] if name in context.run.settings else []


def _row(context: Context, subject: ir.Subject, kinds: list[ir.Kind]) -> list[Inline]:
    t = context.t
    stated = [code(f"{name}: {text}") for name, text in subject.properties if name != "source"]
    steady = [kind.law for kind in kinds if kind.law.has_steady_state]
    known = [law.steady_state()[1] for law in steady if not isinstance(law, laws.NeverFails)]
    ends = dict.fromkeys(context.amount(pick(known), shapes.NUMBER) for pick in (min, max)) if known else {}
    unrepaired = any(kind.law.can_fail and not kind.law.has_steady_state for kind in kinds)
    sources = list(dict.fromkeys(kind.source for kind in kinds if kind.source))
    return [
        described(subject.name, subject.about),
        joined(stated, BREAK),
        t("not repaired") if unrepaired else " … ".join(ends) or t("never fails"),
        joined(sources[:10], BREAK) or Span("note", t("not stated")),
    ]
