"""Lays out the sections. Each is a pure function from the report's data and a language to neutral blocks."""
