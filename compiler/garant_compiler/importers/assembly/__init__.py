"""Turns the `RawNetwork` that any reader gives into a checked `Network`. Nothing here knows a file format."""
