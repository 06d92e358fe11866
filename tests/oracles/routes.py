"""Random networks with parts, risks and a lower layer, and their best routes by listing every route and every pair."""

import random
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple


class Span(NamedTuple):
    name: str
    ends: tuple[str, str]
    metric: int
    latency: int  # in tenths of a millisecond, which floats do not add exactly
    ducts: list[str]
    lower: list[str]  # the links of the lower layer that it rides on


class Route(NamedTuple):
    nodes: tuple[str, ...]
    spans: tuple[Span, ...]

    def length(self, by):
        return sum(1 if by == "hops" else getattr(span, by) for span in self.spans)

    def rank(self, by):
        way = 1 if self.nodes[0] <= self.nodes[-1] else -1
        return self.length(by), self.length("latency"), len(self.spans), self.nodes[::way], self.links[::way]

    @property
    def links(self):
        return tuple(span.name for span in self.spans)


class RandomNetwork:
    """Its figures are small whole numbers, so that ties are common, and exact."""

    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.nodes = dice.sample("ABCDEFGH", dice.randint(3, 7))
        self.endpoints = [node for node in self.nodes[2:] if dice.random() < 0.2]
        self.fed = [node for node in self.nodes if dice.random() < 0.2]  # they share one power feed
        pairs = [pair for pair in combinations(self.nodes, 2) if not {*pair} <= {*self.endpoints}]
        most, sharing = dice.choice([1, 2, 9]), dice.choice([0, 0.1, 0.3])

        def some(names):
            return [name for name in names if dice.random() < sharing]

        self.spans = [
            Span(name, dice.choice(pairs), dice.randint(1, most), dice.randint(0, most), some("pqr"), some("uv"))
            for name in dice.sample([f"s{at}" for at in range(20)], dice.randint(2, 2 * len(self.nodes)))
        ]
        members = self.nodes + [span.name for span in self.spans]
        self.risks = {f"flood{at}": dice.sample(members, 3) for at in range(dice.randint(0, 3))}

    def spec(self):
        """Each call gives the lines, and the ends of each link, in another order."""
        lines = [
            f"{'endpoint' if node in self.endpoints else 'node'} {node}" + " : series(unit, feed)" * (node in self.fed)
            for node in self.nodes
        ]
        for span in self.spans:
            under = [f'duct("{each}")' for each in span.ducts] + [f"glass.link({each})" for each in span.lower]
            kind = f"series(line({span.latency} * 0.1 ms), [{', '.join(under)}])"
            lines.append(f"link {span.name} = {' -- '.join(self.dice.sample(span.ends, 2))} : {kind}")
            lines[-1] += f", metric: {span.metric} / 10"
        lines += [f"risk {name} : unit {{ {', '.join(members)} }}" for name, members in self.risks.items()]
        self.dice.shuffle(lines)
        return "\n".join(
            [
                "component unit { availability: 0.99 }",
                "channel line(t) { availability: 0.9, latency: t }",
                "part feed : unit",
                "part duct(name) : unit",
                "topology glass { links: line(0 ms), node X, Y\nlink u = X -- Y\nlink v = X -- Y }",
                "topology net {",
                *lines,
                "}\n",
            ]
        )

    def routes(self, a, b):
        found, started = [], [Route((a,), ())]
        while started:
            nodes, spans = route = started.pop()
            if nodes[-1] == b:
                found.append(route)
            elif not spans or nodes[-1] not in self.endpoints:
                steps = [(span, end) for span in self.spans if nodes[-1] in span.ends for end in span.ends]
                started += [Route((*nodes, end), (*spans, span)) for span, end in steps if end not in nodes]
        return found

    def _things(self, nodes, spans, apart):
        things = {span.name for span in spans} | {*(nodes if apart != "links" else ())}
        if apart == "risks":
            things |= {name for name, members in self.risks.items() if things & {*members}}
            things |= {"feed" for node in nodes if node in self.fed}
            things |= {f"duct({each})" for span in spans for each in span.ducts}
            things |= {f"glass/{each}" for span in spans for each in span.lower}
        return things

    def shared(self, one, other, apart):
        at_ends = self._things((one.nodes[0], one.nodes[-1]), (), apart)
        return (self._things(*one, apart) & self._things(*other, apart)) - at_ends

    def pair_rank(self, working, protection, apart, by):
        total = working.length(by) + protection.length(by)
        return len(self.shared(working, protection, apart)), total, working.rank(by), protection.rank(by)

    def best_pair(self, a, b, apart, by):
        routes = sorted(self.routes(a, b), key=lambda route: route.rank(by))
        return min(combinations_with_replacement(routes, 2), key=lambda pair: self.pair_rank(*pair, apart, by))
