"""Connectivity: reduce the graph, choose an order, and sweep it into a decision diagram."""
