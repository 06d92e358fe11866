"""What brings a system down: the causes of failed clauses, and the weak points of the main services."""
