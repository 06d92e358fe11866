"""Times the traffic solvers beside CVXPY, one linear program for each state, and networkx."""

import random
import resource
import sys
from pathlib import Path

import networkx as nx
import numpy as np

from garant.core.run import Run
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.routing.linear_program import concurrent_flow
from garant_runtime.session import Session
from harness import (
    best_of,
    compiled,
    print_header,
    print_machine,
    print_row,
    require_agreement,
    time_query,
    topohub_file,
)

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from oracles.flows import Flows


def backbone(name: str, capacity: int, properties: str = "") -> Run:
    return compiled(f"""
    channel fibre(length) {{ failure_rate: 243 FIT/km * length, mttr: 12 h, capacity: {capacity} packet/s }}
    topology net {{ links from "{topohub_file(name)}" : fibre(row.dist * 1 km) }}
    traffic t on net {{ {properties}
      demands from "{topohub_file(name)}" both : row.value * 1 packet/s
    }}""")


def row(what: str, ours: float, peer: str, theirs: float, note: str = "") -> None:
    print_row([what, f"{ours:.3g}", peer, f"{theirs:.3g}", f"{theirs / ours:.0f}", note])


def level() -> None:
    run = backbone("germany50", 400, "processing: 0.1 ms, max_mean_delay: 50 ms")
    topology, traffic = run.model.topologies[0], run.model.traffics[0]
    links = [(*link.ends, 400, 1e-4) for link in topology.links]
    flows = Flows(len(topology.nodes), links, {(a, b): amount / 3600 for a, b, amount in traffic.demands})
    # The peer runs at its own default accuracy, which is quicker than what the tests ask of it.
    ours, theirs = time_query(run, "t.level"), best_of(lambda: flows.level(0.05, {"solver": "CLARABEL"}), 8)
    require_agreement("level", ours.value.value, theirs.value, 1e-4)
    row(
        "`level`, germany50",
        ours.seconds,
        "CVXPY with Clarabel",
        theirs.seconds,
        f"certified gap {ours.value.high / ours.value.low - 1:.0e}",
    )


def carried(name: str, capacity: int, drop: int) -> None:
    """The baseline solves and certifies one program for each state that Garant visits, and is timed on 20 of them."""
    run, expression = backbone(name, capacity), f"t.carried(drop: {drop} %).unavailability"
    ours = time_query(run, expression)
    (figure,) = run.compile([expression])
    run.session.evaluate(figure.query)
    (search,) = run.session._evaluator.current(figure.query).refiners
    arcs, pick = run.session._evaluator.analysis.engine.states.network(0).arcs, random.Random(0)
    failures = [
        np.repeat([at not in down for at in range(len(arcs.tail) // 2)], 2)
        for down in (pick.sample(range(len(arcs.tail) // 2), 2) for _ in range(20))
    ]
    sample = best_of(lambda: [concurrent_flow(arcs, alive.astype(np.int32), Budget()) for alive in failures], 0)
    note = f"{search.tree.size:,} states, bounds {100 * (ours.value.high / ours.value.low - 1):.2f} % apart"
    row(
        f"`carried` to 1 %, {name}",
        ours.seconds,
        "HiGHS on each state, certified",
        sample.seconds / 20 * search.tree.size,
        note,
    )


def by_bound(states: int) -> None:
    run = backbone("germany50", 400)
    (figure,) = run.compile(["t.carried(drop: 40 %, by: bound).unavailability"])
    session = Session(run.model, Resources(Budget(600)))
    (search,) = session._evaluator.current(figure.query).refiners
    search.improve()

    def visit() -> None:
        while search.tree.size < states:
            search.improve()

    ours = best_of(visit, 0)
    demands, graph = run.model.traffics[0].demands, nx.Graph(link.ends for link in run.model.topologies[0].links)

    def with_networkx() -> float:
        state = graph.copy()
        state.remove_edges_from(random.sample(list(graph.edges), 3))
        hops = dict(nx.all_pairs_shortest_path_length(state))
        return 2 * 400 * state.number_of_edges() / sum(amount * hops[a].get(b, np.inf) for a, b, amount in demands)

    theirs = best_of(lambda: [with_networkx() for _ in range(200)]).seconds / 200 * search.tree.size
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    row(
        "`by: bound`, germany50",
        ours.seconds,
        "networkx",
        theirs,
        f"{search.tree.size:,} states; the whole process peaks at {peak:.2f} GiB",
    )


if __name__ == "__main__":
    print_machine("cvxpy", "clarabel", "scipy", "networkx")
    print_header(["Question", "Garant, s", "Peer", "Peer, s", "Ratio", ""])
    level()
    carried("nobel-eu", 1000, 45)
    carried("germany50", 400, 40)
    by_bound(int(float(sys.argv[1])) if len(sys.argv) > 1 else 10**7)
