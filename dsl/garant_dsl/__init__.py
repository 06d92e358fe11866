"""Turns the text of a spec into a syntax tree, with source spans and diagnostics. It knows nothing of meaning.

The text passes through `decoding`, `lexer`, `statements` and `parser`, and comes out as the nodes of `syntax`.
"""
