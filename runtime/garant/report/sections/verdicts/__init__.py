"""What a report says of the clauses: their verdicts, the working behind each, and the conclusions."""
