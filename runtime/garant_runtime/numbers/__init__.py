"""Numbers with their bounds and method, the arithmetic on them, and refusals."""
