"""The assumptions that a spec relies on, and no others: which they are, their sentences, and their section."""
