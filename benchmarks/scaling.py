"""Whole `garant check` runs on inputs of two sizes. Ten times the input should cost at most ten times as much."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import print_header, print_machine, print_row

KINDS = "channel line { mtbf: 1e6 h, mttr: 1 h }\ncomponent router { mtbf: 1e7 h, mttr: 1 h }\n"
SPECS = {
    "star, a clause for each office": """
        topology net { node Hub : router
          endpoint "o{i}" : router for i in 1..size
          link Hub -- "o{i}" : line for i in 1..size }
        require "all": net.connected.availability >= 90 %
        require "{i}": net.between(Hub, "o{i}").availability >= 99 % for i in 1..size""",
    "chain": """
        topology net { node "n{i}" : router for i in 0..size
          link "n{i - 1}" -- "n{i}" : line for i in 1..size }
        require "all": net.connected.mtbf >= 1 h
        require "ends": net.between(n0, "n{size}").availability >= 90 %""",
}


def check(spec: Path, size: int) -> tuple[float, float]:
    """Seconds, and MiB at the peak."""
    started = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, "-m", "garant", "check", spec, "--set", f"size={size}"], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"the check of size {size} did not pass")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


if __name__ == "__main__":
    print_machine()
    print_header(["Network", "2,000: s", "MiB", "20,000: s", "MiB", "Time ratio", "Memory ratio"])
    with tempfile.TemporaryDirectory() as folder:
        for name, text in SPECS.items():
            (spec := Path(folder, "a.garant")).write_text(f"let size = 1\n{KINDS}{text}")
            small, large = check(spec, 2000), check(spec, 20_000)
            print_row([name, *(f"{each:.1f}" for each in (*small, *large, large[0] / small[0], large[1] / small[1]))])
