"""The generators, weight laws and file readers that ship with secbench."""

import secbench  # noqa: F401 (serves the import paths of earlier releases)
