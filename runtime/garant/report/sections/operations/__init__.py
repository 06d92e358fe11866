"""The sections on how a system is run: its test cycle, its service levels, and the field's terms for them."""
