"""Records, and the lists that `for` makes, also over what only the runtime can compute."""
