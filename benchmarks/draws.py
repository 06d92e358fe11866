"""What 10,000 draws of the unknowns cost on germany50, against as many separate evaluations."""

from collections.abc import Callable
from functools import partial

import numpy as np

from garant.core.run import Run
from garant_compiler import ir
from garant_dsl.source import Source
from garant_runtime.diagrams.cache import DiagramCache
from garant_runtime.numbers.arrays import Floats
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.workers import Workers
from garant_runtime.session import Session
from garant_runtime.uncertainty.drawer import Drawer, Question
from garant_runtime.uncertainty.figures import DrawnFigures
from garant_runtime.uncertainty.sample import Sample
from garant_runtime.uncertainty.scores import Stream, values_at
from harness import best_of, compiled, print_header, print_machine, print_row, require_agreement, topohub_file

DRAWS, TIMED_ALONE = 10_000, 40
GERMANY = f"""
let cuts = observed(11, 9000 km * 180 day)
let repair = uncertain(uniform(8 h, 16 h))
let router_rate = uncertain(5000 FIT, error_factor: 3)
channel fibre(length) {{ failure_rate: cuts * length, mttr: repair }}
component router {{ failure_rate: router_rate, mttr: 4 h }}
topology net {{ links from "{topohub_file("germany50")}" : fibre(row.dist * 1 km) }}
topology full extends net {{ nodes: router }}
"""
QUESTIONS = {
    "All nodes": "net.connected.unavailability",
    "Two nodes": "net.between(Aachen, Passau).unavailability",
    "Two nodes, nodes fail": "full.between(Aachen, Passau).unavailability",
}
UNITS = {"cuts": "per h per km", "repair": "h", "router_rate": "per h"}


def one_core() -> Resources:
    return Resources(workers=Workers(jobs=1))


def new_sample(model: ir.Model, query: ir.Query) -> Sample:
    return Sample(Drawer(Question(model, (query,), ()), one_core(), DiagramCache()))


def in_batches(model: ir.Model, query: ir.Query) -> Floats:
    """From nothing: it counts building the diagram and making the draws."""
    return new_sample(model, query).first(DRAWS)[0]


def compiled_for_each(expression: str, sample: Sample, scores: Floats) -> list[float]:
    """As a script would do it: it loads the spec with the values of each draw."""
    unknowns, found = sample.drawer.dependence.unknowns, []
    for draw in np.array([values_at(*each) for each in zip(unknowns, scores, strict=True)]).T.tolist():
        settings = {each.name: f"{x!r} {UNITS[each.name]}" for each, x in zip(unknowns, draw, strict=True)}
        run = Run(Source("<benchmark>", GERMANY), settings, one_core())
        (figure,) = run.compile([expression])
        found.append(run.session.evaluate(figure.query).value)
    return found


def solved_for_each(model: ir.Model, query: ir.Query, sample: Sample, scores: Floats) -> list[float]:
    """The spec is compiled once, and each draw is solved in a session of its own."""
    figures = DrawnFigures(sample.drawer.dependence, scores)
    bindings = [model.binding.with_draw(figures.of_draw(at)) for at in range(figures.count)]
    return [Session(model, one_core(), binding=each).evaluate(query).value for each in bindings]


def main() -> None:
    print_machine()
    print_header(["Question", "10,000 draws, s", "Each compiled, s", "Ratio", "Each solved, s", "Ratio"])
    run = compiled(GERMANY)
    for name, expression in QUESTIONS.items():
        (figure,) = run.compile([expression])
        sample = new_sample(run.model, figure.query)
        scores = sample.scores(Stream.SAMPLE, 0, TIMED_ALONE)
        ours = best_of(partial(in_batches, run.model, figure.query), 3)
        separately: list[Callable[[], list[float]]] = [
            partial(compiled_for_each, expression, sample, scores),
            partial(solved_for_each, run.model, figure.query, sample, scores),
        ]
        cells = [name, f"{ours.seconds:.2f}"]
        for timed in map(best_of, separately):
            for pair in zip(ours.value.tolist(), timed.value, strict=False):
                require_agreement(name, *pair)
            seconds = timed.seconds * DRAWS / TIMED_ALONE
            cells += [f"{seconds:.0f}", f"{seconds / ours.seconds:.0f}"]
        print_row(cells)


if __name__ == "__main__":
    main()
