"""Visits a module's states, the most probable first, and bounds the rest."""
