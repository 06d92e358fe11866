"""Alternative designs: a topology and the variants that extend it, side by side."""

from garant.core.results import Result
from garant.report.data.general import ComparedDesigns
from garant.report.data.report import ReportData
from garant.report.document import Inline, Section, Table, code
from garant.report.sections.wording import Wording
from garant_compiler import ir

_Links = dict[tuple[int, frozenset[str], float], str]


def section(data: ReportData, words: Wording) -> Section:
    return Section("alternatives", words.t("Alternative designs"), [_table(words, each) for each in data.alternatives])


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
        rows.append([t("Cost"), *map(words.cell, compared.costs)])
    for service in compared.services:
        for label, answers in ((t("Downtime"), service.downtimes), (t("MTBF"), service.mtbfs)):
            if any(isinstance(each, Result) for each in answers):
                rows.append([[label, ": ", code(service.expression)], *map(words.cell, answers)])
    return Table([t("Indicator"), *(code(each.name) for each in designs)], rows, "l" + "r" * len(designs))
