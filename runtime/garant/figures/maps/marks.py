"""What a map shows, apart from where it is drawn. Nodes and links are named by their positions in the topology."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from garant.figures.svg import COLOURS, INK

GREY, LEADER, GLOW = "#8793a3", COLOURS[3], "#fde3d3"


class Stroke(NamedTuple):
    """How a link is drawn."""

    colour: str
    width: float
    dashes: str = ""

    @property
    def attributes(self) -> dict[str, Any]:
        solid = {"stroke": self.colour, "stroke_width": self.width}
        return solid | {"stroke_dasharray": self.dashes} if self.dashes else solid


class LinkMark(NamedTuple):
    """Links that are drawn alike, and what that means. A band of a scale is in the legend even if it has no links."""

    stroke: Stroke
    meaning: str
    links: Collection[int]
    is_band: bool = False


class NodeMark(NamedTuple):
    """Nodes that are drawn alike, and what that means. `size` is a multiple of a plain node's."""

    colour: str
    size: float
    meaning: str
    nodes: Collection[int]
    name_colour: str = INK


class Tag(NamedTuple):
    """A short text that stands with a link, or after a node's name. The legend has one `example` for each meaning."""

    text: str
    meaning: str
    example: str = ""  # by default, the text of the first such tag
    is_name: bool = False  # the link's own, which its tooltip has anyway


class MapWords(NamedTuple):
    """The legend's words for what any map may have, in the reader's language."""

    node: str
    endpoint: str
    leader: str
    grid: str


@dataclass
class MapContent:
    """Later marks of links are drawn over earlier ones. A node has its last mark, or is plain."""

    title: str
    links: Sequence[LinkMark]
    nodes: Sequence[NodeMark] = ()
    link_tags: Mapping[int, Sequence[Tag]] = field(default_factory=dict)  # the most important link first
    node_tags: Mapping[int, Sequence[Tag]] = field(default_factory=dict)
    named_first: Sequence[int] = ()  # nodes that are named even on a map with no room for all
    urgent: Sequence[int] = ()  # links whose tags go before any name, and that glow on a map of many nodes
    glow_meaning: str = ""
    shown: Sequence[int] | None = None  # the only nodes on the map, if it is a part
