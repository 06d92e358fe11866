"""The IR to results with value, bounds and method. Knows nothing of text, files or terminals."""
