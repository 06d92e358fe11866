"""Markov chains, for items that depend on each other through standby, pools, coverage, spares or crews."""
