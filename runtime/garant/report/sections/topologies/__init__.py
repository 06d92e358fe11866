"""The description of each topology: its map, and the lists of its nodes, links and shared risks."""
