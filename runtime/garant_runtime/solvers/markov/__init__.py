"""Markov chains, for items that depend on each other through spares or crews."""
