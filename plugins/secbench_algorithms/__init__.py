"""The algorithms that ship with secbench: one file each, in a folder for each family."""

from pathlib import Path

# Users' plugins import from `secbench_algorithms.singla` and the like, without the folder.
__path__ += [
    str(Path(__file__).with_name(folder))
    for folder in ("general", "graphic", "uniform", "other_families")
]
