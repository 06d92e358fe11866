"""Compiles a spec and its data files to a validated, frozen IR in base units. It knows nothing of solving.

Each layer imports only those before it: ir, sources, importers, resolve, evaluate, builtins, declare, compile.
"""
