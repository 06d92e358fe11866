"""`--only`: some of a spec's clauses, with what they rest on and no other name.

The clauses are still solved in the whole model, so their exact figures are those of a run on all of them. Only what is
shown is narrowed.
"""
