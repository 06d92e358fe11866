"""The functions that make structures, such as `series` and `holdup`, and their options."""
