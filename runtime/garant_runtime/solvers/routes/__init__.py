"""The route search, for a service with a limit on latency whose routes are too many for a diagram."""
