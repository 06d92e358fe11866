"""A section for each published method that the spec uses, laid out as the method's own steps."""
