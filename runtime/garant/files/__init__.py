"""Writes files safely, and asks git about them."""
