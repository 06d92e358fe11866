"""Computes the rows of the indicator table, with one module for each subject or published method."""
