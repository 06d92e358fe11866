"""How the sections on circuits and on layers write a route."""

from collections import Counter
from collections.abc import Callable, Mapping, Sized

from garant.figures.maps.marks import GREY, LinkMark, Stroke
from garant.figures.svg import COLOURS
from garant.report.data.routes import Route
from garant_compiler import ir


class RouteTexts:
    """Writes the routes through one topology by their nodes. Of parallel links, it names the one that is taken."""

    def __init__(self, topology: ir.Topology) -> None:
        self._topology = topology
        self._between = Counter(frozenset(link.ends) for link in topology.links)

    def of(self, route: Route) -> str:
        names = [self._topology.nodes[at].name for at in route.nodes]
        for at, link in enumerate((self._topology.links[each] for each in route.links), 1):
            if self._between[frozenset(link.ends)] > 1:
                names[at] = f"[{link.name}]\u00a0– {names[at]}"
        return "\u00a0– ".join(names)


def marks_by_use(topology: ir.Topology, users: Mapping[int, Sized], meaning: Callable[[str], str]) -> list[LinkMark]:
    """The links in up to four bands, the wider the more users they have. `meaning` puts a band's count into words."""
    most = max(map(len, users.values()), default=0)
    marks = [
        LinkMark(Stroke(GREY, 1.2, "2 3"), meaning("0"), [at for at in range(len(topology.links)) if at not in users])
    ]
    size = max(-(-most // 3), 1)
    for band, low in enumerate(range(1, most + 1, size)):
        high = min(low + size - 1, most)
        links = [at for at, each in sorted(users.items()) if low <= len(each) <= high]
        count = f"{low}–{high}" if low < high else str(low)
        marks.append(LinkMark(Stroke(COLOURS[0], 1.6 + 2.2 * band), meaning(count), links))
    return marks
