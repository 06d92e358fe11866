"""The model as a Boolean circuit: its parts, its modules and the reductions of its networks."""
