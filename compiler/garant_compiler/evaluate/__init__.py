"""Evaluates expressions as far as that can be done without solving the model."""
