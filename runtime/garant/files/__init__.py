"""Finds specs in folders, writes files safely, and asks git about them."""
