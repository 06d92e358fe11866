"""What a run may use: time, memory, cores, a progress line and compiled kernels."""
