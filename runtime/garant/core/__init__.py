"""What every command shares: a compiled spec with its session, and its results."""
