"""Lays out the lists and tables that `show` lines give."""
