"""The system: its structures and services with their block diagrams, and its topologies with their maps."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from garant.core.naming import tree_names
from garant.figures.block_diagram import block_diagram, block_of
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Block, Definitions, Inline, Paragraph, Picture, Section, Span, Table, code
from garant.report.sections.topologies import listing as topologies
from garant.report.sections.wording import Wording
from garant_compiler import ir

_MOST_DEFINITIONS, _MOST_DIAGRAMS = 1500, 16


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    nouns = {"redundancy": t("structure"), "part": t("part"), "service": t("service")}
    subjects = [each for each in data.model.subjects if each.keyword in nouns]
    blocks: list[Block] = [
        *_definitions(words, subjects, nouns),
        *_diagrams(data, words, subjects),
        *topologies.sections(data, words),
    ]
    return Section("system", t("The system"), blocks)


def _definitions(words: Wording, subjects: list[ir.Subject], nouns: Mapping[str, str]) -> Iterator[Block]:
    """The calls of one declaration, such as `duct(1)` and `duct(2)`, share a row."""
    t = words.t
    alike: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    for each in subjects:
        if each.text:
            alike[each.declared, each.keyword, each.about, each.text].append(each.name)
    rows: list[list[Inline]] = [
        [[words.names(names), *([BREAK, Span("note", about)] if about else [])], nouns[keyword], code(text)]
        for (_, keyword, about, text), names in alike.items()
    ]
    if rows:
        shown = rows[:_MOST_DEFINITIONS]
        cut = t("The list is cut: it has the first {shown} of {total}.", shown=len(shown), total=len(rows))
        yield Table([t("Name"), t("Type"), t("Definition")], shown, "lll", note=cut if len(shown) < len(rows) else "")
        meanings = {
            "redundancy": t("A design, such as a pair of units. Each use of it is a new copy, which fails on its own."),
            "part": t("One physical thing. All that use it lose it at the same time."),
            "service": t("Something that the system provides, which is either up or down at any moment."),
        }
        used = {keyword for _, keyword, _, _ in alike}
        yield Definitions([(nouns[key].capitalize(), meaning) for key, meaning in meanings.items() if key in used])


def _diagrams(data: ReportData, words: Wording, subjects: list[ir.Subject]) -> Iterator[Block]:
    """One block diagram for each declaration. What has a name of its own is drawn as one box in the others."""
    t, model = words.t, data.model
    names = {
        at: name
        for at, name in model.labels.items()
        if isinstance(model.gate(at), ir.Connectivity | ir.Carried | ir.Given)
    }
    trees = {tree.gate: name for tree, name in tree_names(model)}  # which have diagrams of their own
    names |= trees
    names |= {each.gate: each.name for each in subjects if each.gate is not None and each.keyword != "redundancy"}
    names |= {element.gate: element.name for each in model.topologies for element in (*each.nodes, *each.links)}
    firsts = {each.declared: each for each in reversed(subjects) if each.gate not in trees}
    wanted = [
        (each.name, each.gate) for each in subjects if firsts.get(each.declared) is each and each.gate is not None
    ]
    pictures: list[Picture] = []
    drawn, too_large = list[int](), list[str]()
    while wanted and len(pictures) + len(too_large) < _MOST_DIAGRAMS:
        name, gate = wanted.pop(0)
        block = block_of(model, gate, names, data.parts_lists.boxes, t, words.amount)
        if svg := block_diagram(block, name):
            pictures.append(Picture(svg, t.rich("Block diagram of `{name}`.", name=name)))
            drawn.append(gate)
        elif block.members:
            too_large.append(name)
    yield from pictures
    if pictures:
        yield Definitions(list(_diagram_terms(words, [model.gate(at) for at in model.below(*drawn)])))
    if too_large:
        yield Paragraph(t.rich("Too large for a block diagram: {names}.", names=words.names(too_large)))
    if wanted:
        yield Paragraph(t("Further rows of the table, which have no diagram here: {count}.", count=len(wanted)))


def _diagram_terms(words: Wording, gates: Sequence[ir.Gate]) -> Iterator[tuple[Inline, Inline]]:
    """How to read a block diagram, and the notes that these gates give it."""
    t, sorts = words.t, set(map(type, gates))
    pools = [each for each in gates if isinstance(each, ir.Standby | ir.Pool)]
    yield (
        t("Block diagram"),
        t(
            "The whole is up while a way leads from end to end through boxes that are up. “2 of 3” over branches asks "
            "for two of them, and “× 8” stands for eight alike. A rounded box is described under its own name."
        ),
    )
    if any(isinstance(each, ir.Threshold) and each.form == "zg" for each in gates):
        yield "ZG(n, m)", t("A group of n + m channels, of which any n are enough.")
    if ir.Standby in sorts:
        yield t("Standby"), t("One unit runs, and the others wait to take over from it.")
    if any(isinstance(each, ir.Pool) and each.dormancy is not None for each in pools):
        yield t("Dormancy"), t("The failure rate of a waiting unit, as a share of that of a running one.")
    if any(each.switchover for each in pools):
        yield t("Switchover"), t("The time for which the group is down while another unit takes over.")
    if ir.Coverage in sorts:
        yield t("Coverage"), t("The probability that the group copes with a unit's failure. If not, it is down too.")
    if ir.Crews in sorts:
        yield t("Crews"), t("The most items that are repaired at once.")
    if ir.Spares in sorts:
        yield t("Spares"), t("The stock of each kind. A repair takes one, or waits until one arrives.")
    if ir.Holdup in sorts:
        yield t("Hold-up"), t("The time for which an outage is bridged, as by a battery.")
