"""The languages of a report: one gettext catalogue each, the class that reads it, and the tool that updates it."""
