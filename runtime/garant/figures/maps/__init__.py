"""Maps of topologies: where the nodes lie, where their labels find room, and the drawing with its legend."""
