"""Algorithms for settings other than the secretary problem."""
