"""Guaranteed bounds for networks whose diagram does not fit."""
