"""Alternative designs: a topology and the variants that extend it, side by side."""

from collections.abc import Iterator
from itertools import islice

from garant.core.results import Result
from garant.report.data.answers import Refused
from garant.report.data.general import ComparedDesigns
from garant.report.data.report import ReportData
from garant.report.document import Block, Bullets, Definitions, Inline, Paragraph, Section, Table, code
from garant.report.sections.wording import Wording
from garant_compiler import ir

_Links = dict[tuple[int, frozenset[str], float], str]


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    blocks: list[Block] = [_table(words, each) for each in data.alternatives]
    if blocks:
        about = t(
            "Each table compares a network, in its first column, with variants of it. Links are added or removed "
            "relative to that network."
        )
        blocks = [Paragraph(about), *blocks, _definitions(words), *_what_is_missing(data, words)]
    return Section("alternatives", t("Alternative designs"), blocks)


def _definitions(words: Wording) -> Definitions:
    t = words.t
    return Definitions(
        [
            (code("connected"), t("All nodes are up, and each can reach every other.")),
            ([code("between"), ", ", code("among")], t("The nodes that are named are up, and can reach each other.")),
        ]
    )


def _what_is_missing(data: ReportData, words: Wording) -> Iterator[Block]:
    """The variants that there is no room for, and each reason for an empty cell."""
    topologies = [data.model.topologies[at] for at in data.scope.topologies]
    names, shown = (
        {each.name for each in topologies},
        {one.name for each in data.alternatives for one in each.topologies},
    )
    if others := [each.name for each in topologies if each.parent in names and each.name not in shown]:
        yield Paragraph(words.t.rich("Further variants, which are not compared: {names}.", names=words.names(others)))
    services = [service for each in data.alternatives for service in each.services]
    refusals = [each for one in services for each in (*one.downtimes, *one.mtbfs) if isinstance(each, Refused)]
    if reasons := {each.message: words.why(each) for each in refusals}:
        yield Bullets(list(reasons.values()))


def _links(topology: ir.Topology) -> _Links:
    """The name of each link, by its gate, ends and metric. Links that ride on one lower path share their gate."""
    return {
        (link.own, frozenset(topology.nodes[end].name for end in link.ends), link.metric): link.name
        for link in topology.links
    }


def _table(words: Wording, compared: ComparedDesigns) -> Table:
    t, designs = words.t, compared.topologies
    links = list(map(_links, designs))

    def only_in(these: _Links, those: _Links) -> Inline:
        return words.names([name for link, name in these.items() if link not in those], 6) or "—"

    rows: list[list[Inline]] = [
        [t("Nodes"), *(str(len(each.nodes)) for each in designs)],
        [t("Links"), *(str(len(each.links)) for each in designs)],
        [t("Links added or changed"), *(only_in(each, links[0]) for each in links)],
        [t("Links removed or changed"), *(only_in(links[0], each) for each in links)],
    ]
    if compared.costs is not None:
        rows.append([t("Cost"), *words.column(compared.costs)])
    for label, figures in (
        (t("Downtime"), {each.expression: each.downtimes for each in compared.services}),
        (t("MTBF"), {each.expression: each.mtbfs for each in compared.services}),
    ):
        found = {
            name: answers for name, answers in figures.items() if any(isinstance(each, Result) for each in answers)
        }
        cells = iter(words.column([each for answers in found.values() for each in answers]))
        rows += [[[label, ": ", code(name)], *islice(cells, len(designs))] for name in found]
    count, total = sum(bool(each.downtimes) for each in compared.services), len(compared.services)
    note = (
        t("Of {total} connections, the {shown} with the most downtime are compared.", shown=count, total=total)
        if count < total
        else ""
    )
    return Table([t("Indicator"), *(code(each.name) for each in designs)], rows, "l" + "r" * len(designs), note=note)
