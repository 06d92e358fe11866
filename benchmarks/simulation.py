"""The event simulator on rare outages: against plain simulation in the same kernel, and on germany50."""

import math
import time
from collections.abc import Callable

import garant
from garant.core.run import Run
from garant_dsl.source import Source
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.resources.bundle import Resources
from garant_runtime.solvers.simulation.intervals import LOOKS, Z
from garant_runtime.solvers.simulation.kernel.outcomes import TIME_DOWN
from garant_runtime.solvers.simulation.questions import Simulations
from harness import print_header, print_machine, print_row, topohub_file

RARE = {
    "`2 of (4 * unit, crews: 1)`": "component unit { mtbf: 2750 h, repair_time: 8 h }\n"
    "service s = 2 of (4 * unit, crews: 1)",
    "`standby(3 * unit, crews: 1)`": "component unit { mtbf: 950 h, repair_time: 8 h }\n"
    "service s = standby(3 * unit, crews: 1)",
    "`standby(2 * unit, crews: 1)`": "component unit { mtbf: 18000 h, repair_time: 8 h }\n"
    "service s = standby(2 * unit, crews: 1)",
}
HALF_WIDTH = 0.025
SEEDS = 7  # of which the median time is taken
PLAIN_SECONDS = 20  # from which its time to that width is extrapolated
THIRD_OF_THE_BUDGET = 20
MONTH = 720.0


def germany50(repair: str, nodes: str, service: str) -> str:
    return f"""
        channel fibre(length) {{ failure_rate: 243 FIT/km * length, {repair}: 12 h }}
        component roadm {{ mtbf: 500000 h, {repair}: 4 h }}
        topology net {{
          {nodes}
          links from "{topohub_file("germany50")}" : fibre(row.dist * 1 km)
        }}
        service s = {service}
    """


def simulator(spec: str, seed: int = 0) -> tuple[Simulations, int]:
    """It is asked directly, since a spec's indicators would try the exact methods and the bounds first."""
    run = Run(Source("<benchmark>", spec), {}, Resources(seed=seed))
    engine = run.session._evaluator.analysis.engine
    engine.budget.deadline = math.inf
    return engine.simulations, engine.structure.wire(run.model.subjects[-1].gate or 0)


def time_to(width: float, ask: Callable[[], Estimate]) -> tuple[float, Estimate]:
    """The seconds until the interval is this narrow, with the pilot."""
    started = time.perf_counter()
    while (found := ask()).high - found.low > width * found.value or not found.low:
        if not all(each.improve() for each in found.refiners):
            raise SystemExit(f"not narrow after {LOOKS} looks")
    return time.perf_counter() - started, found


def against_plain(name: str, spec: str) -> None:
    trials = []
    for seed in range(SEEDS):
        simulations, wire = simulator(spec, seed)
        trials.append(time_to(2 * HALF_WIDTH, lambda s=simulations, w=wire: s.steady(w).down))
    seconds, found = sorted(trials, key=lambda each: each[0])[SEEDS // 2]
    started, plain = time.perf_counter(), simulations.experiments(wire).averages(forces=False)
    while time.perf_counter() - started < PLAIN_SECONDS or plain.moments(TIME_DOWN).effective < 150:
        plain.improve()
    spent = time.perf_counter() - started
    mean, low, high = (each / plain.plan.length for each in plain.interval(TIME_DOWN, plain.plan.length))
    if found.high < low or found.low > high:
        raise SystemExit(f"{name}: forced paths give {found.value}, and plain simulation {mean}")
    needed = spent * (Z / HALF_WIDTH) ** 2 * (moments := plain.moments(TIME_DOWN)).relative_variance / moments.samples
    print_row([name, f"{found.value:.3g}", f"{seconds:.3f}", f"{needed:.0f}", f"{needed / seconds:,.0f}"])


def on_germany50(name: str, spec: str, indicator: str, ask: Callable[[Simulations, int], Estimate]) -> None:
    simulations, wire = simulator(spec)
    seconds, alone = time_to(0.05, lambda: ask(simulations, wire))
    started = time.perf_counter()
    found = garant.loads(spec, budget=THIRD_OF_THE_BUDGET).evaluate(f"s.{indicator}")
    spent, width = time.perf_counter() - started, (found.high - found.low) / found.low
    if found.high < alone.low or found.low > alone.high:
        raise SystemExit(f"{name}: the simulator alone gives {alone.value}, and the indicator {found.value}")
    print_row([name, f"{found.value:.4g}", f"{seconds:.2f}", f"{found.certainty}, {100 * width:.2g} %", f"{spent:.1f}"])


def main() -> None:
    print_machine()
    simulations, wire = simulator(next(iter(RARE.values())))
    simulations.steady(wire)  # loads the kernel
    print_header(["Fixed repairs of 8 h", "U", "Seconds to ±2.5 %", "Plain simulation", "Ratio"])
    for name, spec in RARE.items():
        against_plain(name, spec)
    print_header(["germany50", "Value", "Simulator alone, seconds to 5 %", "With a budget of 20 s", "Seconds"])
    for repair in ("mttr", "repair_time"):
        one_crew = germany50(repair, "", "series(net.connected, crews: 1)")
        on_germany50(f"U with one crew, `{repair}`", one_crew, "unavailability", lambda s, w: s.steady(w).down)
        on_germany50(
            f"`breach` between two nodes, `{repair}`",
            germany50(repair, "nodes: roadm", "net.between(Hamburg, Muenchen)"),
            "breach(99.99 %, over: 30 day)",
            lambda s, w: s.breach(w, MONTH, 1e-4 * MONTH).down,
        )


if __name__ == "__main__":
    main()
