"""All that one run may use."""

from dataclasses import dataclass, field

from garant_runtime.resources.budget import Budget
from garant_runtime.resources.progress import Progress
from garant_runtime.resources.workers import Workers


@dataclass(frozen=True)
class Resources:
    """Code that needs only one of these takes only that."""

    budget: Budget = field(default_factory=Budget)
    workers: Workers = field(default_factory=Workers)
    progress: Progress = field(default_factory=Progress)
    seed: int = 0  # of all sampling
