"""Gives each requirement its verdict, and finds the causes of a failed one."""
