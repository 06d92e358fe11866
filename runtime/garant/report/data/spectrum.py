"""The records of the section on the failure spectrum. Each list is by i, the number of failed items."""

from typing import NamedTuple

from garant.report.data.answers import Estimates, Partial
from garant_runtime.numbers.estimates import Estimate


class SpectrumColumns(NamedTuple):
    down_states: Estimates  # Y
    shares: Estimates  # Z
    by_failure: Estimates  # Z*, the chance that one more failure brings the system down
    by_repair: Estimates  # Z**, the chance that one repair brings it up


class MarkovModel(NamedTuple):
    states: Estimates  # P
    failure_rate: float  # of each item


class SpectrumSteps(NamedTuple):
    """The fields are in the order in which they are found."""

    shares: Estimates
    columns: SpectrumColumns | None = None
    state_column: Estimates | None = None  # P for the table, or empty if the items have no Markov model
    markov: MarkovModel | None = None
    mtbf_and_mttr: tuple[Estimate, Estimate] | None = None


class Spectrum(NamedTuple):
    gate: int
    name: str
    steps: Partial[SpectrumSteps]
