"""The planner's view: loads under failures, circuits and layers."""
