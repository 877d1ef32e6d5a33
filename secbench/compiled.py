"""Decide once, before they load, whether the compiled modules or their sources run.

Python prefers an extension to the .py file beside it, so an edit would go unnoticed. The compiled
modules also share C layouts, so they run all together or not at all.
"""

import hashlib
import os
import sys
import warnings
from collections.abc import Collection, Sequence
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

COPY_SUFFIX = "_compiled"  # NAME_compiled is built from NAME.py, and leaves that module in use


class _SourcesOnly:
    """Import finder that passes over the extensions built with secbench."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith("secbench"):
            for folder in path or ():
                source = Path(folder, name.rpartition(".")[2] + ".py")
                if source.with_suffix(".pxd").exists():
                    return spec_from_file_location(name, source)
        return None


def _is_current(module: str, digest: str) -> bool:
    package, *parts = module.split(".")
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        return False
    stem = Path(spec.origin).parent.joinpath(*parts)
    python = stem.with_name(f"{stem.name.removesuffix(COPY_SUFFIX)}.py")
    try:
        source = python.read_bytes() + stem.with_suffix(".pxd").read_bytes()
    except OSError:
        return False
    built = any(stem.with_suffix(suffix).exists() for suffix in EXTENSION_SUFFIXES)
    return built and hashlib.sha256(source).hexdigest() == digest


def _extensions_are_usable() -> bool:
    if os.environ.get("SECBENCH_ENGINE") == "uncompiled":
        return False
    try:
        from secbench._built import DIGESTS
    except ImportError:
        return False
    if find_spec("secbench._cython") is None:
        return False
    stale = [module for module, digest in DIGESTS.items() if not _is_current(module, digest)]
    if stale:
        warnings.warn(
            f"the compiled engine is stale ({', '.join(stale)} changed since it was built), so the"
            " slower uncompiled one runs. Rebuild it with: "
            f"python -m pip install -e {Path(__file__).parent.parent}",
            RuntimeWarning,
            stacklevel=1,
        )
    return not stale


@cache
def active_engine() -> str:
    """Return "compiled" or "uncompiled". The first call makes the choice."""
    if _extensions_are_usable():
        return "compiled"
    sys.meta_path.insert(0, _SourcesOnly)
    return "uncompiled"


def compiled_modules() -> Collection[str]:
    """Return the names of the extensions that are in use."""
    if active_engine() == "uncompiled":
        return ()
    from secbench._built import DIGESTS

    return list(DIGESTS)


active_engine()
