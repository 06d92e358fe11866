"""Asks the session for all that a report shows. No other part of the report computes, and this one has no words."""
