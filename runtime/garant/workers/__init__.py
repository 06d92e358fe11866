"""Runs work on other processes, or on a cluster."""
