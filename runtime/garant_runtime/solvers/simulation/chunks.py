"""One call of the kernel: a numbered share of the samples, which any core or machine draws alike."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.generator import seeded
from garant_runtime.resources.workers import in_threads
from garant_runtime.solvers.simulation.kernel import tables
from garant_runtime.solvers.simulation.kernel.episodes import COUNTS, Forcing, Tally, simulate
from garant_runtime.solvers.simulation.kernel.networks import Networks
from garant_runtime.solvers.simulation.kernel.outcomes import MORE_FIGURES, Plan
from garant_runtime.solvers.simulation.kernel.state import Flags, empty_state
from garant_runtime.solvers.simulation.kernel.tables import Plant
from garant_runtime.solvers.simulation.kernel.trunks import TRUNK

_RECENT = 2**16
_MOST_ASKED = 2048
_DEPTHS = 16  # of forced failures that are credited


class Chunk(NamedTuple):
    plant: Plant
    plan: Plan
    forcing: Forcing
    judged: Words
    seed: tuple[int, int]
    steps: int  # it draws samples until these are spent
    steps_of_one: int


class Drawn(NamedTuple):
    """See `Tally` and `Networks`. If it has asked for any verdict, its sums rest on guesses."""

    sums: Floats
    counts: Words
    credit: Floats
    shortages: Words
    asked: Words
    asked_states: Flags


def draw_chunk(chunk: Chunk, budget: Budget | None = None) -> Drawn:
    plant, figures = chunk.plant, len(chunk.plan.edges) + MORE_FIGURES
    sorts, widths = plant.wires[:, tables.SORT], plant.wires[:, tables.END] - plant.wires[:, tables.FIRST]
    is_judged = sorts == tables.JUDGED
    rows = _MOST_ASKED if is_judged.any() else 0
    networks = Networks(
        recent=np.zeros(_RECENT if rows or (sorts == tables.NET).any() else 1, np.int64),
        judged=chunk.judged,
        leaders=np.zeros(plant.wires[:, tables.NEED].max(), np.int64),
        asked=np.zeros((rows, 2), np.int64),
        asked_states=np.zeros((rows, widths[is_judged].max(initial=0)), np.int8),
        asked_count=np.zeros(1, np.int64),
    )
    tally = Tally(
        sums=np.zeros((2, 2, figures)),
        counts=np.zeros(COUNTS, np.int64),
        credit=np.zeros_like(chunk.forcing.credit),
        sample=np.zeros((2, figures)),
        path=np.zeros(figures),
        trunk=np.zeros(TRUNK),
        shares=np.zeros(len(plant.items)),
        scores=np.zeros(len(plant.items)),
        choices=np.zeros(_DEPTHS, np.int64),
    )
    state = empty_state(plant, seeded(chunk.seed))
    kernel = simulate.ready(budget or Budget(), np.inf)
    kernel(plant, state, networks, chunk.plan, chunk.forcing, tally, chunk.steps, chunk.steps_of_one)
    asked = networks.asked_count[0]
    return Drawn(
        tally.sums, tally.counts, tally.credit, state.shortages, networks.asked[:asked], networks.asked_states[:asked]
    )


def draw_chunks(chunks: Sequence[Chunk], resources: Resources, is_worth_sending: bool) -> list[Drawn]:
    workers = resources.workers
    if workers.cluster and is_worth_sending:
        return workers.cluster(draw_chunk, chunks)
    return in_threads([partial(draw_chunk, chunk, resources.budget) for chunk in chunks], workers.jobs)
