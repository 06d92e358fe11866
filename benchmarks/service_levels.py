"""The risk of breaking a service level on germany50: for 200 protected circuits, and for services that reroute."""

import math
import tempfile
import time
from pathlib import Path

import garant
from harness import print_header, print_machine, print_row, topohub_file
from routes import CIRCUITS, write_tables

BUDGET = 60  # seconds, the default
KINDS = """
channel fibre(length) { failure_rate: 243 FIT/km * length, mttr: 12 h, latency: length * 5 us/km }
component roadm { mtbf: 500000 h, mttr: 4 h }
"""
PROTECTED = """
part duct(name) { mtbf: 30 year, mttr: 24 h }
topology net {
  nodes: roadm
  links from "spans.csv" : series(fibre(row.km * 1 km), [duct(d) for d in split(row.ducts ?? "")])
}
let circuit(c) = net.disjoint(c.source, c.target, by: latency)
let switched(c) = net.disjoint(c.source, c.target, by: latency, switchover: 50 ms)
"""
REROUTING = f"""
topology net {{
  nodes: roadm
  links from "{topohub_file("germany50")}" : fibre(row.dist * 1 km)
}}
"""
MONTH, YEAR = "breach(99.99 %, over: 30 day)", "breach(99.95 %, over: 1 year)"


def measure(spec: Path, question: str, expression: str) -> None:
    """A list of values, from the spec's text on. It stops if one is not known to 5 %, or the budget cut it short."""
    started = time.perf_counter()
    found = garant.load(spec, budget=BUDGET).evaluate(expression)
    seconds = time.perf_counter() - started
    widths = [(high - low) / low if low else math.inf for low, high in zip(found.low, found.high, strict=True)]
    if max(widths) > 0.05 or seconds > BUDGET:
        raise SystemExit(f"{question}: bounds {100 * max(widths):.3g} % apart after {seconds:.0f} s")
    values = f"{min(found.value):.3g} to {max(found.value):.3g}" if len(widths) > 1 else f"{found.value[0]:.4g}"
    print_row([f"`{question}`", values, found.certainty, f"{100 * max(widths):.2g} %", f"{seconds:.2f}"])


def main(folder: Path) -> None:
    print_machine("networkx", "scipy")
    write_tables(folder, ducts=30)
    protected, rerouting = folder / "protected.garant", folder / "rerouting.garant"
    protected.write_text(KINDS + PROTECTED)
    rerouting.write_text(KINDS + REROUTING)
    garant.load(rerouting).evaluate(f"net.between(Kiel, Ulm).{MONTH}")  # loads the compiled kernels
    columns = ["Chance", "Certainty", "Widest bounds", "Seconds"]
    print_header([f"{CIRCUITS} protected circuits", *columns])
    for question in (f"circuit(c).{MONTH}", f"circuit(c).{YEAR}", f"switched(c).{MONTH}"):
        measure(protected, question, f'[{question} for c in rows("circuits.csv")]')
    print_header(["One service, with failing nodes", *columns])
    for ends in ("Hamburg, Muenchen", "Norden, Passau"):
        for question in (f"between({ends}).{MONTH}", f"between({ends}).{YEAR}"):
            measure(rerouting, question, f"[net.{question}]")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
