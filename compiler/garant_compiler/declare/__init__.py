"""Turns each sort of declaration and statement into values and IR, and warns of what looks unmeant."""
