"""From an experiment file to cells, and from cells to tallies."""
