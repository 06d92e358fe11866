"""A topology, with its weak links and risk groups marked."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from garant.figures.layout import positions
from garant.figures.svg import ALERT, COLOURS, INK, Canvas, shortened, text_width
from garant_compiler import ir

MOST_NODES = 1500
_LINK, _RISK = "#8793a3", COLOURS[0]
Box = tuple[float, float, float, float]


def _overlaps(box: Box, taken: list[Box]) -> bool:
    return any(box[0] < b[2] and b[0] < box[2] and box[1] < b[3] and b[1] < box[3] for b in taken)


def network_map(
    topology: ir.Topology, weak: set[int], risks: Mapping[int, str], legend: Sequence[str], title: str
) -> str:
    """`weak` and `risks` are by element: the nodes, then the links. `legend` names weak, at risk, and endpoint."""
    count, canvas = len(topology.nodes), Canvas()
    across, margin = (680.0, 56) if count <= 80 else (900.0, 40)
    points = positions(topology)
    points = points - points.min(axis=0)
    span = np.maximum(points.max(axis=0), 1e-9)
    scale = min((across - 2 * margin) / span[0], min(150 + 22 * count, 0.9 * across) / span[1], 1e6)
    across = max(min(across, span[0] * scale + 2 * margin), 440)
    points = (points * scale * [1, -1] + [(across - span[0] * scale) / 2, span[1] * scale + 28]).round(1)
    down, radius = span[1] * scale + 56, 5 if count <= 80 else 2.2
    taken: list[Box] = (
        [(x - radius, y - radius, x + radius, y + radius) for x, y in points.tolist()] if count <= 200 else []
    )
    twins: Counter[frozenset[int]] = Counter()
    tags = []
    for at, link in sorted(enumerate(topology.links, count), key=lambda each: each[0] in weak):
        (x1, y1), (x2, y2) = points[sorted(link.ends)].tolist()
        twin = twins[frozenset(link.ends)]
        twins[frozenset(link.ends)] += 1
        bend = (twin + 1) // 2 * (-1) ** twin * 4 * radius / (math.hypot(x2 - x1, y2 - y1) or 1)
        cx, cy = (x1 + x2) / 2 + (y1 - y2) * bend, (y1 + y2) / 2 + (x2 - x1) * bend
        colour, thickness = (
            (ALERT, 4.0) if at in weak else (_RISK, 2.0) if at in risks else (_LINK, 1.5 if count <= 80 else 0.8)
        )
        path = f"M{x1:.1f} {y1:.1f}Q{cx:.1f} {cy:.1f} {x2:.1f} {y2:.1f}"
        canvas.add(
            "path",
            d=path,
            fill="none",
            stroke=colour,
            stroke_width=thickness,
            stroke_dasharray="6 3" if at in risks else "none",
        )
        if at in risks:
            tags.append(((x1 + x2) / 4 + cx / 2, (y1 + y2) / 4 + cy / 2, risks[at]))
    for at, (node, (x, y)) in enumerate(zip(topology.nodes, points.tolist(), strict=True)):
        size = float(radius + 2 * (at in weak))
        style = {
            "fill": ALERT if at in weak else INK if node.transit else "#fff",
            "stroke": INK,
            "stroke_width": 1.5 if radius > 3 else 0.5,
        }
        if node.transit:
            canvas.add("circle", None, cx=x, cy=y, r=size, **style)
        else:
            canvas.add("rect", None, x=x - size, y=y - size, width=2 * size, height=2 * size, **style)
    halo: dict[str, Any] = {"stroke": "#fff", "stroke_width": 4, "paint_order": "stroke", "stroke_linejoin": "round"}
    for x, y, tag in tags:
        box = (x - text_width(tag, 10) / 2, y - 6, x + text_width(tag, 10) / 2, y + 6)
        if count <= 80 or not _overlaps(box, taken):
            taken.append(box)
            canvas.text(x, y, tag, fill=_RISK, font_size=10, font_weight=700, **halo)
    degree = Counter(end for link in topology.links for end in link.ends)
    touched = weak | {end for at, link in enumerate(topology.links, count) if at in weak for end in link.ends}
    size = 12 if count <= 25 else 10.5
    for at in sorted(range(count), key=lambda each: (each not in touched, -degree[each]))[:80]:
        name = shortened(topology.nodes[at].name, 22) + (f" ({risks[at]})" if at in risks else "")
        (x, y), half = points[at].tolist(), text_width(name, size) / 2
        for dx, dy in ((0, -radius - 9), (0, radius + 9), (half + radius + 3, 0), (-half - radius - 3, 0)):
            box = (x + dx - half, y + dy - 6, x + dx + half, y + dy + 6)
            if box[0] >= 0 and box[2] <= across and not _overlaps(box, taken):
                taken.append(box)
                canvas.text(x + dx, y + dy, name, font_size=size, **halo)
                break
    x = 10.0
    for shown, label, entry in zip(
        (weak, risks, not all(node.transit for node in topology.nodes)), legend, range(3), strict=True
    ):
        if shown:
            _legend_entry(canvas, x, down + 6, label, entry)
            x += 56 + text_width(label)
    return canvas.document(across, down + 20 * (x > 10), title)


def _legend_entry(canvas: Canvas, x: float, y: float, label: str, style: int) -> None:
    if style == 2:
        canvas.add("rect", x=x + 16, y=y - 5, width=10, height=10, fill="#fff", stroke=INK, stroke_width=1.5)
    else:
        canvas.line(
            (x, y),
            (x + 26, y),
            stroke=(ALERT, _RISK)[style],
            stroke_width=(4, 2)[style],
            stroke_dasharray=("none", "6 3")[style],
        )
    canvas.text(x + 32, y, label, "start")
