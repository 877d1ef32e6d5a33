"""The algorithms that ship with secbench, one file each."""
