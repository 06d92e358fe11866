"""Routes a traffic over a network: its delay, its level, and whether a state carries it."""
