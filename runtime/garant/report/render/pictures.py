"""Chooses how a picture is shown on a phone."""

import re

from garant.figures.svg import PHONE, Svg

_LEAST_FONT = 8.2  # pixels


def narrow_copy(svg: str) -> str:
    """The picture as it is drawn for a phone, if it has such a copy."""
    return svg.narrow if isinstance(svg, Svg) else ""


def is_too_fine(svg: str) -> bool:
    """Whether a phone shrinks the picture until some of its text is hard to read."""
    svg = narrow_copy(svg) or svg
    width = re.search(r'viewBox="\S+ \S+ ([\d.]+)', svg)
    sizes = [float(each) for each in re.findall(r'<[^<>]* font-size="([\d.]+)"', svg)]
    return bool(width and sizes and min(sizes) * PHONE / float(width[1]) < _LEAST_FONT)
