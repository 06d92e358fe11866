"""Computes the rows of the indicator table, with one module for each subject or published method.

Importing a module registers its indicators, so each module that has some is listed here.
"""

from garant_runtime.indicators import (
    failures,
    forecast,
    protection,
    service_levels,
    spectrum,
    system,
    topology,
    traffic,
    zg,
)

__all__ = ["failures", "forecast", "protection", "service_levels", "spectrum", "system", "topology", "traffic", "zg"]
