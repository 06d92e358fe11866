"""Draws a topology with its marks, labels, tooltips and legend."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from garant.figures.map_names import untold_ends
from garant.figures.maps.grid import Grid, column_name, grid_of
from garant.figures.maps.legend import Dot, Key, draw_legend
from garant.figures.maps.marks import GLOW, LEADER, MapContent, MapWords, NodeMark, Stroke, Tag
from garant.figures.maps.plan import GRID_BORDER, Plan, Planner, tags_text
from garant.figures.maps.shapes import MapCanvas
from garant.figures.svg import INK, SOFT
from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats

_GRID_LINE = "#e1e5ec"


class DrawnMap(NamedTuple):
    """A map as SVG, and what found no room on it."""

    svg: str
    nodes: int
    unnamed: int
    untagged: int
    has_cut_names: bool


def draw_map(
    topology: ir.Topology, points: Floats, content: MapContent, words: MapWords, is_small: bool = False
) -> DrawnMap:
    """The map for a page. With `is_small`, two fit side by side if their names allow it."""
    grid = grid_of(points)
    plan = Planner(topology, points, content, bool(grid)).for_the_page(is_small)
    named, tagged = plan.placed(names=True), plan.placed(names=False)
    return DrawnMap(
        _Drawing(topology, points, content, plan, grid).document(words),
        nodes=len(plan.sheet.nodes),
        unnamed=len(plan.sheet.nodes) - len(named),
        untagged=sum(at in plan.sheet.curves for at in content.link_tags) - len(tagged),
        has_cut_names=any(
            each.is_name and not each.text.startswith(topology.nodes[each.owner].name) for each in plan.spots
        ),
    )


def draw_large_map(topology: ir.Topology, points: Floats, content: MapContent, words: MapWords) -> str:
    """The same map with room for every name, for a reader to zoom into and search."""
    grid = grid_of(points)
    plan = Planner(topology, points, content, bool(grid)).for_zooming()
    return _Drawing(topology, points, content, plan, grid).document(words)


class _Drawing:
    def __init__(
        self, topology: ir.Topology, points: Floats, content: MapContent, plan: Plan, grid: Grid | None
    ) -> None:
        self._topology, self._points, self._content, self._plan, self._grid = topology, points, content, plan, grid
        self._canvas, self._sheet = MapCanvas(), plan.sheet
        self._glowing = [at for at in content.urgent if at in plan.strokes] if plan.sheet.is_fine else []

    def document(self, words: MapWords) -> str:
        if self._grid:
            self._draw_grid(self._grid)
        self._draw_links()
        self._draw_nodes()
        self._draw_labels()
        keys = [*self._node_keys(words), *self._link_keys(), *self._label_keys(words)]
        height = draw_legend(self._canvas, keys, self._sheet.width, self._sheet.height)
        return self._canvas.document(self._sheet.width, height, self._content.title)

    def _draw_grid(self, grid: Grid) -> None:
        canvas, sheet = self._canvas, self._sheet
        xs = [sheet.pixel(grid.left + at * grid.side, 0)[0] for at in range(grid.columns + 1)]
        ys = [sheet.pixel(0, grid.top - at * grid.side)[1] for at in range(grid.rows + 1)]
        lines = [f"M{x:.0f} 0V{sheet.height:.0f}" for x in xs[1:-1] if GRID_BORDER < x < sheet.width]
        lines += [f"M0 {y:.0f}H{sheet.width:.0f}" for y in ys[1:-1] if GRID_BORDER < y < sheet.height]
        if lines:
            canvas.shape("path", d="".join(lines), fill="none", stroke=_GRID_LINE)
        with canvas.group(fill=SOFT, font_size=11, font_style="italic"):
            for at, x in _middles(xs, sheet.width):
                canvas.text(x, GRID_BORDER / 2, column_name(at))
            for at, y in _middles(ys, sheet.height):
                canvas.text(GRID_BORDER / 2 + 1, y, str(at + 1))

    def _thinned(self, stroke: Stroke) -> Stroke:
        return stroke._replace(width=0.7 * stroke.width) if self._sheet.is_fine else stroke

    def _draw_links(self) -> None:
        canvas, curves = self._canvas, self._sheet.curves
        if glow := "".join(curves[at].path for at in self._glowing):  # lets the eye find short links among a thousand
            canvas.shape("path", d=glow, fill="none", stroke=GLOW, stroke_width=20, stroke_linecap="round")
        for mark in self._content.links:
            if shown := [at for at in mark.links if at in curves]:
                with canvas.group(fill="none", **self._thinned(mark.stroke).attributes):
                    for at in shown:
                        ends, tags = untold_ends(self._topology, at), self._content.link_tags.get(at, ())
                        tooltip = _tooltip(self._topology.links[at].name, ends, tags)
                        canvas.shape("path", tooltip, d=curves[at].path)

    def _style(self, mark: NodeMark | None, is_transit: bool) -> dict[str, Any]:
        """A plain endpoint is hollow. A white rim sets a disc off from the lines of the same colour."""
        if not (mark or is_transit):
            return {"fill": "#fff", "stroke": INK, "stroke_width": 0.7 if self._sheet.is_fine else 1.4}
        return {"fill": mark.colour if mark else INK, "stroke": "#fff", "stroke_width": 0.6}

    def _draw_nodes(self) -> None:
        plan, nodes = self._plan, self._topology.nodes

        def look(at: int) -> tuple[float, str, bool]:
            return plan.radii[at], plan.marks[at].colour if at in plan.marks else "", nodes[at].transit

        for (radius, _, is_transit), group in groupby(sorted(plan.radii, key=look), look):
            alike = list(group)
            with self._canvas.group(**self._style(plan.marks.get(alike[0]), is_transit)):
                for at in alike:
                    square = self._grid.square(self._points[at]) if self._grid else ""
                    tooltip = _tooltip(nodes[at].name, square, self._content.node_tags.get(at, ()))
                    self._canvas.dot(self._sheet.nodes[at], radius, is_transit, tooltip)

    def _draw_labels(self) -> None:
        canvas, plan = self._canvas, self._plan
        with canvas.group(fill="#fff", fill_opacity=0.8):
            for label, spot in plan.spots.items():
                if label.is_name and spot.hides_links:
                    canvas.box(spot.box)
        with canvas.group(font_size=self._sheet.font):
            for label, (box, anchor, leader, _) in plan.spots.items():
                if leader:
                    canvas.leader(leader)
                if not label.is_name:
                    canvas.tag(box, label.text, plan.strokes[label.owner].colour)
                    continue
                x = {"start": box[0], "middle": (box[0] + box[2]) / 2, "end": box[2]}[anchor]
                mark = plan.marks.get(label.owner)
                colour = {"fill": mark.name_colour} if mark and mark.name_colour != INK else {}
                canvas.text(x, (box[1] + box[3]) / 2, label.text, anchor, **colour)

    def _node_keys(self, words: MapWords) -> Iterator[Key]:
        plan, nodes = self._plan, self._topology.nodes
        for mark in (None, *self._content.nodes):
            sorts = {nodes[at].transit for at in plan.radii if plan.marks.get(at) is mark}
            for is_transit in sorted(sorts, reverse=True):
                sample = Dot(4.5 * (mark.size if mark else 1), is_transit, self._style(mark, is_transit))
                plain = words.node if is_transit else words.endpoint
                yield Key(sample, plain if not mark else mark.meaning if is_transit else f"{mark.meaning} ({plain})")

    def _link_keys(self) -> Iterator[Key]:
        for mark in self._content.links:
            if mark.is_band or any(at in self._plan.strokes for at in mark.links):
                yield Key(self._thinned(mark.stroke), mark.meaning)
        if self._glowing:
            yield Key(Stroke(GLOW, 14), self._content.glow_meaning)

    def _label_keys(self, words: MapWords) -> Iterator[Key]:
        examples: dict[tuple[bool, str], str] = {}
        for label in self._plan.spots:
            for tag in (self._content.node_tags if label.is_name else self._content.link_tags).get(label.owner, ()):
                examples.setdefault((label.is_name, tag.meaning), tag.example or tag.text)
        for (is_name, meaning), example in examples.items():
            yield Key(f"({example})" if is_name else example, meaning)
        if any(spot.leader for spot in self._plan.spots.values()):
            yield Key(Stroke(LEADER, 0.8), words.leader)
        if self._grid:
            yield Key(Stroke(_GRID_LINE, 1), words.grid)


def _tooltip(name: str, place: str, tags: Sequence[Tag]) -> str:
    told = tags_text([each for each in tags if not each.is_name])
    return name + (f" ({place})" if place else "") + (f": {told}" if told else "")


def _middles(lines: Sequence[float], size: float) -> Iterator[tuple[int, float]]:
    """The middle of what is in sight of each column or row. The outer ones reach to the edge of the map."""
    edges = [min(max(each, GRID_BORDER), size) for each in (0, *lines[1:-1], size)]
    for at in range(len(edges) - 1):
        if edges[at + 1] - edges[at] >= 14:
            yield at, (edges[at] + edges[at + 1]) / 2
