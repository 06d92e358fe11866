"""Draws a matrix of unavailabilities as a heat map. Darker is worse, so it also reads in grey."""

import base64
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from garant.core.notation import Notation
from garant.figures.svg import FONT, LINE, PHONE, SOFT, Canvas, Svg, shortened, text_width
from garant.figures.text_sizes import BOLD, wrapped
from garant_runtime.numbers.arrays import Floats

_SHADES = np.array(
    [(238, 243, 250), (198, 216, 238), (146, 180, 220), (88, 135, 192), (41, 88, 150), (14, 42, 86)], np.uint8
)
_MOST_LABELS = 50
_LEAST_CELL = 9.5  # pixels, for a name beside it
_MOST_RECTANGLES = 16  # a side; a larger matrix is one embedded image, which keeps the file small


def _png(shades: NDArray[Any]) -> str:
    """A square matrix of indices into the shades, as a PNG in a data URL. The index after the last is white."""

    def chunk(tag: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + tag + data + struct.pack(">I", zlib.crc32(tag + data))

    rows = np.pad(shades.astype(np.uint8), ((0, 0), (1, 0))).tobytes()
    header = struct.pack(">IIBBBBB", len(shades), len(shades), 8, 3, 0, 0, 0)
    parts = (
        chunk(b"IHDR", header),
        chunk(b"PLTE", _SHADES.tobytes() + b"\xff" * 3),
        chunk(b"IDAT", zlib.compress(rows)),
        chunk(b"IEND", b""),
    )
    return "data:image/png;base64," + base64.b64encode(b"\x89PNG\r\n\x1a\n" + b"".join(parts)).decode()


def heat_map(down: Floats, names: list[str], title: str, notation: Notation) -> str:
    """The map as SVG, with a key headed by `title`. The shades divide the range of the values on a log scale."""
    count = len(names)
    off_diagonal = down[~np.eye(count, dtype=bool)]
    high = max(float(off_diagonal.max()), 1e-300)
    low = float(off_diagonal[off_diagonal > 0].min(initial=high))
    limits = np.unique([float(f"{each:.3g}") for each in np.geomspace(low, high, len(_SHADES) + 1)[1:-1]])
    shades = np.searchsorted(limits, down * (1 - 1e-9))
    np.fill_diagonal(shades, len(_SHADES))
    labels = [shortened(name, 16) for name in names] if count <= _MOST_LABELS else []
    key = [f"≤ {notation.number(float(limit), 3)}" for limit in limits]
    key.append(f"> {notation.number(float(limits[-1]), 3)}")
    wide = _with_key_beside(shades, labels, title, key)
    room = PHONE - 10 - max(map(text_width, labels), default=0)
    if labels and room < _LEAST_CELL * count:
        return wide
    return Svg.drawn(wide, _with_key_below(shades, labels, title, key, room))


def _with_key_beside(shades: NDArray[Any], labels: list[str], title: str, key: list[str]) -> str:
    canvas, side = Canvas(), min(34.0 * len(shades), 500.0)
    margin = _draw_matrix(canvas, shades, labels, side)
    x, heading = margin + side + 16, wrapped(title, 11)
    canvas.lines(x, margin + 6, heading, "start", font_weight=600)
    y = margin + 13 + LINE * len(heading)
    for at, text in enumerate(key):
        _draw_key(canvas, x, y + 20 * at, at, text)
    width = max(*(text_width(each, FONT * BOLD) for each in heading), 22 + max(map(text_width, key)))
    return canvas.document(x + width + 4, max(margin + side + 6, y + 20 * len(key)), title)


def _with_key_below(shades: NDArray[Any], labels: list[str], title: str, key: list[str], room: float) -> str:
    canvas, side, heading = Canvas(), min(34.0 * len(shades), room), wrapped(title, PHONE / FONT / BOLD)
    y = _draw_matrix(canvas, shades, labels, side) + side + 18
    canvas.lines(0, y, heading, "start", font_weight=600)
    y += LINE * len(heading) + 6
    for at, text in enumerate(key):
        _draw_key(canvas, PHONE / 2 * (at // 3), y + 20 * (at % 3), at, text)
    return canvas.document(PHONE, y + 20 * min(len(key), 3) - 8, title)


def _draw_key(canvas: Canvas, x: float, y: float, shade: int, text: str) -> None:
    canvas.add("rect", x=x, y=y - 8, width=16, height=16, fill="#" + _SHADES[shade].tobytes().hex())
    canvas.text(x + 22, y, text, "start", fill=SOFT)


def _draw_matrix(canvas: Canvas, shades: NDArray[Any], labels: list[str], side: float) -> float:
    """Returns the margin that the labels take, above it and to its left."""
    count = len(shades)
    cell, size = side / count, min(12.0, side / count * 0.95)
    margin = 10 + max((text_width(label, size) for label in labels), default=0)
    if count <= _MOST_RECTANGLES:
        for (row, column), shade in np.ndenumerate(shades):
            if row != column:
                canvas.add(
                    "rect",
                    x=margin + column * cell,
                    y=margin + row * cell,
                    width=cell - 1,
                    height=cell - 1,
                    fill="#" + _SHADES[shade].tobytes().hex(),
                )
    else:
        zoom = max(1, 600 // count)  # viewers that smooth images then keep the cells sharp
        canvas.add(
            "image",
            x=margin,
            y=margin,
            width=side,
            height=side,
            href=_png(np.kron(shades, np.ones((zoom, zoom)))),
            image_rendering="pixelated",
        )
    for at, label in enumerate(labels):
        middle = margin + (at + 0.5) * cell
        canvas.text(margin - 5, middle, label, "end", font_size=size)
        canvas.text(
            0, 0, label, "start", font_size=size, transform=f"translate({middle:.1f} {margin - 5:.1f}) rotate(-90)"
        )
    return margin
