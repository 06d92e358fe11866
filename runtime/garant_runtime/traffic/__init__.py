"""Traffic on a topology: delay, throughput, and whether it is carried."""
