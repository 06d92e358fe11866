"""What `optimise` found."""

from collections.abc import Sequence
from typing import NamedTuple

from garant.core.results import Clause, Result
from garant.explore.optimise.problem import Problem
from garant.explore.optimise.proof import Proof
from garant.explore.optimise.trials import Trials
from garant.explore.variables import Choice
from garant_dsl.diagnostics import Diagnostic


class Winner(NamedTuple):
    """The best choice that passes, checked afresh. `settings` holds its values and those of `--set`."""

    choice: Choice
    settings: dict[str, str]
    objective: Result
    requirements: Sequence[Clause]

    @property
    def options(self) -> list[str]:
        """The command-line words that select this choice."""
        return [word for name, text in self.settings.items() for word in ("--set", f"{name}={text}")]


class Optimum(NamedTuple):
    """The outcome of a search. `winner` is None if no choice was found to pass, or the best could not be confirmed."""

    problem: Problem
    trials: Trials
    winner: Winner | None
    proof: Proof
    diagnostics: Sequence[Diagnostic]
