"""Times the failure sweep of germany50 beside networkx and NetGraph, and whole runs on 500 nodes with a full matrix."""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.workers import Workers
from garant_runtime.session import Session
from harness import best_of, compiled, print_header, print_machine, print_row, require_agreement, topohub_file

CAPACITY = 400
KINDS = f"""
channel fibre(length) {{ failure_rate: 243 FIT/km * length, mttr: 12 h, capacity: {CAPACITY} packet/s }}
component router {{ mtbf: 200000 h, mttr: 4 h }}
"""
# In whole tens of metres, since the peers take only equal totals for a tie.
LINKS = 'links from "{}" : fibre(row.dist * 1 km), metric: row.dist * 100'

Pair = tuple[str, str]
Peak = Callable[[list[Pair]], float]  # the highest utilisation with these links down


class Network(NamedTuple):
    metrics: dict[Pair, int]
    demands: dict[Pair, float]


def read(name: str) -> Network:
    """Each demand of the file goes both ways."""
    data = json.loads(Path(topohub_file(name)).read_text())
    names = {str(node["id"]): node["name"] for node in data["nodes"]}
    links = {(names[str(each["source"])], names[str(each["target"])]): each["dist"] for each in data["edges"]}
    demands: Counter[Pair] = Counter()
    for a, amounts in data["graph"].get("demands", {}).items():
        for b, amount in amounts.items():
            demands.update({(names[a], names[b]): amount, (names[b], names[a]): amount})
    return Network({ends: round(100 * km) for ends, km in links.items()}, demands)


def with_networkx(network: Network) -> Peak:
    """One search for each target, on one graph that is mended after each failure."""
    graph, sent = nx.Graph(), defaultdict(dict)
    graph.add_weighted_edges_from((*ends, metric) for ends, metric in network.metrics.items())
    for (source, target), amount in network.demands.items():
        sent[target][source] = amount

    def peak(down: list[Pair]) -> float:
        graph.remove_edges_from(down)
        loads: defaultdict[Pair, float] = defaultdict(float)
        for target, amounts in sent.items():
            next_hops, distance = nx.dijkstra_predecessor_and_distance(graph, target)
            passing = defaultdict(float, amounts)
            for node in reversed(distance):  # which is in the order of the search
                for other in next_hops[node]:
                    share = passing[node] / len(next_hops[node])
                    loads[node, other] += share
                    passing[other] += share
        graph.add_weighted_edges_from((*ends, network.metrics[ends]) for ends in down)
        return max(loads.values()) / CAPACITY

    return peak


def with_netgraph(network: Network) -> Peak:
    """Its graph and demands are prepared once. It places only what fits, so its links are given room for all."""
    import ngraph
    from netgraph_core import FlowGraph
    from ngraph.analysis.functions import build_demand_placement_inputs
    from ngraph.analysis.placement import place_demands

    model, links = ngraph.Network(), {}
    for name in sorted({end for ends in network.metrics for end in ends}):
        model.add_node(ngraph.Node(name))
    for ends, metric in network.metrics.items():
        links[ends] = ngraph.Link(*ends, capacity=2 * sum(network.demands.values()), cost=metric)
        model.add_link(links[ends])
    stated = [
        {"source": f"^{a}$", "target": f"^{b}$", "volume": amount, "mode": "pairwise"}
        for (a, b), amount in network.demands.items()
    ]
    context, expansion, ids = build_demand_placement_inputs(model, stated)
    volumes, nodes = [each.volume for each in expansion.demands], context.build_node_mask()

    def peak(down: list[Pair]) -> float:
        flows, edges = FlowGraph(context.multidigraph), context.build_edge_mask({links[ends].id for ends in down})
        place_demands(expansion.demands, volumes, flows, context, nodes, edges, resolved_ids=ids)
        return float(flows.edge_flow_view().max()) / CAPACITY

    return peak


def nodes_of(path: str) -> tuple[str, ...]:
    """The node that an item is in, or the two ends of its link."""
    return tuple(path.split("/")[1].split(" -- "))


def germany50() -> None:
    """Each peer routes every set of up to two links, and each set's highest utilisation is compared."""
    network, file = read("germany50"), topohub_file("germany50")
    run = compiled(f"""{KINDS}
    topology net {{ {LINKS.format(file)} }}
    traffic t on net {{ routing: igp, demands from "{file}" both : row.value * 1 packet/s }}""")
    questions = ["t.worst_case(order: 2)", "t.failures(order: 2)", "t.max_utilisation"]
    worst, failures, intact = (
        best_of(lambda figure=figure: Session(run.model, Resources(workers=Workers(1))).evaluate(figure.query), 3)
        for figure in run.compile(questions)
    )
    ours = {frozenset(map(nodes_of, row["failure"])): row["max_utilisation"].value for row in failures.value}
    ours[frozenset()] = intact.value.value
    sets = [list(down) for size in range(3) for down in combinations(network.metrics, size)]
    print_header([f"germany50, {len(sets):,} states", "Seconds", "Over `worst_case`", "Over `failures`"])
    print_row(["Garant, `worst_case`", f"{worst.seconds:.3f}", "", ""])
    print_row(["Garant, `failures`", f"{failures.seconds:.3f}", "", ""])
    for name, peer in {"networkx": with_networkx, "NetGraph": with_netgraph}.items():
        if name == "NetGraph" and not find_spec("ngraph"):
            print_row([name, "not installed", "", ""])
            continue
        peak = peer(network)
        theirs = best_of(lambda peak=peak: list(map(peak, sets)), 0)
        for down, used in zip(sets, theirs.value, strict=True):
            require_agreement(f"{name}, with {down} down", ours[frozenset(down)], used)
        require_agreement(f"{name}, the worst", worst.value[0]["utilisation"].value, max(theirs.value))
        ratios = (f"{theirs.seconds / each.seconds:.0f}" for each in (worst, failures))
        print_row([name, f"{theirs.seconds:.1f}", *ratios])


def write_gabriel500(folder: Path, as_matrix: bool) -> Network:
    """A spec in which routers and links fail, and a CSV file with an illustrative demand for every pair."""
    network, pick, file = read("gabriel500"), random.Random(0), topohub_file("gabriel500")
    nodes = sorted({end for ends in network.metrics for end in ends})
    demands = {(a, b): pick.randint(1, 9999) / 1e6 for a in nodes for b in nodes if a != b}
    if as_matrix:
        lines = [["", *nodes], *([a, *(f"{demands[a, b]:f}" if a != b else "" for b in nodes)] for a in nodes)]
    else:
        lines = [["source", "target", "value"], *([*pair, f"{amount:f}"] for pair, amount in demands.items())]
    (folder / "demands.csv").write_text("".join(",".join(line) + "\n" for line in lines))
    (folder / "a.garant").write_text(f"""{KINDS}
    topology net {{
      nodes from "{file}" : router
      {LINKS.format(file)}
    }}
    traffic t on net {{ routing: igp, demands from "demands.csv" : row.value * 1 packet/s }}""")
    return network._replace(demands=demands)


def gabriel500(as_matrix: bool) -> None:
    """A whole command with the default budget. networkx then routes the failure that it finds to be the worst."""
    with tempfile.TemporaryDirectory() as folder, Path(folder, "out.json").open("w+") as out:
        network = write_gabriel500(Path(folder), as_matrix)
        questions = ["t.worst_case(order: 1)", "t.failures(order: 1)"]
        command = [sys.executable, "-m", "garant", "eval", "a.garant", *questions, "--memory=1GiB", "--format=json"]
        started = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder, stdout=out).pid, 0)
        seconds, mebibytes = time.perf_counter() - started, usage.ru_maxrss / 1024
        if status or seconds > Budget().seconds or mebibytes > 1024:
            raise SystemExit(f"gabriel500 took {seconds:.0f} s and {mebibytes:.0f} MiB, with status {status}")
        out.seek(0)
        cases, failures = (each["value"] for each in json.load(out)["results"])
    (item,), used = cases[0]["failure"], cases[0]["utilisation"]
    down = [ends for ends in network.metrics if set(nodes_of(item)) <= set(ends)]  # a router takes all its links
    require_agreement(f"networkx, with {item} down", used, with_networkx(network)(down))
    shape = "A matrix" if as_matrix else "A row for each pair"
    print_row([shape, f"{len(network.demands):,}", f"{len(failures):,}", f"{seconds:.1f}", f"{mebibytes:.0f}"])


if __name__ == "__main__":
    print_machine("networkx", *["ngraph"] * bool(find_spec("ngraph")))
    germany50()
    print_header(["gabriel500, with its demands as", "Demands", "Failures", "Seconds", "MiB"])
    gabriel500(as_matrix=True)
    gabriel500(as_matrix=False)
