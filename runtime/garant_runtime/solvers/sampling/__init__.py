"""Rare-event sampling, for when guaranteed bounds are too far apart."""
