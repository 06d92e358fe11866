"""Writes an expression as it stands in one repetition of a loop, or in one call of a function."""
