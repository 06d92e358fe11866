"""Garant, a compiler for dependability specifications.

>>> import garant
>>> model = garant.loads("component psu { availability: 0.99 }")
>>> round(model.evaluate("parallel(2 * psu).availability").value, 6)
0.9999
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from garant.api.model import Model, load, loads
    from garant.core.results import Check, Clause, Result
    from garant_dsl.diagnostics import Diagnostic, SpecError

__version__ = "0.1.0"
__all__ = ["Check", "Clause", "Diagnostic", "Model", "Result", "SpecError", "load", "loads"]


def __getattr__(name: str) -> Any:
    # Loaded on demand, so that `garant --help` starts at once.
    if name not in __all__:
        raise AttributeError(f"module 'garant' has no attribute {name!r}")
    homes = (import_module(home) for home in ("garant_dsl.diagnostics", "garant.core.results", "garant.api.model"))
    return next(getattr(home, name) for home in homes if hasattr(home, name))
