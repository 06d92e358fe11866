"""Explores the values of `let`s: sweeps, margins and the search for the cheapest design."""
