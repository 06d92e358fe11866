"""What `check` or `eval` found in one spec."""

from dataclasses import dataclass, field

from garant.core.results import Clause, Result
from garant_dsl.diagnostics import Diagnostic


@dataclass
class Findings:
    """The values, verdicts and messages of one spec. `spec` is its path, as the user gave it."""

    spec: str
    results: list[Result] = field(default_factory=list)
    clauses: list[Clause] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    @property
    def has_errors(self) -> bool:
        return any(each.severity == "error" for each in self.diagnostics)
