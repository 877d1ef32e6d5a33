"""The matroid families that ship with secbench."""

import secbench  # noqa: F401 (chooses the engine, and serves the import paths of earlier releases)
