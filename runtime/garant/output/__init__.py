"""Writes what a command found, as text or for other programs."""
