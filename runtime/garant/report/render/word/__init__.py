"""Writes a report as a Word file. `package` is the way in, and the only module that loads without python-docx."""
