"""Faults that were found, and the experiment files that show them again."""
