"""`chance`, `percentile` and `expected`: what the spread of a spec's unknowns does to its results."""
