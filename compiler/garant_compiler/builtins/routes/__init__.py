"""`net.between(…)`, `net.shortest(…)` and `net.disjoint(…)`, and the members of a path and of a pair of paths."""
