"""Time and repair: Markov chains, first failure, and the state at a time."""
