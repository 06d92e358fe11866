"""What a report says of a spec's unknowns: the chances, their own section, and what they assume."""
