"""Finds what each name of a spec refers to, without evaluating anything. Start at `resolver.resolve_spec`."""
