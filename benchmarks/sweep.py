"""What a sweep over rates costs, against one point, and how long `optimise` takes on twelve trunks."""

import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from garant.explore.explorer import Explorer
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.workers import Workers
from harness import best_of, milliseconds, print_header, print_machine, print_row, topohub_file

EXPRESSION = "net.connected.downtime"
GERMANY = f"""
let repair = 12 h
let cuts = 243 FIT/km
channel fibre(length) {{ failure_rate: cuts * length, mttr: repair }}
topology net {{ links from "{topohub_file("germany50")}" : fibre(row.dist * 1 km) }}
require "Downtime": net.connected.downtime <= 5 min/year
require "Outages": net.connected.mtbf >= 10 year
"""
CHAIN = [(at, at + 1) for at in range(12)]
RING = [(at, (at + 1) % 12) for at in range(12)]
MESH = [(at, (at + 1) % 8) for at in range(8)] + [(at, at + 4) for at in range(4)]


def command(*words: object) -> str:
    line = [sys.executable, "-m", "garant", *map(str, words)]
    return subprocess.run(line, check=True, capture_output=True, text=True).stdout


def as_command(spec: Path, count: int) -> None:
    command("sweep", spec, EXPRESSION, f"--vary=repair=[i * 1 h for i in 1..{count}]", "--jobs=1")


def in_process(spec: Path, count: int, name: str = "repair", unit: str = "h", judged: bool = False) -> None:
    with Explorer(spec, {}, [] if judged else [EXPRESSION], judged, Resources(workers=Workers(jobs=1))) as explorer:
        explorer.compute([{name: f"{number} {unit}"} for number in range(1, count + 1)])


def trunks(links: list[tuple[int, int]], limit: float) -> str:
    draw = random.Random(1)
    lines = [f"let m{at} = 0" for at in range(len(links))]
    lines += ["channel radio(q, price) { unavailability: q, cost: price }", "topology net {"]
    lines.append(f'node "n{{i}}" for i in 0..{max(map(max, links))}')
    for at, (a, b) in enumerate(links):
        lines.append(f"link n{a} -- n{b} : zg(2, m{at}, radio({draw.uniform(0.005, 0.03):.4f}, {draw.randint(8, 20)}))")
    return "\n".join([*lines, "}", f'require "whole": net.connected.unavailability <= {limit}'])


def main(spec: Path) -> None:
    print_machine()
    spec.write_text(GERMANY)
    print_header(["germany50, one core", "1 point, ms", "100 points, ms", "Ratio"])
    sweeps: dict[str, Callable[[Path, int], None]] = {
        "Repair time, whole command": as_command,
        "Repair time, warm": in_process,
        "Failure rate per km, warm": partial(in_process, name="cuts", unit="FIT/km"),
        "Repair time, judging two requirements, warm": partial(in_process, judged=True),
    }
    for name, run in sweeps.items():
        run(spec, 1)
        one, many = (best_of(partial(run, spec, count), 4)._replace(value=True) for count in (1, 100))
        print_row([name, milliseconds(one), milliseconds(many), f"{many.seconds / one.seconds:.1f}"])
    print_header(["12 trunks, 4 choices each", "Choices computed", "Proof", "Seconds"])
    for name, links, limit in (("Chain", CHAIN, 3e-2), ("Ring", RING, 1e-3), ("Mesh", MESH, 1e-6)):
        spec.write_text(trunks(links, limit))
        varied = [f"--vary=m{at}=0..3" for at in range(len(links))]
        timed = best_of(partial(command, "optimise", spec, "--minimise=net.cost", *varied, "--format=json"), 0)
        proof = json.loads(timed.value)["proof"]
        print_row([name, proof["computed"], proof["kind"], f"{timed.seconds:.1f}"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder) / "spec.garant")
