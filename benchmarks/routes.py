"""What it costs to find the routes of 200 protected circuits on germany50, against checking them with routes given."""

import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import garant
from garant_compiler.compile import Compilation
from garant_dsl.source import Source
from harness import Timed, milliseconds, print_header, print_machine, print_row, require_agreement, topohub_file

CIRCUITS = 200
SPEC = """
channel fibre(length) {{ failure_rate: 243 FIT/km * length, mttr: 12 h, latency: length * 5 us/km }}
component roadm {{ mtbf: 500000 h, mttr: 4 h }}
part duct(name) {{ mtbf: 30 year, mttr: 24 h }}
topology net {{
  nodes: roadm
  links from "spans.csv" : series(fibre(row.km * 1 km), [duct(d) for d in split(row.ducts ?? "")])
}}
let circuit(c) = {circuit}
require "{{c.source}} to {{c.target}}": circuit(c).availability >= 99 % for c in rows("{table}")
"""
FOUND = SPEC.format(circuit="net.disjoint(c.source, c.target, by: latency)", table="circuits.csv")
GIVEN = SPEC.format(circuit="parallel(net.path(split(c.working)), net.path(split(c.protection)))", table="routed.csv")


def write_tables(folder: Path, ducts: int) -> None:
    """The spans, and circuits between random sites. Each duct is invented, and holds two spans that leave one site."""
    network, dice = json.loads(Path(topohub_file("germany50")).read_text()), random.Random(1)
    names = {node["id"]: node["name"] for node in network["nodes"]}
    spans = [(names[each["source"]], names[each["target"]], each["dist"]) for each in network["edges"]]
    neighbours = [pair for pair in combinations(spans, 2) if {*pair[0][:2]} & {*pair[1][:2]}]
    circuits = dice.sample(list(combinations(names.values(), 2)), CIRCUITS)
    (folder / "circuits.csv").write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b in circuits))
    laid = dice.sample(neighbours, ducts)
    rows = [(*span, ";".join(f"d{at}" for at, pair in enumerate(laid) if span in pair)) for span in spans]
    (folder / "spans.csv").write_text("source,target,km,ducts\n" + "".join("{},{},{},{}\n".format(*r) for r in rows))


def write_routes(spec: Path) -> int:
    """Writes the routes that a spec finds as a table. Returns how many of the circuits have to share something."""
    compilation = Compilation(Source(str(spec), spec.read_text()))
    routes = [route.nodes for route in compilation.model.routes]
    pairs = zip(routes[::2], routes[1::2], strict=True)
    rows = [f"{one[0]},{one[-1]},{';'.join(one)},{';'.join(other)}\n" for one, other in pairs]
    spec.with_name("routed.csv").write_text("source,target,working,protection\n" + "".join(rows))
    return sum(each.code == "shared-risk" for each in compilation.warnings)


def as_command(spec: Path) -> None:
    subprocess.run([sys.executable, "-m", "garant", "check", str(spec)], check=True, capture_output=True)


def in_process(spec: Path) -> None:
    assert garant.load(spec).check()


def downtimes(spec: Path) -> Any:
    return garant.load(spec).evaluate('[circuit(c).downtime for c in rows("routed.csv")]').value


def in_turns(*runs: Callable[[], None]) -> list[Timed]:
    """The shortest of five runs of each. They take turns, so that other work on the machine slows them alike."""
    seconds: list[list[float]] = [[] for _ in runs]
    for _ in range(5):
        for run, own in zip(runs, seconds, strict=True):
            started = time.perf_counter()
            run()
            own.append(time.perf_counter() - started)
    return [Timed(min(own), True) for own in seconds]


def main(folder: Path) -> None:
    print_machine("networkx", "scipy")
    found, given = folder / "found.garant", folder / "given.garant"
    found.write_text(FOUND)
    given.write_text(GIVEN)
    print_header([f"{CIRCUITS} circuits", "Ducts", "Cannot be apart", "Routes given, ms", "`disjoint`, ms", "Ratio"])
    for ducts in (30, 130):
        write_tables(folder, ducts)
        sharing = write_routes(found)
        for ours, theirs in zip(downtimes(found), downtimes(given), strict=True):
            require_agreement("A circuit's downtime", ours, theirs)
        for name, run in (("Whole command", as_command), ("Warm", in_process)):
            base, routed = in_turns(partial(run, given), partial(run, found))
            ratio = f"{routed.seconds / base.seconds:.1f}"
            print_row([name, ducts, sharing, milliseconds(base), milliseconds(routed), ratio])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
