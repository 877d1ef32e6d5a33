"""Algorithms for any matroid."""
