"""The algorithms that ship with secbench: one file each, in a folder for each family."""

import secbench  # noqa: F401 (serves the import paths of earlier releases)
