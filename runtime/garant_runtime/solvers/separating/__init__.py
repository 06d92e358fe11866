"""Rewrites a dependent module as a plain structure over independent variables, which any static solver takes."""
