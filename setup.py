"""Compile every module that has a .pxd file beside it: all of them, or none.

NAME.pxd puts an extension in the place of NAME.py, and NAME_compiled.pxd builds one beside it.
"""

import hashlib
import os
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

ROOTS = {Path(): "secbench", Path("plugins"): "secbench_*"}
SHARED = "secbench._cython"  # Cython's helpers, built once instead of into every module
STAMP = Path("build/stamp/_built.py")
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the annotations are for mypy; the C types are in the .pxd files
    "infer_types": True,
    "boundscheck": True,
    "initializedcheck": False,  # an unset array has length 0, so the bounds check catches it
    "binding": False,  # plain method descriptors are the cheapest to call
}

PXD_FILES = {
    ".".join(pxd.relative_to(root).with_suffix("").parts): pxd
    for root, packages in ROOTS.items()
    for pxd in sorted(root.glob(f"{packages}/**/*.pxd"))
    if pxd.stem != "__init__"
}
SOURCES = {
    name: pxd.with_name(f"{pxd.stem.removesuffix('_compiled')}.py")
    for name, pxd in PXD_FILES.items()
}


def write_stamp() -> None:
    """Record what is being compiled, for secbench.compiled to compare with the sources."""
    digests = {
        name: hashlib.sha256(path.read_bytes() + PXD_FILES[name].read_bytes()).hexdigest()
        for name, path in SOURCES.items()
    }
    STAMP.parent.mkdir(parents=True, exist_ok=True)
    STAMP.write_text(f"DIGESTS = {digests!r}\n")


class CompileAllOrNone(build_ext):
    """Fall back to plain Python when there is no working C compiler."""

    def run(self) -> None:
        from Cython.Build import cythonize

        write_stamp()
        translated = cythonize(
            [
                *(Extension(name, [str(source)]) for name, source in SOURCES.items()),
                Extension("secbench._built", [str(STAMP)]),
                Extension(SHARED, ["_cython.c"]),
            ],
            shared_utility_qualified_name=SHARED,
            build_dir="build/cython",
            include_path=[str(root) for root in ROOTS],
            compiler_directives=DIRECTIVES,
            force=True,  # the stamp vouches for every module, so none may be left from before
        )
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
        self.parallel, self.force = os.cpu_count(), True
        try:
            super().run()
        except (BaseError, CCompilerError, OSError) as error:
            self.warn(f"installing secbench uncompiled: {error}")
            self.inplace = False
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []


# A fused multiply-add would round otherwise than Python does, and so change seeded results.
FLAGS = [] if os.name == "nt" else ["-O3", "-g0", "-ffp-contract=off"]

setup(
    packages=[
        package
        for root, name in ROOTS.items()
        for package in find_packages(str(root), include=[name, f"{name}.*"])
    ],
    ext_modules=[
        Extension(name, [], extra_compile_args=FLAGS)
        for name in [*SOURCES, "secbench._built", SHARED]
    ],
    cmdclass={"build_ext": CompileAllOrNone},
)
