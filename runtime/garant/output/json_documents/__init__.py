"""The JSON output: a pydantic model of each command's document, and the schema that is published from these.

The order of a model's fields is the order of its keys, and each field's description goes into the schema. Building the
models takes time, so import them only when JSON is asked for.
"""
