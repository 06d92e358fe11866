"""The pieces from which the time to the first failure is put together."""
