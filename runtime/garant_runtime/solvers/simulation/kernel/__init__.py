"""The compiled part of the simulator. It sees only arrays, and knows nothing of circuits or estimates."""
