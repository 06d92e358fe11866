"""A topology's own map, with its weak points and shared risks marked."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from garant.figures.map_names import short_names, untold_ends
from garant.figures.maps.marks import GREY, LinkMark, MapContent, NodeMark, Stroke, Tag
from garant.figures.maps.plan import MANY_TAGS
from garant.figures.svg import ALERT, COLOURS
from garant.report.data.general import SharedRisk, TopologyFigures
from garant.report.document import Block, Inline, code, joined
from garant.report.sections.maps import close_up, map_picture, too_large
from garant.report.sections.topologies.risks import risk_tag
from garant.report.sections.topologies.weak_marks import WeakMarks
from garant.report.sections.wording import Wording

_AMBER, _RISK, _DASHES = "#d97700", COLOURS[0], "6 3"
_MOST_TAGS, _MOST_KEYS, _MOST_NAMED = 3, 6, 4
_MOST_NAMED_LINKS, _MOST_LETTERS = 40, 16  # more links, or longer names, are named only on the large copy
_MOST_URGENT = 30


def overview(words: Wording, figures: TopologyFigures, weak: WeakMarks) -> Iterator[Block]:
    if figures.points is None:
        yield too_large(words)
        return
    t, topology = words.t, figures.topology
    node_risks, link_risks = (_risk_tags(words, figures.risks, of_links) for of_links in (False, True))
    meanings = (
        t("weak point for a clause that is not met"),
        t("other weak point") if weak.unmet.subjects else t("weak point"),
    )
    weak_links = [*weak.unmet.links, *weak.others.links]
    ends = [end for at in weak_links for end in topology.links[at].ends]
    content = MapContent(
        title=topology.name,
        links=list(_link_marks(words, len(topology.links), weak, link_risks, meanings)),
        nodes=[
            NodeMark(_AMBER, 1.25, meanings[1], weak.others.nodes),
            NodeMark(ALERT, 1.5, meanings[0], weak.unmet.nodes),
        ],
        node_tags=node_risks,
        named_first=[*weak.unmet.nodes, *weak.others.nodes, *ends],
        urgent=weak_links if len(weak_links) <= _MOST_URGENT else (),
        glow_meaning=t("draws the eye to a weak link"),
    )
    names = {at: each.name for at, each in enumerate(topology.links) if untold_ends(topology, at)}
    short = dict(zip(names, short_names(list(names.values()), _MOST_LETTERS), strict=True))

    def tagged(shown: Mapping[int, str]) -> MapContent:
        tags = {at: [Tag(name, t("name of a link"), is_name=True)] for at, name in shown.items()}
        order = dict.fromkeys(at for at in (*weak_links, *link_risks, *tags) if at in tags or at in link_risks)
        return replace(content, link_tags={at: [*tags.get(at, ()), *link_risks.get(at, ())] for at in order})

    few = names if len(names) <= _MOST_NAMED_LINKS else [at for at in content.urgent if at in names]
    on_the_page = tagged({at: short[at] for at in few})
    when_large = tagged(names) if len(names) <= MANY_TAGS else on_the_page
    yield map_picture(words, figures, on_the_page, list(_caption(words, figures, weak)), when_large=when_large)
    first = weak.unmet if weak.unmet.subjects else weak.others
    around = [*first.nodes, *(end for at in first.links for end in topology.links[at].ends)]
    nearer = tagged({at: short[at] for at in first.links if at in names})
    yield from close_up(words, figures, nearer, around, t("The part of the map around the main weak points."))


def _risk_tags(words: Wording, risks: Sequence[SharedRisk], of_links: bool) -> dict[int, list[Tag]]:
    """By the position of each link that is under a risk, or else of each node."""
    t, found = words.t, defaultdict[int, list[str]](list)
    for number, risk in enumerate(risks):
        for at in risk.links if of_links else risk.nodes:
            found[at].append(risk_tag(number))
    meaning = t("shared risk that covers the link") if of_links else t("shared risk that covers the node")
    return {
        at: [Tag(", ".join(tags[:_MOST_TAGS]) + "…" * (len(tags) > _MOST_TAGS), meaning, tags[0])]
        for at, tags in found.items()
    }


def _link_marks(
    words: Wording, count: int, weak: WeakMarks, at_risk: Mapping[int, object], meanings: tuple[str, str]
) -> Iterator[LinkMark]:
    """Colour and width tell the weak links, and dashes those under a risk."""
    t, marked = words.t, {*weak.unmet.links, *weak.others.links}
    plain = [at for at in range(count) if at not in marked]
    yield LinkMark(Stroke(GREY, 1.4), t("link"), [at for at in plain if at not in at_risk])
    yield LinkMark(Stroke(_RISK, 1.8, _DASHES), t("link under a shared risk"), [at for at in plain if at in at_risk])
    for stroke, meaning, links in (
        (Stroke(_AMBER, 2.8), meanings[1], weak.others.links),
        (Stroke(ALERT, 4.5), meanings[0], weak.unmet.links),
    ):
        yield LinkMark(stroke, meaning, [at for at in links if at not in at_risk])
        both = t("{weak}, under a shared risk", weak=meaning)
        yield LinkMark(stroke._replace(dashes=_DASHES), both, [at for at in links if at in at_risk])


def _few(words: Wording, names: Sequence[Inline]) -> Inline:
    rest = [words.t("and {count} more", count=len(names) - _MOST_NAMED)] * (len(names) > _MOST_NAMED)
    return joined([joined(names[:_MOST_NAMED]), *rest], " ")


def _caption(words: Wording, figures: TopologyFigures, weak: WeakMarks) -> Iterator[Inline]:
    t = words.t

    def quoted(clauses: Sequence[str]) -> list[Inline]:
        return [t("“{clause}”", clause=each) for each in clauses]

    yield t.rich("Map of `{name}`.", name=figures.topology.name)
    if weak.unmet.subjects:
        clauses = _few(words, quoted(weak.unmet.subjects))
        yield t.rich("The weak points are marked for these clauses, which are not met: {clauses}.", clauses=clauses)
    if weak.others.subjects:
        names = _few(words, list(map(code, weak.others.subjects)))
        if weak.unmet.subjects:
            yield t.rich("The other weak points are those of {names}.", names=names)
        else:
            yield t.rich("The weak points are those of {names}.", names=names)
    if tied := [*quoted(weak.unmet.tied), *map(code, weak.others.tied)]:
        yield t.rich(
            "A cause of {names} is not marked, since it lies in too many places to list.", names=_few(words, tied)
        )
    if 0 < len(figures.risks) <= _MOST_KEYS:
        keys: list[Inline] = [[f"{risk_tag(at)}\u00a0", code(each.name)] for at, each in enumerate(figures.risks)]
        yield t.rich("Shared risks: {keys}.", keys=joined(keys))
    elif figures.risks:
        yield t("The table of shared risks says what R1, R2 and so on stand for.")
