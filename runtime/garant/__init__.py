"""Garant, a compiler for dependability specifications.

>>> import garant
>>> model = garant.loads("component psu { availability: 0.99 }")
>>> round(model.evaluate("parallel(2 * psu).availability").value, 6)
0.9999
"""

from typing import TYPE_CHECKING, Any

from garant.version import __version__ as __version__

if TYPE_CHECKING:
    from garant.api.model import Model, load, loads
    from garant.api.results import Check, Clause, Result
    from garant_dsl.diagnostics import Diagnostic, SpecError

__all__ = ["Check", "Clause", "Diagnostic", "Model", "Result", "SpecError", "load", "loads"]


def __getattr__(name: str) -> Any:
    """Imports a public name when it is first used, so that `garant --help` does not wait for the engine."""
    if name in ("Diagnostic", "SpecError"):
        from garant_dsl import diagnostics

        return getattr(diagnostics, name)
    if name in ("Check", "Clause", "Result"):
        from garant.api import results

        return getattr(results, name)
    if name in ("Model", "load", "loads"):
        from garant.api import model

        return getattr(model, name)
    raise AttributeError(f"module 'garant' has no attribute {name!r}")
