"""Reads a spec's files and follows its imports, within the limits on size."""
