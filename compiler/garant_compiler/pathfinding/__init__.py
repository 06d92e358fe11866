"""Finds shortest routes and disjoint pairs of routes in a network of numbered nodes and links."""
