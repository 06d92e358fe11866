"""Collects the figures in the steps of each published method that the spec uses."""
