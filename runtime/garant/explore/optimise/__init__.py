"""The search of `optimise`.

Within it, the *cost* is the objective turned so that less is better. See `Trials.cost`.
"""
