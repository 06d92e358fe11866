"""What the language provides: its functions and constants, and what may follow a dot or stand in square brackets."""
