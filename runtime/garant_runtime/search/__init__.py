"""Modules that no diagram can be built for: states are visited most probable first, and the rest is bounded."""
