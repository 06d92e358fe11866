"""The ways to solve one module of a circuit."""
