"""The matroid families that ship with secbench."""

import secbench  # noqa: F401 (chooses the engine before a compiled family loads)
