"""Decides what the map of a topology marks. Elements are numbered as on the map: the nodes, and then the links."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from garant.figures.network_map import Legend, network_map
from garant.report.data.general import ServiceWeakPoints, TopologyFigures
from garant.report.data.report import ReportData
from garant.report.document import Block, Inline, Paragraph, Picture, code, joined
from garant.report.sections.wording import Wording
from garant_compiler import ir

_MOST_WEAK, _MOST_TAGS, _MOST_KEYS = 6, 3, 60
_WEAK = 0.15  # an item is marked if it weighs this much beside the heaviest


def map_block(data: ReportData, words: Wording, figures: TopologyFigures) -> Block:
    """The map, with the weak points and the shared risks marked. Its caption says what R1, R2 and so on stand for."""
    t, topology = words.t, figures.topology
    if figures.points is None:
        return Paragraph(t("The network is too large to draw."))
    groups = _risk_groups(data.model, topology)
    tags: defaultdict[int, list[str]] = defaultdict(list)
    for number, covered in enumerate(groups.values(), 1):
        for at in covered:
            tags[at].append(f"R{number}")
    svg = network_map(
        topology,
        figures.points,
        _weak_elements(topology, groups, _weakest_items(data.weak_points)),
        {at: ", ".join(each[:_MOST_TAGS]) for at, each in tags.items()},
        Legend(weak=t("weak point"), risk=t("shared risk"), endpoint=t("endpoint")),
    )
    keys: list[Inline] = [[f"R{number}: ", code(name)] for number, name in enumerate(list(groups)[:_MOST_KEYS], 1)]
    return Picture(svg, joined([code(topology.name), *keys], "; "))


def _risk_groups(model: ir.Model, topology: ir.Topology) -> dict[str, list[int]]:
    """The elements under each declared risk, and under each part that several links share, by its name."""
    count = len(topology.nodes)
    groups = {risk.name: [*risk.nodes, *(count + at for at in risk.links)] for risk in topology.risks}
    parts = {each.gate: each.name for each in model.subjects if each.keyword == "part"}
    shared: defaultdict[str, list[int]] = defaultdict(list)
    for at, link in enumerate(topology.links if parts else (), count):
        for gate in parts.keys() & set(model.below(link.own)):
            shared[parts[gate]].append(at)
    return groups | {name: links for name, links in sorted(shared.items()) if len(links) > 1}


def _weakest_items(services: Sequence[ServiceWeakPoints]) -> list[str]:
    """The paths of the items that weigh most in any service, by criticality or in a cut set. The heaviest is first."""
    found = [each.points.found for each in services if each.points.found]
    shares = [pair for points in found for pair in points.criticalities]
    causes = [cause for points in found for cause in points.explanation.causes if cause.is_weighed]
    shares += [(item, cause.share) for cause in causes for item in cause.items]
    weights: dict[str, float] = {}
    for item, share in shares:
        weights[item] = max(share, weights.get(item, 0))
    least = _WEAK * max(weights.values(), default=0)
    return [item for item in sorted(weights, key=lambda each: -weights[each]) if weights[item] >= least > 0]


def _weak_elements(topology: ir.Topology, groups: Mapping[str, list[int]], items: Sequence[str]) -> set[int]:
    """The first few elements that these items bring down. An item's path starts with that of its owner."""
    elements = list(enumerate((*topology.nodes, *topology.links)))
    by_risk = [
        at
        for item in items
        for group, covered in groups.items()
        if item.startswith((f"{topology.name}/{group}/", f"{group}/"))
        for at in covered
    ]
    own = [at for item in items for at, element in elements if item.startswith(f"{topology.name}/{element.name}/")]
    return set(list(dict.fromkeys(by_risk + own))[:_MOST_WEAK])
