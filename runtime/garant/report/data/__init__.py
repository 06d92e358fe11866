"""What a report shows, as immutable records in no language. They hold nothing of the session that computed them.

Gates, topologies, traffics and tasks are named by their positions in the model. Times are in hours.
"""
