"""Questions about a whole circuit: its steady state, first failure, cut sets and importance."""
