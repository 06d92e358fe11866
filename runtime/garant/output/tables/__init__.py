"""Writes results as tables: on a terminal, as CSV and as a workbook."""
