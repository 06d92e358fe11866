"""How much each item matters to a system."""
