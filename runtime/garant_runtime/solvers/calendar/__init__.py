"""The steady state of structures with tested or planned items: their figures at each instant, averaged over time."""
