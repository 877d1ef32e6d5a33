"""Benchmark matroid secretary algorithms. The public API is listed in __init__.pyi."""

import lazy_loader as _lazy_loader

from secbench import compiled as _compiled  # noqa: F401 (chooses the engine before it loads)
from secbench import moved as _moved  # noqa: F401 (serves the import paths of earlier releases)

__version__ = "0.2.0"

# Names load on first use, so that workers and `secbench --help` never wait for pandas.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
