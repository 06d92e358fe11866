"""Readiness, the gamma-percent life, and the distribution of a period's down time."""
