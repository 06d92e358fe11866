"""Syntax trees and data files to a validated, frozen IR in base units. Knows nothing of solving."""
