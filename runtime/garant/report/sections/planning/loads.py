"""Loads under failures: for each sweep, the map of the worst cases, what causes them, and what to build."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from garant.figures.maps.marks import GREY, LinkMark, MapContent, Stroke, Tag
from garant.figures.maps.sheet import FEW_NODES
from garant.figures.svg import ALERT, COLOURS, SOFT
from garant.report.data.report import ReportData
from garant.report.data.sweeps import Limit, Sweep, SweepStudy, WorstLoad, WorstLoads, is_above
from garant.report.document import BREAK, Block, Definitions, Inline, Paragraph, Section, Span, Table, code, joined
from garant.report.sections.maps import close_up, map_picture, too_large
from garant.report.sections.planning.upgrades import upgrade_blocks
from garant.report.sections.planning.utilisations import Amounts, as_stated, percent
from garant.report.sections.wording import Wording
from garant_compiler import ir

_USUAL_ROWS, _MOST_ROWS, _MOST_TAGS = 15, 200, 60
# From the lightest load to the heaviest. Each is wider than the last, so that they read without colour.
_LIGHT, _WITHIN = Stroke(GREY, 1.2), Stroke(COLOURS[0], 2.6)
_HIGH, _OVER = Stroke("#d97700", 4.5, "9 3"), Stroke(ALERT, 6.5)
_DOWN = Stroke(SOFT, 1.2, "2 4")


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    blocks: list[Block] = [_study(data, words, number, each) for number, each in enumerate(data.sweeps.listed, 1)]
    if data.sweeps.left_out:
        blocks.insert(0, Paragraph(t("Further sweeps, which are not shown here: {count}.", count=data.sweeps.left_out)))
    return Section("loads", t("Load under failures"), blocks)


def anchor_of(number: int) -> str:
    """Where the finding of a sweep stands. They are numbered from 1."""
    return f"worst-{number}"


def title_of(model: ir.Model, words: Wording, sweep: Sweep) -> Inline:
    t, name = words.t, model.traffics[sweep.traffic].name
    if sweep.order > 1:
        title = t.rich("`{name}` with up to {order} failures", name=name, order=sweep.order)
    elif sweep.order:
        title = t.rich("`{name}` with any one failure", name=name)
    else:
        title = t.rich("`{name}` with no failure", name=name)
    return words.under_condition(title, model, sweep.held)


def _study(data: ReportData, words: Wording, number: int, study: SweepStudy) -> Section:
    model, loads = data.model, study.loads.found
    traffic, blocks = model.traffics[study.sweep.traffic], list[Block]()
    topology = model.topologies[traffic.topology]
    if traffic.about:
        blocks.append(Paragraph(traffic.about))
    if study.loads.refused:
        blocks.append(Paragraph(joined([*_cut_short(words, study), words.why(study.loads.refused)], " ")))
    if loads and loads.links:
        amounts = Amounts(words, traffic, (each.capacity for each in loads.links))
        if study.complete_loads:
            blocks.append(_finding(words, topology, study.limit.share, loads, anchor_of(number)))
        blocks.append(Paragraph(joined(list(_basis(data, words, study)), " ")))
        if loads.remarks:
            blocks.append(Paragraph(joined(words.remark_notes(loads.remarks), BREAK)))
        blocks += [*_maps(data, words, study, loads), _table(words, topology, amounts, study, loads)]
        blocks.append(_definitions(words))
        of_one_limit = partial(upgrade_blocks, words, traffic, topology, amounts)
        if built := [block for each in study.upgrades for block in of_one_limit(each)]:
            blocks.append(Section(f"build-{number}", words.t("What to build"), built))
    return Section(f"sweep-{number}", title_of(model, words, study.sweep), blocks)


def _definitions(words: Wording) -> Definitions:
    t = words.t
    return Definitions(
        [
            (t("Utilisation"), t("The load on a link in one direction, as a share of its capacity that is up.")),
            (
                t("Worst case"),
                t(
                    "The link's highest utilisation under any set of up to so many failures, however unlikely it is. "
                    "The traffic is routed again for each set."
                ),
            ),
        ]
    )


def _cut_short(words: Wording, study: SweepStudy) -> list[Inline]:
    """What a sweep that did not finish covers. A map or a table may be read on its own, so each of them says it."""
    if not (study.loads.refused and (loads := study.loads.found)):
        return []
    t = words.t
    covered = (
        t(
            "Only sets of failures up to size {order} are covered, so the true worst cases may be higher.",
            order=loads.order,
        )
        if loads.order
        else t("No failure is covered, so the true worst cases may be higher.")
    )
    return [Span("inconclusive", t("Cut short.")), covered]


def what_overloads(words: Wording, topology: ir.Topology, worst: WorstLoad, limit: float) -> Inline:
    """One link's worst case as a sentence."""
    link, used = topology.links[worst.link].name, percent(words, worst.utilisation, limit)
    fields = {"link": link, "utilisation": used, "source": worst.source, "target": worst.target}
    if not worst.failure:
        return words.t.rich(
            "With no failure, `{link}` is loaded to {utilisation}, from {source} to {target}.", **fields
        )
    return words.t.rich(
        "With {failure} down, `{link}` is loaded to {utilisation}, from {source} to {target}.",
        failure=words.items(worst.failure),
        **fields,
    )


def count_above(words: Wording, loads: WorstLoads, limit: float) -> str:
    count, stated = len(loads.above(limit)), as_stated(words, limit)
    if not count:
        return words.t("No link goes above {limit}.", limit=stated)
    return words.t(
        "Links that go above {limit}: {count} of {total}.", limit=stated, count=count, total=len(loads.links)
    )


def _finding(words: Wording, topology: ir.Topology, limit: float, loads: WorstLoads, anchor: str) -> Paragraph:
    worst = [what_overloads(words, topology, loads.links[0], limit), " ", words.t("That is the worst case.")]
    if loads.order and (always := sum(is_above(each, limit) for each in loads.intact)):
        worst += [" ", words.t("Links that are above the limit even with no failure: {count}.", count=always)]
    return Paragraph([Span("strong", count_above(words, loads, limit), anchor), BREAK, worst])


def _basis(data: ReportData, words: Wording, study: SweepStudy) -> Iterator[Inline]:
    """What is on the links, where the order and the limit come from, and how many sets of failures matter."""
    t, traffics = words.t, data.model.traffics
    traffic = traffics[study.sweep.traffic]
    if traffic.includes:
        yield t.rich("It includes {classes}.", classes=words.names(traffic.includes))
    beside = (traffics[at].name for at in data.scope.traffics if traffics[at].topology == traffic.topology)
    if others := [name for name in beside if name not in (traffic.name, *traffic.includes)]:
        yield t.rich("Other traffic on these links is not added to it: {names}.", names=words.names(others))
    if not study.is_asked:
        yield t("The spec asks for no failure sweep of this traffic, so the report tries each single failure.")
    yield _origin(words, study.limit)
    if counts := study.counts:
        yield t(
            "Sets of failures tried: {sets}. Those that load a link above {limit}: {overloading}. Those that leave "
            "some demand with no path: {disconnecting}.",
            limit=as_stated(words, study.limit.share),
            **counts._asdict(),
        )


def _origin(words: Wording, limit: Limit) -> Inline:
    t, stated = words.t, as_stated(words, limit.share)
    if limit.origin == "capacity":
        return t("The spec states no limit for this sweep, so each link is set against its whole capacity.")
    if limit.origin == "clause":
        return t("The limit of {limit} is that of the clause “{clause}”.", limit=stated, clause=limit.name)
    return t.rich("The limit of {limit} is that of `{name}`.", limit=stated, name=limit.name or "upgrades")


def _bands(words: Wording, limit: float, loads: Sequence[WorstLoad]) -> list[LinkMark]:
    """The links by their load. The bands end at the limit and at 100 %, and at half of the lower of these."""
    t, edges = words.t, sorted({min(limit, 1) / 2, limit, 1})
    ends = [as_stated(words, edge) for edge in edges]
    labels = [
        t("up to {limit}", limit=ends[0]),
        *(f"{low[:-2]}–{high}" for low, high in pairwise(ends)),
        t("above {limit}", limit=ends[-1]),
    ]
    strokes = [_LIGHT, _WITHIN, *[_HIGH] * (limit != 1), _OVER]
    links: list[list[int]] = [[] for _ in strokes]
    for each in loads:
        links[sum(is_above(each.utilisation, edge) for edge in edges)].append(each.link)
    return [LinkMark(*band, is_band=True) for band in zip(strokes, labels, links, strict=True)]


def _listed(loads: WorstLoads, limit: float) -> list[WorstLoad]:
    """The links above the limit, and the next few."""
    return [each for each in loads.links if each.capacity][: min(max(len(loads.above(limit)), _USUAL_ROWS), _MOST_ROWS)]


def _maps(data: ReportData, words: Wording, study: SweepStudy, loads: WorstLoads) -> Iterator[Block]:
    t, limit = words.t, study.limit.share
    figures = data.topologies[data.model.traffics[study.sweep.traffic].topology]
    if figures.points is None:
        yield too_large(words)
        return
    topology, up = figures.topology, [each for each in loads.links if each.capacity]
    marks = _bands(words, limit, up)
    if down := [each.link for each in loads.links if not each.capacity]:
        marks.insert(0, LinkMark(_DOWN, t("down throughout"), down))
    tags = {
        each.link: [Tag(percent(words, each.utilisation, limit).replace("\u00a0", "\u202f"), t("highest utilisation"))]
        for each in up
    }
    above, listed = loads.above(limit), _listed(loads, limit)
    title = t("The highest utilisation of each link, in either direction.")
    whole = MapContent(
        title,
        marks,
        link_tags=tags,
        named_first=[end for each in above or listed for end in topology.links[each.link].ends],
        urgent=[each.link for each in above],
        glow_meaning=t("draws the eye to a link above the limit"),
    )
    is_all_tagged = len(listed) == len(up) or (len(topology.nodes) <= FEW_NODES and len(up) <= _MOST_TAGS)
    content = whole if is_all_tagged else replace(whole, link_tags={each.link: tags[each.link] for each in listed})
    caption: list[Inline] = [t.rich("Map of `{name}`.", name=topology.name), title]
    if loads.order:
        caption.append(t("Each link has its own worst failure, so these loads need not come at once."))
    if not is_all_tagged:
        caption.append(t("The links of the table are labelled."))
    yield map_picture(words, figures, content, [*caption, *_cut_short(words, study)], when_large=whole)
    nearer = joined([t("The part of the map around the links with the highest loads."), *_cut_short(words, study)], " ")
    yield from close_up(words, figures, content, content.named_first, nearer)


def _table(words: Wording, topology: ir.Topology, amounts: Amounts, study: SweepStudy, loads: WorstLoads) -> Table:
    t, limit = words.t, study.limit.share
    listed = _listed(loads, limit)
    rows: list[list[Inline]] = []
    for each in listed:
        worst = percent(words, each.utilisation, limit)
        rows.append(
            [
                [code(topology.links[each.link].name), BREAK, Span("note", f"{each.source} → {each.target}")],
                words.items(each.failure, [" +", BREAK]) or t("no failure"),
                percent(words, each.without_failure, limit),
                Span("fail", worst) if is_above(each.utilisation, limit) else worst,
                f"{amounts.number(each.load, 4)}\u00a0/\u00a0{amounts.number(each.capacity, 7)}",
            ]
        )
    caption = joined([t("What loads each link most."), *_cut_short(words, study)], " ")
    header = [
        t("Link"),
        t("Worst failure"),
        t("With no failure"),
        t("Worst case"),
        amounts.heading(t("Load / capacity that is up")),
    ]
    return Table(header, rows, "llrrr", caption, words.left_out(len(listed), len(loads.links)))
