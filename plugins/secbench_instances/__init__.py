"""The generators, weight laws and file readers that ship with secbench."""
