"""The compiled model as terms, which can be compared between two compilations and shown to a reader."""
